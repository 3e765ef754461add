"""The adaptive method's steps."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..._graph.offscale import merge_offscale
from ..._graph.ranks import TOLERANCE
from ..._graph.state import RegionGraph
from ..._input.levels import Levels, find_levels
from ..._input.survey import Survey
from ..._merging.greedy import Bars, Stop
from ..._pixels.exact import merge_points
from ..._pixels.measure import Window
from ..._pixels.plan import Plan
from ..._pixels.rounds import Rounds, as_points, ceilings, merge_block_up_to
from ..._regions.edges import Indices, thin_edges
from ..._regions.forest import relabel
from ..._regions.tables import EarlyRegions, Regions
from ...colour._smoothing import Filter
from ..base import Method, Pass, scaled_tolerance
from .criterion import by_rule
from .materials import GROUP_POWER, merge_materials

_STAGES = ((0.008, 0), (0.2, 750), (math.inf, 4000))
_BLOCK_SHARE = 1 / 4
_BLOCK_REGIONS_PER_FRAME = 32_000
_SEAM_SHARE = 3.0


@dataclass(frozen=True)
class Adaptive(Method):
    tolerance: float = TOLERANCE

    bilateral = Filter(2, 50.0, 25.0)
    homography = (0.0, 0.45)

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

    def merge_block(self, window: Window, plan: Plan) -> tuple[Indices, int, int]:
        last = _BLOCK_SHARE * _stops(plan)[0].max_cost
        labels, rounds = merge_block_up_to(window, last)
        pixels = np.count_nonzero(window.valid[window.block.slices])
        for ceiling in ceilings(last):
            most = _BLOCK_REGIONS_PER_FRAME / plan.frame * pixels
            if len(rounds) <= most or not len(rounds.ends):
                break
            rounds.run(ceiling)
        return relabel(labels, rounds.mapping), len(rounds), len(rounds.ends)

    def merge_across(
        self, regions: EarlyRegions, seams: NDArray[np.bool_], plan: Plan
    ) -> Indices:
        stops = _stops(plan)
        rounds = Rounds(as_points(regions.moments), regions.ends[seams])
        rounds.run(_SEAM_SHARE * stops[0].max_cost)
        rounds.ends = thin_edges(regions.ends, rounds.mapping)
        reached = _BLOCK_SHARE * stops[0].max_cost / 2
        for stop in stops:
            for ceiling in ceilings(reached, stop.max_cost):
                if len(rounds) <= stop.fewest or not len(rounds.ends):
                    return rounds.mapping
                rounds.run(ceiling)
                reached = ceiling
            rounds.run(reached)
        return rounds.mapping

    def merge_exactly(self, regions: Regions, plan: Plan) -> Indices:
        mapping = np.arange(len(regions.moments), dtype=np.int32)
        for stop in _stops(plan):
            step = merge_points(regions, stop)
            regions, mapping = regions.merged(step), step[mapping]
        return mapping

    def passes(self) -> list[Pass]:
        highlights = partial(merge_offscale, threshold=170.0, max_sharpness=0.7)
        return [partial(merge_materials), highlights]

    def merge_on(self, graph: RegionGraph, smaller_than: float) -> None:
        power = GROUP_POWER if smaller_than == math.inf else 0.0
        criterion = by_rule(len(graph), graph.context.scene, power)
        graph.merge_greedily(criterion, Stop(), Bars(2, smaller_than), False)


def _stops(plan: Plan) -> list[Stop]:
    frames = plan.pixel_count / plan.frame
    return [Stop(c * plan.frame, fewest=int(n * frames)) for c, n in _STAGES]
