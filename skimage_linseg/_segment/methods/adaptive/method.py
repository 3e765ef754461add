"""The adaptive method's steps."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...._base.colour.smoothing import Filter
from ...._base.input.levels import Levels, find_levels
from ...._base.input.survey import Survey
from ...graph.ranks import TOLERANCE
from ...graph.state import RegionGraph
from ...pixels.plan import PixelSteps
from ...pixels.superpixels import UpToACost
from ..base import Method, Pass, scaled_tolerance
from . import rounds
from .edge_classifier import EdgeClassifier, fitted_edge_classifier
from .materials import merge_materials, merge_materials_by, scales_of_merges


@dataclass(frozen=True)
class Adaptive(Method):
    tolerance: float = TOLERANCE
    #: One that is being fitted, in place of the package's own.
    classifier: EdgeClassifier | None = None

    bilateral = Filter(1, 50.0, 50.0)
    homography = (0.0, 0.45)
    ignores_islands = True

    @classmethod
    def checked(cls, scale: float, thresholds: dict[str, Any]) -> Self:
        for name in thresholds:
            raise ValueError(
                f"{name} is one of the paper's thresholds, and method='adaptive' has "
                "none. Pass method='paper' too, or use scale."
            )
        return cls(scaled_tolerance(TOLERANCE, scale))

    def find_levels(
        self, survey: Survey, dtype: np.dtype[Any], white_level: float | None
    ) -> Levels:
        return find_levels(survey, dtype, white_level, estimate=True)

    def pixel_steps(self) -> PixelSteps:
        return UpToACost()

    def passes(self) -> list[Pass]:
        if self.classifier is None:
            return [partial(merge_materials)]
        return [partial(merge_materials_by, self.classifier.smoothed_logits)]

    def merge_on(self, graph: RegionGraph, smaller_than: float) -> None:
        if smaller_than < math.inf:
            rounds.absorb_small(graph, self._scorer, smaller_than)
        else:
            rounds.group(graph, self._scorer, math.inf, heed_locks=False)

    def scales_of_merges(self, graph: RegionGraph) -> NDArray[np.float64]:
        return scales_of_merges(self._scorer, graph)

    @property
    def _scorer(self) -> rounds.EdgeScorer:
        return (self.classifier or fitted_edge_classifier()).smoothed_logits
