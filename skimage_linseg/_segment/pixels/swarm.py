"""Rank-0 merging in rounds in which all regions move at once.

Each region joins its cheapest neighbour, if that costs less than a ceiling. No
region goes first, so the result does not depend on how they are numbered.
"""

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import fixed, kernel
from ..._base.compile.vectors import (
    add_to,
    bits,
    join,
    load,
    load_down,
    minimum,
    square,
    store,
)
from ..graph.regions.edges import NONE, Indices, pixel_edges, thin_edges
from ..graph.regions.forest import compose, join_pairs, number_trees
from ..graph.regions.tables import sum_rows
from ..model.distinct import LEAST_COST, distinctness
from ..model.moments import COUNT, Table, band_count, sum_of_squares
from .measure import Window

# The columns of a table of sums, or of means with the variance for the squares.
_SIZE, _SQUARES, _BANDS = 0, 1, 2

# A choice packs an edge's cost above the neighbour's index. The bits of a float
# that is not negative sort as the float does, so one `min` picks the cheapest
# edge and breaks ties by index, without a branch.
_INDEX_BITS = 32
_NO_CHOICE = np.int64(np.iinfo(np.int64).max)
# In levels², and from round to round. This is as true as merging strictly greedily.
_LOWEST_CEILING, _SLOW_GROWTH = 1.0, 1.3


class Swarm:
    """Regions under merging. `mapping` leads from the first ones to the present."""

    def __init__(self, sums: Table, ends: Indices) -> None:
        self._sums, self.ends = sums, ends
        self._steps = [np.arange(len(sums), dtype=np.int32)]
        #: After a round, about how many regions a higher ceiling could still merge.
        self.movable = len(sums)

    @classmethod
    def of_pixels(cls, window: Window, labels: Indices, count: int) -> "Swarm":
        sums = np.zeros((count, _BANDS + len(window.planes)))
        top, left, _, _ = window.block
        _sum_pixels(fixed(len(window.planes)), window.planes, top, left, labels, sums)
        return cls(sums, pixel_edges(labels))

    @classmethod
    def of_regions(cls, moments: Table, ends: Indices) -> "Swarm":
        sums = moments[:, 1 : 1 + band_count(moments)]
        table = np.column_stack([moments[:, COUNT], sum_of_squares(moments), sums])
        return cls(np.ascontiguousarray(table), ends)

    @property
    def ends(self) -> Indices:
        """The edges. They catch up when asked for, so not after the last round."""
        if self._behind:
            self.ends = thin_edges(self._ends, self._steps[-1])
        return self._ends

    @ends.setter
    def ends(self, ends: Indices) -> None:
        self._ends, self._behind = ends, False

    def __len__(self) -> int:
        return len(self._sums)

    @property
    def mapping(self) -> Indices:
        return compose(self._steps)

    def run_to_the_end(self) -> Indices:
        """Merge along all edges. Return pairs of first regions, the cheapest first."""
        members, pairs, ceiling = self.mapping, [], _LOWEST_CEILING
        while len(self.ends):
            count, choices = len(self), self.run(ceiling, spare_distinct=False)
            if len(self) < count:
                costs = (choices >> _INDEX_BITS).astype(np.int32).view(np.float32)
                (moved,) = (costs <= np.float32(ceiling)).nonzero()
                moved = moved[costs[moved].argsort(kind="stable")]
                pairs.append(members[np.c_[moved, choices[moved].astype(np.int32)]])
                members[self._steps[-1]] = members[:count].copy()
            ceiling *= _SLOW_GROWTH
        every = np.concatenate([np.empty((0, 2), np.int32), *pairs])
        return join_pairs(len(members), every)[1]

    def run(
        self, ceiling: float, fewest: int = 0, spare_distinct: bool = True
    ) -> NDArray[np.int64]:
        """Run one round, and leave at least `fewest` regions. Return their choices."""
        if not len(self.ends):
            self.movable = 0
            return np.full(len(self), _NO_CHOICE)
        count, bands = len(self), fixed(self._sums.shape[1] - _BANDS)
        spare_distinct &= ceiling >= LEAST_COST
        choices, links = np.empty(count, np.int64), np.empty(count, np.int32)
        means = np.empty(self._sums.shape, np.float32)
        self.movable, moving = _choose(
            bands,
            self._sums,
            self.ends,
            min(ceiling, 1e38),
            spare_distinct,
            means,
            choices,
            links,
        )
        if moving > (most := max(count - fewest, 0)):
            staying = np.argsort(choices >> _INDEX_BITS, kind="stable")[most:]
            links[staying] = staying
        if min(moving, most):
            step, left = number_trees(links)
            self._sums = sum_rows(self._sums, step, left)
            self._steps.append(step)
            self._behind = True
            self.movable -= count - len(self)
        return choices


@kernel
def _sum_pixels(
    bands: int,
    planes: NDArray[np.float32],
    top: int,
    left: int,
    labels: Indices,
    sums: Table,
) -> None:
    height, width = labels.shape
    for y in range(height):
        for x in range(width):
            if labels[y, x] != NONE:
                colour = join((load_down(planes, (top + y, left + x), bands),))
                add_to(sums, labels[y, x], join((1, square(colour), colour)))


@kernel
def _choose(
    bands: int,
    sums: Table,
    ends: Indices,
    ceiling: float,
    spare_distinct: bool,
    means: NDArray[np.float32],
    choices: NDArray[np.int64],
    links: Indices,
) -> tuple[int, int]:
    """Link each region to its choice. Count those that have one, and that move."""
    for region in range(len(sums)):
        size = sums[region, _SIZE]
        mean = load(sums, (region, _BANDS), bands) * (1 / size)
        variance = sums[region, _SQUARES] * (1 / size) - square(mean)
        store(means, region, join((size, variance, mean)))
        choices[region] = _NO_CHOICE
    for edge in range(len(ends)):
        a, b = ends[edge, 0], ends[edge, 1]
        gap = square(load(means, (a, _BANDS), bands) - load(means, (b, _BANDS), bands))
        size_a, size_b = means[a, _SIZE], means[b, _SIZE]
        key = bits(size_a * size_b / (size_a + size_b) * gap) << _INDEX_BITS
        if spare_distinct:
            spread = means[a, _SQUARES] + means[b, _SQUARES]
            key = _NO_CHOICE if distinctness(size_a, size_b, gap, spread) > 1 else key
        choices[a] = minimum(choices[a], key | b)
        choices[b] = minimum(choices[b], key | a)
    movable = moving = 0
    for region in range(len(sums)):
        moves = choices[region] >> _INDEX_BITS <= bits(ceiling)
        links[region] = np.int32(choices[region]) if moves else region
        movable += choices[region] != _NO_CHOICE
        moving += moves
    return movable, moving
