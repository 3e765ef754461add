"""Merging of small regions, which no lock stops."""

from ..._base import checks
from .editing import Graph, editing


def merge_small(graph: Graph, min_size: int) -> None:
    """Merge each small region into its best neighbour, whatever the locks.

    The best is the likeliest to be the same material, or with ``method="paper"``
    the one with the least rise in rank-0 SSD.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    min_size : int
        In pixels. A smaller region remains only if it has no neighbour.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, merge_small
    >>> graph = build_rag(np.uint8([[9, 9, 200]]), [[1, 1, 2]])
    >>> merge_small(graph, 2)
    >>> len(graph)
    1
    """
    min_size = checks.integer("min_size", min_size, 0)
    with editing(graph) as state:
        state.context.method.merge_on(state, min_size)
