"""Rank-0 merging in rounds, under a rising ceiling on the cost.

The earliest merges are far too many for a heap, and do not need its order. In a
round every region notes its cheapest edge under the ceiling, and then joins
along it if the edge, costed again, is still under.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import formula, kernel
from ..._base.compile.vectors import bits
from ..graph.regions.edges import NONE, Index, Indices, pixel_edges, thin_edges
from ..graph.regions.forest import compose, find_root, number_trees
from ..model.moments import COUNT, B, R, Table, ward_cost
from .measure import Window

#: One row for each region: its mean colour and its size.
Points = NDArray[np.float32]
SIZE = 3

_FIRST_CEILING = 8.0  # levels²: about what noise leaves after the filter
_FIRST_SHARE = 1 / 16  # of the last ceiling
_GROWTH = 2.5


def ceilings(start: float, stop: float = math.inf) -> Iterator[float]:
    """Yield the ceilings that come after `start`, ending with `stop`."""
    while start < stop:
        start = min(max(start * _GROWTH, 1.0), stop)
        yield start


class Rounds:
    """Regions under merging. `mapping` leads from the first ones to the present."""

    def __init__(self, points: Points, ends: Indices) -> None:
        self.points = points
        self.ends = ends
        self._steps = [np.arange(len(points), dtype=np.int32)]
        self._least = 0  # the cheapest choice, if the last round merged nothing

    def __len__(self) -> int:
        return len(self.points)

    @property
    def mapping(self) -> Indices:
        return compose(self._steps)

    def run(self, ceiling: float, budget: float = math.inf) -> float:
        """Run one round, and return its cost.

        A round that costs more than `budget` is not kept.
        """
        too_dear = _packed(min(ceiling, 1e38)) + (1 << _INDEX_BITS)
        if self._least >= too_dear:
            return 0.0
        count = len(self)
        points = self.points.copy()
        parent = np.arange(count, dtype=np.int32)
        choices = np.full(count, _NO_CHOICE, np.int64)
        left, cost = _merge_round(points, self.ends, ceiling, too_dear, choices, parent)
        if left == count:
            self._least = choices.min(initial=_NO_CHOICE)
        elif cost <= budget:
            self.points = points[:left]
            step, _ = number_trees(parent)
            self.ends = thin_edges(self.ends, step)
            self._steps.append(step)
            self._least = 0
        return cost


def as_points(moments: Table) -> Points:
    points = np.empty((len(moments), 4), np.float32)
    np.divide(moments[:, R : B + 1], moments[:, [COUNT]], out=points[:, :SIZE])
    points[:, SIZE] = moments[:, COUNT]
    return points


def merge_block_up_to(window: Window, last: float) -> tuple[Indices, Rounds]:
    """Return a block's seeds, and rounds on them that have reached a ceiling."""
    planes = np.ascontiguousarray(window.planes[:, *window.block.slices])
    valid = np.ascontiguousarray(window.valid[window.block.slices])
    # The first ceiling rises with the last, so that a high one takes no longer.
    first = min(last, max(_FIRST_CEILING, last * _FIRST_SHARE))
    labels, rounds = _start_rounds(planes, valid, first)
    for ceiling in list(ceilings(first, last)) or [last]:
        rounds.run(ceiling)
    return labels, rounds


def _start_rounds(
    planes: NDArray[np.float32], valid: NDArray[np.bool_], ceiling: float
) -> tuple[Indices, Rounds]:
    """Start from pixels, and from 2×2 and 4×4 squares where those are flat.

    A square's SSD is at most `ceiling` for each merge that it stands for.
    """
    labels = np.full(valid.shape, NONE, np.int32)
    points = np.empty((valid.size, 4), np.float32)
    count = _seed(planes, valid, ceiling, labels, points)
    return labels, Rounds(points[:count], pixel_edges(labels))


@formula
def _square(
    planes: NDArray[np.float32], valid: NDArray[np.bool_], y: int, x: int
) -> tuple[float, float, float, float]:
    """Return the mean colour and the SSD of 2×2 pixels; infinite if not whole."""
    if y + 1 >= valid.shape[0] or x + 1 >= valid.shape[1]:
        return 0.0, 0.0, 0.0, math.inf
    if not (valid[y, x] & valid[y, x + 1] & valid[y + 1, x] & valid[y + 1, x + 1]):
        return 0.0, 0.0, 0.0, math.inf
    p = planes
    r, ssd_r = _pool(p[0, y, x], p[0, y, x + 1], p[0, y + 1, x], p[0, y + 1, x + 1])
    g, ssd_g = _pool(p[1, y, x], p[1, y, x + 1], p[1, y + 1, x], p[1, y + 1, x + 1])
    b, ssd_b = _pool(p[2, y, x], p[2, y, x + 1], p[2, y + 1, x], p[2, y + 1, x + 1])
    return r, g, b, ssd_r + ssd_g + ssd_b


@formula
def _pool(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """Return the mean and the SSD of four numbers."""
    across, down, twist = (a + c) - (b + d), (a + b) - (c + d), (a + d) - (b + c)
    ssd = across * across + down * down + twist * twist
    return 0.25 * ((a + b) + (c + d)), 0.25 * ssd


@formula
def _put(point: Points, red: float, green: float, blue: float, size: float) -> None:
    point[0], point[1], point[2], point[SIZE] = red, green, blue, size


@kernel
def _seed(
    planes: NDArray[np.float32],
    valid: NDArray[np.bool_],
    ceiling: float,
    labels: Indices,
    points: Points,
) -> int:
    height, width = valid.shape
    count = 0
    for top in range(0, height, 4):
        for left in range(0, width, 4):
            a = _square(planes, valid, top, left)
            b = _square(planes, valid, top, left + 2)
            c = _square(planes, valid, top + 2, left)
            d = _square(planes, valid, top + 2, left + 2)
            red, ssd_r = _pool(a[0], b[0], c[0], d[0])
            green, ssd_g = _pool(a[1], b[1], c[1], d[1])
            blue, ssd_b = _pool(a[2], b[2], c[2], d[2])
            if a[3] + b[3] + c[3] + d[3] + 4 * (ssd_r + ssd_g + ssd_b) <= 15 * ceiling:
                for i in range(16):
                    labels[top + i // 4, left + i % 4] = count
                _put(points[count], red, green, blue, 16.0)
                count += 1
                continue
            for quarter in range(4):
                red, green, blue, ssd = (a, b, c, d)[quarter]
                y0, x0 = top + 2 * (quarter // 2), left + 2 * (quarter % 2)
                if ssd <= 3 * ceiling:
                    for i in range(4):
                        labels[y0 + i // 2, x0 + i % 2] = count
                    _put(points[count], red, green, blue, 4.0)
                    count += 1
                    continue
                for i in range(4):
                    y, x = y0 + i // 2, x0 + i % 2
                    if y < height and x < width and valid[y, x]:
                        labels[y, x] = count
                        for channel in range(3):
                            points[count, channel] = planes[channel, y, x]
                        points[count, SIZE] = 1
                        count += 1
    return count


# A choice packs an edge's cost above the neighbour's index. The bits of a float
# that is not negative sort as the float does, so one `min` picks the cheapest
# edge and breaks ties by index, without a branch.
_NO_CHOICE = np.iinfo(np.int64).max
_INDEX_BITS = 32


@formula
def _cost(points: Points, a: Index, b: Index) -> float:
    p, q = points[a], points[b]
    return ward_cost(p[SIZE], (p[0], p[1], p[2]), q[SIZE], (q[0], q[1], q[2]))


@formula
def _packed(cost: float) -> np.int64:
    return bits(cost) << _INDEX_BITS


@kernel
def _merge_round(
    points: Points,
    ends: Indices,
    ceiling: float,
    too_dear: np.int64,
    choices: NDArray[np.int64],
    parent: Indices,
) -> tuple[int, float]:
    for edge in range(len(ends)):
        a, b = np.int64(ends[edge, 0]), np.int64(ends[edge, 1])
        key = _packed(_cost(points, a, b))
        choices[a] = min(choices[a], key | b)
        choices[b] = min(choices[b], key | a)

    spent = 0.0
    for region in range(len(points)):
        if choices[region] >= too_dear:
            continue
        a = find_root(parent, region)
        b = find_root(parent, choices[region] & ((1 << _INDEX_BITS) - 1))
        a, b = min(a, b), max(a, b)
        cost = _cost(points, a, b)
        if a != b and cost <= ceiling:
            points[a, SIZE] += points[b, SIZE]
            share = points[b, SIZE] / points[a, SIZE]
            for channel in range(3):
                points[a, channel] += share * (points[b, channel] - points[a, channel])
            parent[b] = a
            spent += cost

    kept = 0
    for region in range(len(points)):
        for column in range(4):
            points[kept, column] = points[region, column]
        kept += parent[region] == region
    return kept, spent
