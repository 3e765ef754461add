"""Regions and edges as records, the form in which greedy merging changes them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.boundary import CONTRAST, LENGTH
from .._model.moments import N_MOMENTS, Table
from .edges import NONE
from .memory import aligned_zeros
from .regions import Regions

Record = Any

_NODE = np.dtype(
    [
        ("head", np.int32),  # of its list of half-edges; edge e has 2e and 2e + 1
        ("degree", np.int32),  # the length of that list
        ("changed", np.int32),  # the number of the merge that last changed it
        ("backlog", np.int32),  # merges since its edges were last costed
        ("link", np.int32),  # its edge to the region being scanned, or NONE
        ("best", np.int32),  # the edge that it is queued for
        ("queued", np.int32),  # the number of merges made by then
        ("locked", np.bool_),
        ("moments", np.float64, N_MOMENTS),
        ("perimeter", np.float64),
        ("padding", np.float64),  # to two cache lines: rank 0 reads only the first
    ],
    align=True,
)
_EDGE = np.dtype(
    [
        ("ends", np.int32, 2),
        ("next", np.int32, 2),  # the half-edges that follow, in each end's list
        ("cost", np.float64),
        ("length", np.float64),
        ("costed", np.int32),  # the number of merges made when it was costed
        ("locked", np.bool_),
        ("dead", np.bool_),  # inside a region, or added to a parallel edge
    ],
    align=True,
)


class Records(NamedTuple):
    nodes: NDArray[np.void]
    edges: NDArray[np.void]
    contrasts: Table  # one row an edge


def as_records(
    regions: Regions,
    locked_regions: NDArray[np.bool_] | bool = False,
    locked_edges: NDArray[np.bool_] | bool = False,
) -> Records:
    """Copy a graph into records."""
    lengths = regions.boundaries[:, LENGTH]
    nodes = aligned_zeros(len(regions.moments), _NODE)
    nodes["head"] = nodes["link"] = NONE
    nodes["locked"], nodes["moments"] = locked_regions, regions.moments
    nodes["perimeter"] = np.bincount(
        regions.ends.ravel(), lengths.repeat(2), len(nodes)
    )
    edges = np.zeros(len(regions.ends), _EDGE)
    edges["ends"], edges["length"] = regions.ends, lengths
    edges["costed"], edges["locked"] = NONE, locked_edges
    return Records(nodes, edges, regions.boundaries[:, CONTRAST:].copy())
