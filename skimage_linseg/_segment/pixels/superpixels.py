"""The adaptive method's superpixels: how far it merges pixels at rank 0.

It stops at a cost, and goes past that only while there are too many regions for
the edge classifier to score quickly. It never merges two regions that are distinct,
and a region that is distinct from all its neighbours does not count as one too many.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..graph.greedy.criteria import by_points
from ..graph.greedy.merging import Stop, merge_greedily
from ..graph.greedy.records import as_records
from ..graph.regions.edges import Indices, thin_edges
from ..graph.regions.forest import join_pairs, relabel
from ..graph.regions.tables import EarlyRegions, Regions
from ..model.distinct import LEAST_COST, each_is_distinct
from .basins import find_basins
from .measure import Window
from .plan import PixelSteps, Plan
from .swarm import Swarm

# Merging goes up to each of these costs in turn, in levels² for each pixel of the
# frame, while the frame holds more than this many regions.
_STAGES = ((0.005, 0), (0.2, 1000), (math.inf, 3000))
# A block on its own goes through these shares of the first cost...
_BLOCK_SHARES = (1 / 8, 1 / 2)
# ...and further, if at its density the frame would hold more regions than this.
_BLOCK_REGIONS = 32_000
# Seams merge up to these multiples of the first cost. Boundaries then come out as
# frequent on them as elsewhere.
_SEAM_SHARES = (1, 3, 7)
# Of the ceiling, from round to round: across the image, and within a block.
_GROWTH, _BLOCK_GROWTH = 1.6, 4.0
# A block with more bands than this would take too much memory at the larger size.
_FEW_BANDS = 16


class UpToACost(PixelSteps):
    reads_plain = True

    def block_factor(self, bands: int) -> int:
        # Seams are all that a crop or a mirror moves, so the fewer the better.
        return 2 if bands <= _FEW_BANDS else 1

    def merge_block(self, window: Window, plan: Plan) -> tuple[Indices, int, int]:
        labels, count = find_basins(window)
        swarm = Swarm.of_pixels(window, labels, count)
        for share in _BLOCK_SHARES:
            swarm.run(ceiling := share * _first_cost(plan))
        while swarm.movable > _BLOCK_REGIONS * labels.size / plan.frame:
            swarm.run(ceiling := ceiling * _BLOCK_GROWTH)
        most_edges = 3 * len(swarm)  # the graph is planar
        return relabel(labels, swarm.mapping), len(swarm), most_edges

    def merge_across(
        self, regions: EarlyRegions, seams: NDArray[np.bool_], plan: Plan
    ) -> Indices:
        # Seams go first. Otherwise a boundary that could lie anywhere, as in a smooth
        # gradient, would often come to lie on one.
        swarm = Swarm.of_regions(regions.moments, regions.ends.compress(seams, axis=0))
        for share in _SEAM_SHARES:
            swarm.run(share * _first_cost(plan))
        swarm.ends = thin_edges(regions.ends, swarm.mapping)
        ceiling = _first_cost(plan)
        swarm.run(ceiling)
        for stop in _stops(plan)[1:]:
            while ceiling < stop.max_cost and swarm.movable > stop.fewest:
                ceiling = min(ceiling * _GROWTH, stop.max_cost)
                swarm.run(ceiling)
        return swarm.mapping

    def merge_exactly(self, regions: Regions, plan: Plan) -> Indices:
        mapping = np.arange(len(regions.moments), dtype=np.int32)
        safe = Stop(min(LEAST_COST, _first_cost(plan)), fewest=0)
        for stop in (safe, *_stops(plan)):
            locks = np.zeros(len(regions.moments), bool)
            distinct = each_is_distinct(regions.moments, regions.ends)
            settled = len(locks) - len(np.unique(regions.ends[~distinct]))
            records = as_records(regions, (locks, distinct))
            fewest = stop.fewest and stop.fewest + settled
            criterion = by_points(regions.moments)
            pairs = merge_greedily(records, criterion, stop._replace(fewest=fewest))
            step, _ = join_pairs(len(regions.moments), pairs)
            regions, mapping = regions.merged(step), step[mapping]
        return mapping


def _first_cost(plan: Plan) -> float:
    return _STAGES[0][0] * plan.frame


def _stops(plan: Plan) -> list[Stop]:
    frames = plan.pixel_count / plan.frame
    return [Stop(cost * plan.frame, fewest=int(n * frames)) for cost, n in _STAGES]
