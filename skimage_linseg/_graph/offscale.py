"""Clipped highlights, which fit no plane: the paper's step 11."""

import math
from itertools import combinations

import numpy as np

from .. import _checks
from .._model.boundary import CONTRAST, LENGTH, near_step
from .._model.l_shape import each_l_shape_gap
from .._model.moments import COUNT, means_of, require_rgb
from .editing import Graph, editing
from .locks import L_SHAPE_THRESHOLD
from .state import RegionGraph

#: The paper's μB, at one setting that suits all three of its cameras.
OFFSCALE_THRESHOLD = 230.0

# A stripe's two sides are sought among the neighbours with the longest boundaries,
# so that a bright background with thousands of them takes no quadratic time.
_MOST_SIDES = 16


def merge_offscale(
    graph: Graph,
    threshold: float = OFFSCALE_THRESHOLD,
    *,
    l_shape_threshold: float = L_SHAPE_THRESHOLD,
    max_sharpness: float = math.inf,
) -> None:
    """Merge each overexposed region into the surface that it lies on.

    A spot with one neighbour joins it. A stripe, as on a cylinder, joins two
    neighbours that do not touch each other and whose colours form an L or a T.
    Of several such pairs it takes the closest. A locked edge stops it, but a locked
    region does not, since a clipped highlight is unlike all its neighbours.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    threshold : float, optional
        The paper's μB. A region is off-scale if the mean of its channels, in
        8-bit levels before the homography, exceeds this.
    l_shape_threshold : float, optional
        As in `lock_non_l_shapes`.
    max_sharpness : float, optional
        A highlight fades out over much of its width, and a white object ends
        abruptly. The region's area over its boundary's length may be at most this
        many times the width of its edge. The paper has no such limit.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, merge_offscale
    >>> graph = build_rag(np.uint8([[90, 255, 92]]), [[1, 2, 3]], smoothing="none")
    >>> merge_offscale(graph)
    >>> len(graph)
    1
    """
    threshold = _checks.real("threshold", threshold, infinite=True)
    l_shape_threshold = _checks.real(
        "l_shape_threshold", l_shape_threshold, infinite=True
    )
    max_sharpness = _checks.real("max_sharpness", max_sharpness, infinite=True)
    with editing(graph) as state:
        require_rgb(state.regions.moments)
        colours = state.context.space.restore(means_of(state.regions.moments))
        bright = np.flatnonzero(colours.mean(axis=1) > threshold).tolist()
        edges = _Adjacency(state, bright)
        pairs = []
        for node in bright:
            hosts = _hosts(state, edges, node, l_shape_threshold)
            if all(
                _may_merge(state, edges[node], node, h, max_sharpness) for h in hosts
            ):
                pairs += [(node, host) for host in hosts]
        state.merge(np.array(pairs, np.int32))


class _Adjacency(dict[int, dict[int, int]]):
    """For some regions and those beside them: each neighbour, and the edge to it."""

    def __init__(self, state: RegionGraph, nodes: list[int]) -> None:
        self._ends = state.regions.ends.ravel()
        wanted = np.zeros(len(state), bool)
        wanted[nodes] = True
        wanted[self._ends[np.flatnonzero(wanted[self._ends]) ^ 1]] = True
        halves = np.flatnonzero(wanted[self._ends])
        owners = self._ends[halves]
        self._halves = halves[np.argsort(owners, kind="stable")]
        self._starts = np.append(0, np.bincount(owners, None, len(state)).cumsum())

    def __missing__(self, node: int) -> dict[int, int]:
        halves = self._halves[self._starts[node] : self._starts[node + 1]]
        others, edges = self._ends[halves ^ 1].tolist(), (halves >> 1).tolist()
        return self.setdefault(node, dict(zip(others, edges, strict=True)))


def _may_merge(
    state: RegionGraph,
    edges: dict[int, int],
    node: int,
    host: int,
    max_sharpness: float,
) -> bool:
    if state.locked_edges[edges[host]] or max_sharpness == math.inf:
        return not state.locked_edges[edges[host]]
    moments, boundaries = state.regions.moments, state.regions.boundaries
    gap = math.dist(*means_of(moments[[node, host]]))
    shared = boundaries[edges[host]]
    slope = near_step(shared[CONTRAST:], shared[LENGTH]) / state.context.span
    perimeter = boundaries[list(edges.values()), LENGTH].sum()
    return bool(slope * moments[node, COUNT] / perimeter <= max_sharpness * gap)


def _hosts(
    state: RegionGraph, edges: _Adjacency, node: int, l_shape_threshold: float
) -> list[int]:
    """Return the neighbours that an off-scale region belongs with."""
    lengths, own = state.regions.boundaries[:, LENGTH], edges[node]
    sides = sorted(own, key=lambda n: (-lengths[own[n]], state.names[n]))[:_MOST_SIDES]
    if len(sides) <= 1:
        return sides
    apart = [(a, b) for a, b in combinations(sides, 2) if b not in edges[a]]
    if not apart:
        return []
    gaps = each_l_shape_gap(state.regions.moments, np.array(apart))
    return list(apart[gaps.argmin()]) if gaps.min() < l_shape_threshold else []
