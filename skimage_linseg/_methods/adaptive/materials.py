"""Merging by the fitted rule: the heart of the adaptive method."""

from ... import _checks
from ..._graph.editing import Graph, editing
from ..._merging.greedy import Bars, Stop
from .criterion import by_rule

# A merge costs the rule's odds, times the pair's size to one of these powers. The
# size is a·b / (a + b) as a share of the frame, so 1/4 at most. Small pairs go
# first, or else one large region would grow by swallowing its neighbours in turn.
_MATERIAL_POWER = 0.25
GROUP_POWER = 1.0  # for grouping whole materials, above scale 1
_GROUP_SHARE = 0.02  # at scale 2, even odds group a pair of this size


def merge_materials(graph: Graph, scale: float | None = None) -> None:
    """Merge neighbours for as long as they are likely to be one material.

    Each edge is judged alone, from its rises in SSD at each rank, its L-shape
    gap, its boundary's contrast and its regions' shapes. Locked regions and
    locked edges are left as they are.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    scale : float, optional
        Larger gives fewer segments. By default that of the main call, or 1.

    Examples
    --------
    >>> from skimage.segmentation import slic
    >>> from skimage_linseg.evaluation import dichromatic_scene
    >>> from skimage_linseg.graph import build_rag, merge_materials
    >>> image = dichromatic_scene(rng=0).image
    >>> graph = build_rag(image, slic(image, 1000))
    >>> merge_materials(graph)
    >>> len(graph) < 20
    True
    """
    with editing(graph) as state:
        scene = state.context.scene
        if scale is None:
            scale = state.context.scale
        scale = _checks.real("scale", scale, zero=False, infinite=True)
        unlocked = Bars(locked_ends=0)
        # Each scale stops one and the same sequence of merges, so results are nested.
        stop = Stop(scale**2 / 4**_MATERIAL_POWER) if scale < 1 else Stop()
        materials = by_rule(len(state), scene, _MATERIAL_POWER, max_log_odds=0.0)
        state.merge_greedily(materials, stop, unlocked)
        if scale > 1:
            stop = Stop(_GROUP_SHARE**GROUP_POWER * (scale * scale - 1) / 3)
            groups = by_rule(len(state), scene, GROUP_POWER)
            state.merge_greedily(groups, stop, unlocked)
