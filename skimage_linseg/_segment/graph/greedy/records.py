"""Regions and edges as records, the form in which greedy merging changes them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compile.memory import aligned_zeros
from ...model.moments import COUNT, N_MOMENTS
from ..regions.tables import Regions

# Two cache lines long. Costing an edge at rank 0 reads only the first.
_NODE = np.dtype(
    [
        ("head", np.int32),  # of its list of half-edges; edge e has 2e and 2e + 1
        ("degree", np.int32),  # the length of that list
        ("changed", np.int32),  # the number of the merge that last changed it
        ("backlog", np.int32),  # merges since its edges were last costed
        ("link", np.int32),  # its edge to the region being scanned, or NONE
        ("partner", np.int32),  # the neighbour that it is queued to merge with
        ("queued", np.int32),  # the number of merges made by then
        ("locked", np.bool_),
        ("moments", np.float64, N_MOMENTS),
        ("padding", np.float64, 2),
    ],
    align=True,
)
# Half a cache line long.
_EDGE = np.dtype(
    [
        ("ends", np.int32, 2),
        ("next", np.int32, 2),  # the half-edges that follow, in each end's list
        ("cost", np.float64),
        ("costed", np.int32),  # the number of merges made when it was costed
        ("locked", np.bool_),
        ("dead", np.bool_),  # inside a region, or added to a parallel edge
    ],
    align=True,
)


class Records(NamedTuple):
    nodes: NDArray[np.void]
    edges: NDArray[np.void]


def as_records(
    regions: Regions, locks: tuple[NDArray[np.bool_], NDArray[np.bool_]] | None = None
) -> Records:
    """Copy a graph into records. `locks` are those of regions, and of edges."""
    nodes = aligned_zeros((len(regions.moments),), _NODE)
    edges = aligned_zeros((len(regions.ends),), _EDGE)
    edges["ends"][:, 0], edges["ends"][:, 1] = regions.ends.T
    if regions.moments.shape[1] == N_MOMENTS:
        nodes["moments"] = regions.moments
    else:  # the criterion keeps the other bands
        nodes["moments"][:, COUNT] = regions.moments[:, COUNT]
    if locks is not None:
        nodes["locked"], edges["locked"] = locks
    return Records(nodes, edges)
