"""What it costs to merge two regions. An infinite cost bars the merge."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula_by_type
from .._model.l_shape import l_shape_gap, stroke_of
from .._model.moments import Table, cluster_of
from .._model.ssd import ssd_increment
from .records import Record

_LARGEST_LOG_ODDS = 200.0  # keeps the odds finite


class ByRank(NamedTuple):
    """The rise in SSD from a point, a line or a plane."""

    rank: int
    l_shape_threshold: float = math.inf  # a pair with this gap or more is barred


Criterion = Any


def by_points(moments: Table) -> Criterion:
    """Return the rise in SSD at rank 0, for regions with these moments."""
    return ByRank(0)


def _rank_cost(
    by: ByRank, nodes: NDArray[np.void], edge: Record, contrasts: Table
) -> float:
    a, b = nodes[edge["ends"][0]]["moments"], nodes[edge["ends"][1]]["moments"]
    if by.l_shape_threshold < math.inf:
        gap = l_shape_gap(stroke_of(cluster_of(a)), stroke_of(cluster_of(b)))
        if gap >= by.l_shape_threshold:
            return math.inf
    return ssd_increment(a, b, by.rank)


def _keep_nothing(by: ByRank, node: Record, region: int) -> None:
    pass


COSTS: dict[type, Any] = {ByRank: _rank_cost}
UPDATES: dict[type, Any] = {ByRank: _keep_nothing}
edge_cost = formula_by_type(COSTS)
#: Brings what a criterion keeps of a region up to date.
region_changed = formula_by_type(UPDATES)
