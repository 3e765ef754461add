"""The rank costs as callbacks for `skimage.graph.merge_hierarchical`."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from skimage.graph import RAG

from ..._base import checks
from ..model.ssd import each_increment
from .rag import context_of, node_attributes, refuse_view


def merge_moments(graph: RAG, src: int, dst: int) -> None:
    """Add one node's statistics to another's: the ``merge_func`` for any rank.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass.
    src, dst : int
        The nodes about to be merged. `dst` is updated.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, merge_moments
    >>> graph = build_rag(np.ones((1, 3, 3)), [[1, 2, 2]])
    >>> merge_moments(graph, 1, 2)
    >>> graph.nodes[2]["pixel count"]
    3
    """
    context = context_of(graph)
    refuse_view(graph)
    source, target = graph.nodes[src], graph.nodes[dst]
    moments = source["moments"] + target["moments"]
    (merged,) = node_attributes(moments[np.newaxis], context)
    target.update(merged, locked=source["locked"] or target["locked"])


def ssd_weight(rank: int) -> Callable[[RAG, int, int, int], dict[str, Any]]:
    """Return the ``weight_func`` that gives the rise in SSD at one rank.

    Parameters
    ----------
    rank : {0, 1, 2}
        Point, line or plane. Build the graph with the same rank, since
        `skimage.graph.merge_hierarchical` takes its first weights from there.

    Returns
    -------
    callable
        To go with `merge_moments`. The weight is in squared 8-bit levels, and
        infinite on a locked edge.

    Examples
    --------
    >>> from skimage import data, graph, segmentation
    >>> from skimage_linseg.graph import build_rag, merge_moments, ssd_weight
    >>> image = data.coffee()
    >>> labels = segmentation.slic(image)
    >>> merged = graph.merge_hierarchical(
    ...     labels, build_rag(image, labels, rank=1), thresh=1e5, rag_copy=False,
    ...     in_place_merge=True, merge_func=merge_moments, weight_func=ssd_weight(1),
    ... )
    >>> bool(merged.max() < labels.max() / 2)
    True
    """
    return partial(_weigh, rank=checks.rank(rank))


def _weigh(graph: RAG, src: int, dst: int, n: int, *, rank: int) -> dict[str, Any]:
    locked = any(graph[n][end]["locked"] for end in (src, dst) if end in graph[n])
    moments = np.array([graph.nodes[end]["moments"] for end in (dst, n)])
    (cost,) = each_increment(moments, np.array([[0, 1]]), rank)
    return {"weight": np.inf if locked else float(cost)}
