"""Clipped highlights, which fit no plane: the paper's step 11."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..model.boundary import LENGTH, near_step
from ..model.l_shape import each_l_shape_gap, each_stroke
from ..model.moments import COUNT, Table, means_of, require_rgb
from .editing import Graph, editing
from .locks import L_SHAPE_THRESHOLD
from .state import Flags, RegionGraph

Places = NDArray[Any]

#: The paper's μB, at one setting that suits all three of its cameras.
OFFSCALE_THRESHOLD = 230.0

# A stripe's two sides are sought among the neighbours with the longest boundaries,
# so that a bright background with thousands of them takes no quadratic time.
_MOST_SIDES = 16
_PAIRS_AT_ONCE = 2**16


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
    threshold = checks.real("threshold", threshold, infinite=True)
    l_shape_threshold = checks.real(
        "l_shape_threshold", l_shape_threshold, infinite=True
    )
    max_sharpness = checks.real("max_sharpness", max_sharpness, infinite=True)
    with editing(graph) as state:
        require_rgb(state.regions.moments)
        colours = state.context.space.restore(means_of(state.regions.moments))
        spots, edges = _hosts(
            state, colours.mean(axis=1) > threshold, l_shape_threshold
        )
        hosts = np.add(*state.regions.ends.take(edges, axis=0).T) - spots
        barred = state.locked_edges[edges]
        if max_sharpness < math.inf:
            barred |= _too_sharp(state, spots, hosts, edges, max_sharpness)
        state.merge(np.column_stack([spots, hosts])[~np.isin(spots, spots[barred])])


def _too_sharp(
    state: RegionGraph, spots: Places, hosts: Places, edges: Places, limit: float
) -> Flags:
    moments, _, ends, boundaries = state.regions
    means, lengths = means_of(moments), boundaries[:, LENGTH]
    gaps = np.linalg.norm(means[spots] - means[hosts], axis=1)
    slopes = near_step(boundaries[edges]) / state.context.span
    perimeters = np.bincount(ends.ravel(), lengths.repeat(2), len(state))[spots]
    return slopes * moments[spots, COUNT] / perimeters > limit * gaps


def _hosts(
    state: RegionGraph, bright: Flags, l_shape_threshold: float
) -> tuple[Places, Places]:
    """Return off-scale regions, in order, with an edge to each of their hosts."""
    moments, _, ends, boundaries = state.regions
    halves = np.flatnonzero(bright[ends.ravel()])
    owners, others = ends.ravel()[halves], ends.ravel()[halves ^ 1]
    order = np.lexsort((state.names[others], -boundaries[halves >> 1, LENGTH], owners))
    edges, owners, others = halves[order] >> 1, owners[order], others[order]
    degrees = np.bincount(owners, minlength=len(state))
    starts, degrees = degrees.cumsum() - degrees, np.minimum(degrees, _MOST_SIDES)
    # The stable sort is quick on what is nearly in order.
    touching = np.sort(_keys(ends[:, 0], ends[:, 1]), kind="stable")
    strokes = each_stroke(moments)

    chosen = [starts[degrees == 1]]
    for degree in (2 + np.flatnonzero(np.bincount(degrees)[2:])).tolist():
        choices = np.array(np.triu_indices(degree, 1))[..., np.newaxis]
        own = starts[degrees == degree]
        parts = 1 + len(own) * choices[0].size // _PAIRS_AT_ONCE
        for part in np.array_split(own, parts):
            pairs = np.stack(part + choices, axis=-1)  # choice, region, side
            best = _best_pairs(others.take(pairs), strokes, touching, l_shape_threshold)
            chosen.append(pairs.reshape(-1, 2).compress(best.ravel(), axis=0).ravel())
    places = np.sort(np.concatenate(chosen), kind="stable")
    return owners[places], edges[places]


def _best_pairs(
    sides: Places, strokes: Table, touching: Places, threshold: float
) -> Flags:
    """Of (choices, regions) pairs of neighbours, mark each region's best L or T.

    A pair that touches gives way to the next best.
    """
    gaps = each_l_shape_gap(strokes, sides.reshape(-1, 2)).reshape(len(sides), -1)
    marks, waiting = np.zeros(gaps.shape, bool), np.arange(gaps.shape[1])
    while len(waiting):
        best = gaps.take(waiting, axis=1).argmin(axis=0)
        close = gaps[best, waiting] < threshold
        best, waiting = best[close], waiting[close]
        keys = _keys(*sides[best, waiting].T)
        apart = touching.take(touching.searchsorted(keys), mode="clip") != keys
        marks[best, waiting], gaps[best, waiting] = apart, np.inf
        waiting = waiting[~apart]
    return marks


def _keys(a: Places, b: Places) -> Places:
    return np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
