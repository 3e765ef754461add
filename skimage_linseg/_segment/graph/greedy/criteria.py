"""What it costs to merge two regions. An infinite cost bars the merge."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import formula_by_type
from ...model.l_shape import l_shape_gap, stroke_of
from ...model.moments import COUNT, Table, band_count, cluster_of
from ...model.ssd import ssd_increment


class ByRank(NamedTuple):
    """The rise in SSD from a point, a line or a plane in RGB."""

    rank: int
    l_shape_threshold: float = math.inf  # a pair with this gap or more is barred


class ByBands(NamedTuple):
    """The rise in SSD from a point, for any number of bands."""

    sums: Table  # of each band in each region. Merging changes it


Criterion = ByRank | ByBands


def by_points(moments: Table) -> Criterion:
    """Return the rise in SSD at rank 0, for one run on regions with these moments."""
    bands = band_count(moments)
    return ByRank(0) if bands == 3 else ByBands(moments[:, 1 : 1 + bands].copy())


def _rank_cost(by: ByRank, nodes: NDArray[np.void], first: int, second: int) -> float:
    a, b = nodes[first]["moments"], nodes[second]["moments"]
    if by.l_shape_threshold < math.inf:
        gap = l_shape_gap(stroke_of(cluster_of(a)), stroke_of(cluster_of(b)))
        if gap >= by.l_shape_threshold:
            return math.inf
    return ssd_increment(a, b, by.rank)


def _band_cost(by: ByBands, nodes: NDArray[np.void], first: int, second: int) -> float:
    a, b = nodes[first]["moments"][COUNT], nodes[second]["moments"][COUNT]
    gap = 0.0
    for band in range(by.sums.shape[1]):
        gap += (by.sums[first, band] / a - by.sums[second, band] / b) ** 2
    return float(a * b / (a + b) * gap)


def _add_nothing(by: ByRank, gone: int, kept: int) -> None:
    pass


def _add_bands(by: ByBands, gone: int, kept: int) -> None:
    for band in range(by.sums.shape[1]):
        by.sums[kept, band] += by.sums[gone, band]


edge_cost = formula_by_type({ByRank: _rank_cost, ByBands: _band_cost})
#: Brings what a criterion keeps of the regions up to date after a merge.
note_merge = formula_by_type({ByRank: _add_nothing, ByBands: _add_bands})
