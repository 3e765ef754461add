"""What keeps regions from merging at a higher rank: the paper's steps 4 and 8."""

import numpy as np

from ..._base import checks
from ..model.divergence import each_divergence
from ..model.moments import require_rgb
from .editing import Graph, editing

#: The paper's σG and δL, at one setting that suits all three of its cameras.
LOCK_THRESHOLD = 1.0
L_SHAPE_THRESHOLD = 25.0


def lock_isolated(graph: Graph, threshold: float = LOCK_THRESHOLD) -> None:
    """Lock each region whose colours are unlike those of all its neighbours.

    Any two flat colours lie on a line, so rank 1 would merge them unless locked.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. Its nodes' ``locked`` is set.
    threshold : float, optional
        The paper's σG. A region is locked if its smallest Kullback-Leibler
        divergence to a neighbour, both taken as Gaussians, exceeds this.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, lock_isolated
    >>> graph = build_rag(np.uint8([[9, 9, 200]]), [[1, 2, 3]], smoothing="none")
    >>> lock_isolated(graph)
    >>> dict(graph.nodes(data="locked"))
    {1: False, 2: False, 3: True}
    """
    threshold = checks.real("threshold", threshold, infinite=True)
    with editing(graph) as state:
        moments, ends = state.regions.moments, state.regions.ends
        nearest = np.full(len(moments), np.inf)
        np.minimum.at(nearest, ends.T.ravel(), each_divergence(moments, ends).ravel())
        state.locked_nodes = nearest > threshold


def lock_non_l_shapes(graph: Graph, threshold: float = L_SHAPE_THRESHOLD) -> None:
    """Let `merge_by_rank` join only pairs whose colours form an L or a T.

    A body and its highlight form that shape. From here on, each edge's
    ``l_shaped`` is checked again whenever either end changes. This lock on edges
    replaces the locks on regions.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    threshold : float, optional
        The paper's δL, in 8-bit levels. Each region is a stroke in colour space:
        its mean ± one standard deviation along its main axis. A pair passes if
        an end of one stroke is nearer than this to the other stroke.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, lock_non_l_shapes
    >>> graph = build_rag(np.uint8([[9, 11, 250]]), [[1, 2, 3]], smoothing="none")
    >>> lock_non_l_shapes(graph)
    >>> list(graph.edges(data="l_shaped"))
    [(1, 2, True), (2, 3, False)]
    """
    threshold = checks.real("threshold", threshold, infinite=True)
    with editing(graph) as state:
        require_rgb(state.regions.moments)
        state.l_shape_threshold = threshold
        state.locked_nodes[:] = False
