"""The adaptive method's steps."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._graph.ranks import TOLERANCE
from ..._graph.state import RegionGraph
from ..._input.levels import Levels, find_levels
from ..._input.survey import Survey
from ..._pixels.measure import Window
from ..._pixels.plan import Plan
from ..._regions.edges import Indices
from ..._regions.tables import EarlyRegions, Regions
from ...colour._smoothing import Filter
from ..base import Method, Pass, scaled_tolerance
from . import pixels, rounds
from .edge_classifier import EdgeClassifier, fitted_edge_classifier
from .materials import merge_materials, merge_materials_by

# A block with more bands than this would take too much memory at the larger size.
_FEW_BANDS = 16


@dataclass(frozen=True)
class Adaptive(Method):
    tolerance: float = TOLERANCE
    #: One that is being fitted, in place of the package's own.
    classifier: EdgeClassifier | None = None

    bilateral = Filter(1, 50.0, 50.0)
    homography = (0.0, 0.45)
    ignores_islands = True
    reads_plain = True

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

    def block_factor(self, bands: int) -> int:
        # Seams are all that a crop or a mirror moves, so the fewer the better.
        return 2 if bands <= _FEW_BANDS else 1

    def merge_block(self, window: Window, plan: Plan) -> tuple[Indices, int, int]:
        return pixels.merge_block(window, plan)

    def merge_across(
        self, regions: EarlyRegions, seams: NDArray[np.bool_], plan: Plan
    ) -> Indices:
        return pixels.merge_across(regions, seams, plan)

    def merge_exactly(self, regions: Regions, plan: Plan) -> Indices:
        return pixels.merge_exactly(regions, plan)

    def passes(self) -> list[Pass]:
        if self.classifier is None:
            return [partial(merge_materials)]
        return [partial(merge_materials_by, self.classifier.smoothed_logits)]

    def merge_on(self, graph: RegionGraph, smaller_than: float) -> None:
        scorer = (self.classifier or fitted_edge_classifier()).smoothed_logits
        if smaller_than < math.inf:
            rounds.absorb_small(graph, scorer, smaller_than)
        else:
            rounds.group(graph, scorer, math.inf, heed_locks=False)
