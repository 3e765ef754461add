"""What keeps regions from merging at a higher rank: the paper's steps 4 and 8."""

import numpy as np
from skimage.graph import RAG

from .. import _checks
from .._methods import L_SHAPE_THRESHOLD, LOCK_THRESHOLD
from .._model.divergence import each_divergence
from ._rag import check_l_shapes
from ._snapshot import Snapshot


def lock_isolated(graph: RAG, threshold: float = LOCK_THRESHOLD) -> None:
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
    threshold = _checks.real("threshold", threshold, infinite=True)
    snapshot = Snapshot(graph)
    moments, ends, _ = snapshot.regions
    pairs = np.concatenate([ends, ends[:, ::-1]])
    nearest = np.full(len(moments), np.inf)
    np.minimum.at(nearest, pairs[:, 0], each_divergence(moments, pairs))
    for data, locked in zip(
        snapshot.nodes, (nearest > threshold).tolist(), strict=True
    ):
        data["locked"] = locked


def lock_non_l_shapes(graph: RAG, threshold: float = L_SHAPE_THRESHOLD) -> None:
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
    threshold = _checks.real("threshold", threshold, infinite=True)
    snapshot = Snapshot(graph)
    graph.graph["l_shape_threshold"] = threshold
    check_l_shapes(graph, snapshot.regions, snapshot.edges)
    for data in snapshot.nodes:
        data["locked"] = False
