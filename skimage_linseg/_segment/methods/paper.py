"""The published algorithm: Smagina, Bozhkova, Gladilin and Nikolaev, 2019.

The numbers are those of the paper's steps.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from ..._base import checks
from ..._base.colour.smoothing import Filter
from ..._base.input.levels import Levels, find_levels
from ..._base.input.survey import Survey
from ..graph.editing import Graph, editing
from ..graph.greedy.criteria import ByRank
from ..graph.greedy.merging import Bars, Stop
from ..graph.locks import (
    L_SHAPE_THRESHOLD,
    LOCK_THRESHOLD,
    lock_isolated,
    lock_non_l_shapes,
)
from ..graph.offscale import OFFSCALE_THRESHOLD, merge_offscale
from ..graph.ranks import TOLERANCE, merge_by_rank
from ..graph.state import RegionGraph
from ..model.scene import is_grey, is_neutral
from ..pixels.budget import WithinBudget
from ..pixels.plan import PixelSteps
from .base import Method, Pass, scaled_tolerance


@dataclass(frozen=True)
class Paper(Method):
    tolerance: float = TOLERANCE  # σ0
    lock_threshold: float = LOCK_THRESHOLD  # σG
    l_shape_threshold: float = L_SHAPE_THRESHOLD  # δL
    offscale_threshold: float = OFFSCALE_THRESHOLD  # μB

    # Noise can keep any number of regions, at about a kilobyte each while they
    # are joined. More than this would not fit in an ordinary machine.
    most_regions = 4_000_000
    reads_contrasts = False
    needs_full_scale = True

    @classmethod
    def checked(cls, scale: float, thresholds: dict[str, Any]) -> Self:
        values = {
            name: checks.real(name, value, infinite=name != "tolerance")
            for name, value in thresholds.items()
        }
        tolerance = values.pop("tolerance", TOLERANCE)
        return cls(scaled_tolerance(tolerance, scale), **values)

    def find_levels(
        self, survey: Survey, dtype: np.dtype[Any], white_level: float | None
    ) -> Levels:
        if survey.bands not in (1, 3):
            raise ValueError(
                f"method='paper' has no meaning for {survey.bands} bands: its "
                "homography and thresholds are those of the RGB cube. Use the default "
                "method, or pick three bands."
            )
        # The thresholds are absolute, so white is not estimated.
        return find_levels(survey, dtype, white_level, estimate=False)

    # 1. Smooth the image with a bilateral filter.
    bilateral = Filter(7, 50.0, 50.0)

    # 2. Transform its colours with a homography.
    homography = (0.0, 0.4)

    # 3. From single pixels, merge at rank 0 until the total SSD reaches N·σ0².
    def pixel_steps(self) -> PixelSteps:
        return WithinBudget(self.tolerance)

    def passes(self) -> list[Pass]:
        gap = self.l_shape_threshold
        return [
            # 4. Lock the regions that are unlike all their neighbours.
            partial(lock_isolated, threshold=self.lock_threshold),
            # 5 and 6. Merge unlocked regions at rank 1.
            _InColour(merge_by_rank, rank=1, locked_ends=0),
            # 7. Let a locked region join an unlocked one.
            _InColour(merge_by_rank, rank=1, locked_ends=1),
            # 8. Lock the edges whose clusters form neither an L nor a T.
            partial(lock_non_l_shapes, threshold=gap),
            # 9 and 10. Merge at rank 2.
            _InColour(merge_by_rank, rank=2, locked_ends=2),
            # 11. Merge clipped highlights into their surfaces.
            partial(
                merge_offscale, threshold=self.offscale_threshold, l_shape_threshold=gap
            ),
        ]

    def merge_on(self, graph: RegionGraph, smaller_than: float) -> None:
        bars = Bars(smaller_than=smaller_than)
        graph.merge_greedily(ByRank(0), Stop(), bars, heed_locks=False)


class _InColour(partial[None]):
    """A pass that skips a grey image: all greys lie on one line, and would join."""

    def __call__(self, graph: Graph, /, **options: Any) -> None:
        with editing(graph) as state:
            if not (is_grey(state.context.scene) and is_neutral(state.regions.moments)):
                super().__call__(state, **options)
