"""The calls that lead to a RAG and from it, and each method's passes for one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from skimage.graph import RAG

from .._base import checks
from .._base.input.forms import as_labels, as_picture
from .graph.rag import context_of, make_rag
from .graph.regions.edges import NONE
from .methods import Pass, choose_method
from .methods.adaptive.similarity import similarities
from .pipeline.options import Options
from .pipeline.pixel_stage import PixelStage


def build_rag(
    image: ArrayLike,
    labels: ArrayLike,
    *,
    mode: str = "distance",
    rank: int = 0,
    method: str = "adaptive",
    smoothing: str | None = None,
    homography: tuple[float, float] | None = None,
    transfer: str | float | None = None,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
) -> RAG:
    """Build the graph that passes work on, from any label image.

    Parameters
    ----------
    image : (M, N[, C]) array_like
        Grey, RGB, RGBA or up to 2,048 bands.
    labels : (M, N) array_like of int
        The regions, such as `skimage.segmentation.slic` gives. Each label, 0
        too, becomes the node of that name.
    mode : {"distance", "similarity"}, optional
        What an edge's ``weight`` is. A similarity suits `skimage.graph.cut_normalized`.
        It is the default method's probability that the two regions are one material,
        to the power of 8, since that function cuts only at weights near 0.
    rank : {0, 1, 2}, optional
        A distance is the rise in SSD if its regions shared a point
        (0), a line (1) or a plane (2). The last two need grey or RGB.
    method, smoothing, homography, transfer, white_level : optional
        How colours are prepared, as in `~skimage_linseg.linear_colour_segmentation`.
    mask : (M, N) array_like of bool, optional
        Only pixels where this is true belong to regions.
    channel_axis : int or None, optional
        The axis of the colour channels.
    alpha : bool, optional
        Whether the fourth of four channels is alpha. False makes it a band. By
        default it is alpha, with a warning if it does not look so.

    Returns
    -------
    skimage.graph.RAG
        4-connected. :doc:`/passes` lists what its nodes and edges carry.

    Examples
    --------
    >>> from skimage import data, segmentation
    >>> from skimage_linseg.graph import build_rag
    >>> image = data.coffee()
    >>> graph = build_rag(image, segmentation.slic(image))
    >>> sum(count for _, count in graph.nodes(data="pixel count"))
    240000
    """
    rank = checks.rank(rank)
    similar = checks.choice("mode", mode, ("distance", "similarity")) == "similarity"
    if similar and (rank or method != "adaptive"):
        raise ValueError(
            "mode='similarity' is the default method's, and weighs all ranks. Leave "
            "out method and rank, or use mode='distance'."
        )
    # The passes will be the user's.
    options = Options.checked(
        method, smoothing, homography, transfer, white_level, passes=[]
    )
    picture = as_picture(image, mask, channel_axis, alpha)
    names, indices = as_labels(labels, picture)
    first = PixelStage.in_memory(picture, options).graph_of_labels(indices)
    first.names = names
    graph = make_rag(first, indices, rank)
    if similar:
        pairs = names.take(first.regions.ends).tolist()
        for pair, weight in zip(pairs, similarities(first).tolist(), strict=True):
            graph.edges[pair]["weight"] = weight
    return graph


def label_image(graph: RAG) -> NDArray[np.int64]:
    """Return the segmentation that a graph now stands for.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass.

    Returns
    -------
    (M, N) ndarray of int
        The name of each pixel's node. Masked pixels get one less than the lowest
        label that the graph began with.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, label_image, merge_regions
    >>> graph = build_rag(np.ones((1, 4, 3)), [[1, 2, 2, 3]])
    >>> merge_regions(graph, [(1, 2)])
    >>> label_image(graph).tolist()
    [[2, 2, 2, 3]]
    """
    context_of(graph)
    if graph.graph["pixels"] is None:
        raise ValueError(
            "A tiled image's graph holds no pixels. Use its nodes and edges alone."
        )
    names, indices = graph.graph["first"].names, graph.graph["pixels"]
    table: NDArray[Any] = np.full(len(names) + 1, names[0] - 1 if len(names) else NONE)
    for node, labels in graph.nodes(data="labels"):
        table[np.searchsorted(names, labels)] = node
    return table[indices]


def default_passes(
    method: str = "adaptive",
    *,
    lock_threshold: float | None = None,
    l_shape_threshold: float | None = None,
    offscale_threshold: float | None = None,
) -> list[Pass]:
    """Return a method's own passes, as a new list to change and give to ``passes=``.

    Parameters
    ----------
    method : {"adaptive", "paper"}, optional
        The method.
    lock_threshold, l_shape_threshold, offscale_threshold : float, optional
        The paper's σG, δL and μB, for ``method="paper"``.

    Returns
    -------
    list of functools.partial
        Each one's ``func`` is a pass of this module.

    Examples
    --------
    >>> from skimage_linseg.graph import default_passes
    >>> for step in default_passes("paper"):
    ...     print(step.func.__name__, step.keywords)
    lock_isolated {'threshold': 1.0}
    merge_by_rank {'rank': 1, 'locked_ends': 0}
    merge_by_rank {'rank': 1, 'locked_ends': 1}
    lock_non_l_shapes {'threshold': 25.0}
    merge_by_rank {'rank': 2, 'locked_ends': 2}
    merge_offscale {'threshold': 230.0, 'l_shape_threshold': 25.0}
    """
    return choose_method(
        method,
        lock_threshold=lock_threshold,
        l_shape_threshold=l_shape_threshold,
        offscale_threshold=offscale_threshold,
    ).passes()
