"""The adaptive method's one pass over the graph."""

import copy
import math

import numpy as np
from numpy.typing import NDArray

from ...._base import checks
from ...graph.editing import Graph, editing
from ...graph.state import RegionGraph
from .edge_classifier import fitted_edge_classifier
from .rounds import EdgeScorer, group, merge_likely

_GROUP_SHARE = 0.02  # of the frame: at scale 2, even odds group a pair of this size


def merge_materials(graph: Graph, scale: float | None = None) -> None:
    """Merge neighbours for as long as they are likely to be one material.

    A fitted classifier scores each edge, from how far each region lies from the
    other's point, line and plane, from their boundary, from the rest of the
    graph, and from its own scores in earlier rounds. Locked regions and locked
    edges are left as they are.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    scale : float, optional
        Larger gives fewer segments, and each holds whole segments of any smaller
        scale. By default that of the main call, or 1.

    Examples
    --------
    Three balls and a wall, from a thousand superpixels:

    >>> from skimage.segmentation import slic
    >>> from skimage_linseg.evaluation import dichromatic_scene
    >>> from skimage_linseg.graph import build_rag, merge_materials
    >>> image = dichromatic_scene(objects=["matte"] * 3, rng=0).image
    >>> graph = build_rag(image, slic(image, 1000))
    >>> merge_materials(graph)
    >>> len(graph)
    4
    """
    merge_materials_by(fitted_edge_classifier().smoothed_logits, graph, scale)


def merge_materials_by(
    scorer: EdgeScorer, graph: Graph, scale: float | None = None
) -> None:
    """Do as `merge_materials` does, with any function that scores edges."""
    with editing(graph) as state:
        scale = state.context.scale if scale is None else scale
        scale = checks.real("scale", scale, zero=False, infinite=True)
        before = copy.copy(state)
        merge_likely(state, scorer, 2 * math.log(min(scale, 1)))
        if len(state) < state.context.finest:
            # The surest merges came first, whatever their size. Levels between are
            # more even, and truer, if the same segments are built small pairs first.
            segments = np.empty(len(before), np.int32)
            segments[before.mapping] = state.mapping
            ends = segments[before.regions.ends]
            before.locked_edges = ends[:, 0] != ends[:, 1]
            group(before, scorer, math.inf, heed_locks=True)
            state.merges = before.merges
        if scale > 1:
            limit = math.log(_GROUP_SHARE * (scale * scale - 1) / 3)
            group(state, scorer, limit, heed_locks=True)


def scales_of_merges(scorer: EdgeScorer, graph: RegionGraph) -> NDArray[np.float64]:
    """Merge to the end, and return the least scale at which each merge is made."""
    likely = np.concatenate([[], *merge_likely(graph, scorer)])
    grouped = np.concatenate([[], *group(graph, scorer, math.inf, heed_locks=True)])
    above = np.sqrt(1 + 3 * np.exp(grouped) / _GROUP_SHARE).clip(np.nextafter(1, 2))
    return np.maximum.accumulate(np.concatenate([np.exp(likely / 2), above]))
