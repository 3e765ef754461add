"""Rank-0 merging in rounds in which all regions move at once.

Each region joins its cheapest neighbour, if that costs less than a ceiling. No
region goes first, so the result does not depend on how they are numbered.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel
from .._model.distinct import LEAST_COST, is_distinct
from .._model.moments import COUNT, Table, band_count, sum_of_squares
from .._regions.edges import NONE, Indices, Unsigned, pixel_edges, thin_edges, unsigned
from .._regions.forest import compose, number_trees
from .._regions.tables import sum_rows
from .measure import Window, unrolled

# The columns of a table of sums, or of means with the variance for the squares.
_SIZE, _SQUARES, _BANDS = 0, 1, 2

# A choice packs an edge's cost above the neighbour's index. The bits of a float
# that is not negative sort as the float does, so one `min` picks the cheapest
# edge and breaks ties by index, without a branch.
_INDEX_BITS = 32
_NO_CHOICE = np.iinfo(np.int64).max
_NEVER = np.float32(np.inf)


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
        _sum_pixels(
            window.planes, unrolled(len(window.planes)), top, left, labels, sums
        )
        return cls(sums, pixel_edges(labels))

    @classmethod
    def of_regions(cls, moments: Table, ends: Indices) -> "Swarm":
        sums = moments[:, 1 : 1 + band_count(moments)]
        table = np.column_stack([moments[:, COUNT], sum_of_squares(moments), sums])
        return cls(np.ascontiguousarray(table), ends)

    def __len__(self) -> int:
        return len(self._sums)

    @property
    def mapping(self) -> Indices:
        return compose(self._steps)

    def run(self, ceiling: float, fewest: int = 0, spare_distinct: bool = True) -> None:
        """Run one round, and leave at least `fewest` regions."""
        if not len(self.ends):
            self.movable = 0
            return
        count, bands = len(self), unrolled(self._sums.shape[1] - _BANDS)
        spare_distinct &= ceiling >= LEAST_COST
        choices = np.full(count, _NO_CHOICE, np.int64)
        means = np.empty(self._sums.shape, np.float32)
        _choose(self._sums, bands, unsigned(self.ends), spare_distinct, means, choices)
        costs = (choices >> _INDEX_BITS).astype(np.int32)
        self.movable = int(np.count_nonzero(costs < _bits(_NEVER)))
        moving = costs <= _bits(min(ceiling, 1e38))
        if np.count_nonzero(moving) > (most := max(count - fewest, 0)):
            moving[np.argsort(costs, kind="stable")[most:]] = False
        if moving.any():
            links = np.arange(count, dtype=np.int32)
            links += moving * (choices.astype(np.int32) - links)
            step, left = number_trees(links)
            self._sums = sum_rows(self._sums, step, left)
            self.ends = thin_edges(self.ends, step)
            self._steps.append(step)
            self.movable -= count - len(self)


def _bits(cost: Any) -> int:
    return int(np.float32(cost).view(np.int32))


@kernel
def _sum_pixels(
    planes: NDArray[np.float32],
    bands: Any,
    top: int,
    left: int,
    labels: Indices,
    sums: Table,
) -> None:
    height, width = labels.shape
    for y in range(height):
        for x in range(width):
            if labels[y, x] != NONE:
                row, column = np.uint64(top + y), np.uint64(left + x)
                label, squares = np.uint32(labels[y, x]), 0.0
                for band in range(len(bands)):
                    value = np.float64(planes[band, row, column])
                    sums[label, _BANDS + band] += value
                    squares += value * value
                sums[label, _SIZE] += 1
                sums[label, _SQUARES] += squares


@kernel
def _choose(
    sums: Table,
    bands: Any,
    ends: Unsigned,
    spare_distinct: bool,
    means: NDArray[np.float32],
    choices: NDArray[np.int64],
) -> None:
    for region in range(len(sums)):
        share = 1 / sums[region, _SIZE]
        variance = share * sums[region, _SQUARES]
        for band in range(len(bands)):
            mean = share * sums[region, _BANDS + band]
            means[region, _BANDS + band] = mean
            variance -= mean * mean
        means[region, _SIZE], means[region, _SQUARES] = sums[region, _SIZE], variance
    for edge in range(len(ends)):
        a, b = ends[edge, 0], ends[edge, 1]
        gap = np.float32(0)
        for band in range(len(bands)):
            step = means[a, _BANDS + band] - means[b, _BANDS + band]
            gap += step * step
        size_a, size_b = means[a, _SIZE], means[b, _SIZE]
        cost = size_a * size_b / (size_a + size_b) * gap
        if spare_distinct:
            spread = means[a, _SQUARES] + means[b, _SQUARES]
            cost = _NEVER if is_distinct(size_a, size_b, gap, spread) else cost
        key = np.int64(np.float32(cost).view(np.int32)) << _INDEX_BITS
        for_a, for_b = key | np.int64(b), key | np.int64(a)
        choices[a] = for_a if for_a < choices[a] else choices[a]
        choices[b] = for_b if for_b < choices[b] else choices[b]
