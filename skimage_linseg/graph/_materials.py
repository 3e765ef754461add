"""Merging by the fitted rule: the heart of the adaptive method."""

import math

from skimage.graph import RAG

from .. import _checks
from .._merging.criteria import by_rule
from .._merging.greedy import Bars, Stop
from ._snapshot import Snapshot

#: At scale 1, merging stops at these odds that a pair is two materials.
STOP_ODDS = 1.0
#: Past that, whole materials are grouped, and small ones go first: the odds are
#: multiplied by the pair's share of the frame to this power.
SIZE_POWER = 1.0
#: The share at which grouping starts, just above scale 1.
FIRST_SHARE = 1e-3
#: The odds that stop merging go with the scale to this power.
SCALE_POWER = 2.0


def merge_materials(graph: RAG, scale: float | None = None) -> None:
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
    snapshot = Snapshot(graph)
    scene = snapshot.context.scene
    if scale is None:
        scale = snapshot.context.scale
    scale = _checks.real("scale", scale, zero=False, infinite=True)
    factor = math.exp(min(SCALE_POWER * math.log(scale), 700))
    unlocked = Bars(locked_ends=0)
    stop = Stop(STOP_ODDS * min(factor, 1))
    snapshot.merge_greedily(by_rule(len(graph), scene), stop, unlocked)
    if scale > 1:
        stop = Stop(FIRST_SHARE**SIZE_POWER * (factor - 1))
        grouping = by_rule(len(graph), scene, SIZE_POWER)
        Snapshot(graph).merge_greedily(grouping, stop, unlocked)
