"""Clipped highlights, which fit no plane: the paper's step 11."""

import math
from itertools import combinations

import numpy as np
from skimage.graph import RAG

from .. import _checks
from .._methods import L_SHAPE_THRESHOLD, OFFSCALE_THRESHOLD
from .._model.boundary import near_step
from .._model.l_shape import each_l_shape_gap
from .._model.moments import mean_of
from ._rag import context_of
from ._snapshot import merge_regions

# A stripe's two sides are sought among the neighbours with the longest boundaries,
# so that a bright background with thousands of them takes no quadratic time.
_MOST_SIDES = 16


def merge_offscale(
    graph: RAG,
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
    context_of(graph)
    threshold = _checks.real("threshold", threshold, infinite=True)
    l_shape_threshold = _checks.real(
        "l_shape_threshold", l_shape_threshold, infinite=True
    )
    max_sharpness = _checks.real("max_sharpness", max_sharpness, infinite=True)
    colours = np.reshape(
        [colour for _, colour in graph.nodes(data="mean color")], (-1, 3)
    )
    pairs = []
    for node, brightness in zip(graph, colours.mean(axis=1), strict=True):
        if brightness > threshold:
            hosts = _hosts(graph, node, l_shape_threshold)
            if all(_may_merge(graph, node, h, max_sharpness) for h in hosts):
                pairs += [(node, host) for host in hosts]
    if pairs:
        merge_regions(graph, pairs)


def _may_merge(graph: RAG, node: int, host: int, max_sharpness: float) -> bool:
    edge = graph[node][host]
    if edge["locked"] or max_sharpness == math.inf:
        return not edge["locked"]
    gap = math.dist(*(mean_of(graph.nodes[end]["moments"]) for end in (node, host)))
    slope = (
        near_step(edge["contrast"], edge["boundary length"]) / context_of(graph).span
    )
    perimeter = sum(data["boundary length"] for data in graph[node].values())
    return slope * graph.nodes[node]["pixel count"] / perimeter <= max_sharpness * gap


def _hosts(graph: RAG, node: int, l_shape_threshold: float) -> list[int]:
    """Return the neighbours that an off-scale region belongs with."""
    edges = graph[node]
    sides = sorted(edges, key=lambda n: (-edges[n]["boundary length"], n))[:_MOST_SIDES]
    if len(sides) <= 1:
        return sides
    apart = [
        (i, j)
        for i, j in combinations(range(len(sides)), 2)
        if not graph.has_edge(sides[i], sides[j])
    ]
    if not apart:
        return []
    moments = np.array([graph.nodes[side]["moments"] for side in sides])
    gaps = each_l_shape_gap(moments, np.array(apart))
    if gaps.min() >= l_shape_threshold:
        return []
    return [sides[i] for i in apart[gaps.argmin()]]
