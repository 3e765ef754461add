"""From pixels to the regions that the graph starts with: merging at rank 0."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._blocks import Box, blocks_of
from ._input.forms import Picture
from ._merging.criteria import ByRank
from ._merging.edges import NONE, Indices, pixel_edges, renumber_edges, thin_edges
from ._merging.forest import join_pairs
from ._merging.greedy import Stop, merge_greedily
from ._merging.measure import Window, measure, sum_moments
from ._merging.patches import (
    Patch,
    join_patches,
    make_patch,
    patch_starts,
    relabel,
)
from ._merging.records import as_records
from ._merging.regions import EarlyRegions, Regions
from ._merging.rounds import Rounds, ceilings
from ._model.moments import COUNT, B, R, Table
from ._model.ssd import each_ssd
from ._plan import Plan
from ._threads import map_threads

# Seams merge up to this multiple of the first stop's cost. Boundaries then come
# out as frequent on them as elsewhere.
_SEAM_SHARE = 3.0

# Past this many times σ0², the paper's rank-0 merges need the heap's exact order.
_LAST_PAPER_CEILING = 30.0


class Leaves(NamedTuple):
    """The first regions of the graph, in raster order, and their pixels."""

    regions: Regions
    blocks: Sequence[Box]
    block_labels: Sequence[Indices]
    block_mappings: Sequence[Indices]  # from a block's labels to regions

    def paint(self, values: NDArray[Any], masked: int, workers: int) -> NDArray[Any]:
        """Return an image with ``values[i]`` on region i."""
        last = self.blocks[-1]
        image = np.empty((last.bottom, last.right), values.dtype)

        def paint_block(i: int) -> None:
            table = values[self.block_mappings[i]]
            image[self.blocks[i].slices] = relabel(self.block_labels[i], table, masked)

        map_threads(paint_block, range(len(self.blocks)), workers)
        return image

    def image(self, workers: int) -> Indices:
        """Return each pixel's region, or `NONE` where it is masked."""
        regions = np.arange(len(self.regions.moments), dtype=np.int32)
        return self.paint(regions, NONE, workers)


Merged = TypeVar("Merged", bound=tuple[Any, ...])


def merge_to_at_least(
    count: int | None, merge: Callable[[Plan], Merged], plan: Plan
) -> tuple[Plan, Merged]:
    """Call `merge`, and again with a floor if it left fewer than `count` regions.

    Its result starts with the regions. Returns the plan last used, and that result.
    """
    merged = merge(plan)
    fewest = min(count or 0, plan.pixel_count)
    if len(merged[0].moments) < fewest:
        plan = replace(plan, fewest=fewest)
        merged = merge(plan)
    return plan, merged


def merge_in_rounds(picture: Picture, plan: Plan, workers: int) -> Leaves:
    """Merge the pixels of each block, and then across the blocks."""
    whole, blocks = Box(0, 0, *plan.shape), blocks_of(plan.shape)
    goal, reach = plan.block_goal, plan.reach
    results = map_threads(
        lambda block: make_patch(plan.window(picture, whole, block), goal, reach),
        blocks,
        workers,
    )
    regions, mappings = merge_patches([patch for _, patch in results], plan)
    return Leaves(regions, blocks, [labels for labels, _ in results], mappings)


def merge_patches(
    patches: Sequence[Patch], plan: Plan
) -> tuple[Regions, list[Indices]]:
    """Finish rank 0. Return the regions, and a mapping to them for each patch."""
    early = join_patches(patches, plan.shape)
    starts = patch_starts(patches)
    if plan.tolerance is None:
        owners = np.repeat(np.arange(len(patches)), np.diff(starts))
        seams = owners[early.ends[:, 0]] != owners[early.ends[:, 1]]
        mapping = _adaptive_rounds(early, seams, plan)
    else:
        mapping = _paper_rounds(early, plan)
    early = early.merged(mapping)
    order = early.raster_order()
    mappings = np.split(order[mapping], starts[1:-1])
    return early.merged(order).with_contrasts(), mappings


def merge_exactly(picture: Picture, plan: Plan) -> Leaves:
    """Merge strictly greedily from single pixels."""
    window = plan.whole_window(picture)
    labels = np.full(plan.shape, NONE, np.int32)
    labels[window.valid] = np.arange(plan.pixel_count)
    # Equal neighbours merge first, at no cost, so their order does not matter.
    ends = pixel_edges(labels)
    equal = np.ones(len(ends), bool)
    for plane in window.planes[:, window.valid]:
        equal &= plane[ends[:, 0]] == plane[ends[:, 1]]
    _, free = join_pairs(plan.pixel_count, ends[equal])
    spare = max(plan.pixel_count - plan.fewest, 0)
    mapping, _ = join_pairs(plan.pixel_count, free[:spare])
    labels = relabel(labels, mapping)
    ends, _ = renumber_edges(ends, mapping)

    moments, _ = sum_moments(window, labels, int(labels.max()) + 1)
    regions = Regions(moments, ends, np.empty((len(ends), 0)))
    for stop in plan.stops:
        mapping = _merge_rank_0(regions, stop)
        regions, labels = regions.merged(mapping), relabel(labels, mapping)
    identity = np.arange(len(regions.moments), dtype=np.int32)
    regions = measure_labels(window, labels, plan)
    return Leaves(regions, [window.block], [labels], [identity])


def measure_labels(window: Window, labels: Indices, plan: Plan) -> Regions:
    """Return the graph of a whole image's regions, labelled from 0."""
    count = int(labels.max()) + 1
    ends, _ = renumber_edges(pixel_edges(labels), np.arange(count, dtype=np.int32))
    return measure(window, labels, count, len(ends), plan.reach).with_contrasts()


def _points(moments: Table) -> NDArray[np.float32]:
    sizes = moments[:, [COUNT]]
    return np.array(np.hstack([moments[:, R : B + 1] / sizes, sizes]), "f4", order="C")


def _adaptive_rounds(
    early: EarlyRegions, seams: NDArray[np.bool_], plan: Plan
) -> Indices:
    # Seams go first. Otherwise a boundary that could lie anywhere, as in a smooth
    # gradient, would often come to lie on one.
    rounds = Rounds(_points(early.moments), early.ends[seams])
    rounds.run(_SEAM_SHARE * plan.stops[0].max_cost, plan.fewest)
    rounds.ends = thin_edges(early.ends, rounds.mapping)
    reached = plan.block_goal.ceiling / 2
    for stop in plan.stops:
        for ceiling in ceilings(reached, stop.max_cost):
            if len(rounds) <= stop.fewest or not len(rounds.ends):
                return rounds.mapping
            rounds.run(ceiling, plan.fewest)
            reached = ceiling
        rounds.run(reached, plan.fewest)
    return rounds.mapping


def _paper_rounds(early: EarlyRegions, plan: Plan) -> Indices:
    rounds = Rounds(_points(early.moments), early.ends)
    (stop,) = plan.stops
    budget = stop.budget - each_ssd(early.moments, 0).sum()
    start = plan.block_goal.ceiling
    for ceiling in ceilings(start / 2, _LAST_PAPER_CEILING * start):
        budget -= rounds.run(ceiling, plan.fewest, budget)
        if budget < 0:
            break
    regions = Regions(early.moments, early.ends, np.empty((len(early.ends), 0)))
    mapping = rounds.mapping
    return _merge_rank_0(regions.merged(mapping), stop)[mapping]


def _merge_rank_0(regions: Regions, stop: Stop) -> Indices:
    """Merge greedily, counting the SSD already there, and return the mapping."""
    stop = stop._replace(budget=stop.budget - each_ssd(regions.moments, 0).sum())
    pairs = merge_greedily(as_records(regions), ByRank(0), stop)
    return join_pairs(len(regions.moments), pairs)[0]
