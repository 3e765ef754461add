"""Split the superpixels, for a caller who wants more segments than that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..graph.regions.edges import NONE, Indices
from ..graph.regions.forest import relabel
from ..graph.regions.tables import Regions
from .measure import Window
from .patches import Patch, make_patch, merge_patches
from .plan import Plan
from .swarm import Swarm

_FIRST_CEILING = 1.0  # levels²
_GROWTH = 2.5


class Fineness(NamedTuple):
    """How far to split."""

    density: float  # pieces to a pixel
    side: int | None = None  # of a grid's squares, which no piece is to cross


def split_block(
    window: Window, plan: Plan, coarse: Indices, fineness: Fineness
) -> tuple[Indices, Patch, Indices]:
    """Merge a block's pixels anew, within its regions, down to a fineness.

    Returns the labels of the pieces, their patch, and each one's coarse label.
    """
    valid = coarse != NONE
    owners = coarse[valid]
    labels = np.full(coarse.shape, NONE, np.int32)
    labels[valid] = np.arange(len(owners))
    swarm = Swarm.of_pixels(window, labels, len(owners))
    groups = owners
    if side := fineness.side:
        top, left = divmod(window.origin, window.image_width)
        rows, columns = np.add(valid.nonzero(), [[top], [left]]) // side
        groups = 4 * owners + 2 * (rows & 1) + (columns & 1)
    (a, b), ends = swarm.ends.T, swarm.ends
    swarm.ends = ends.compress(groups.take(a) == groups.take(b), axis=0)
    fewest, ceiling = int(np.ceil(fineness.density * len(owners))), _FIRST_CEILING
    while len(swarm) > fewest and len(swarm.ends):
        swarm.run(ceiling, fewest, spare_distinct=False)
        ceiling *= _GROWTH
    mapping = swarm.mapping
    labels = relabel(labels, mapping)
    parents = np.empty(len(swarm), np.int32)
    parents[mapping] = owners
    most_edges = 3 * len(swarm)  # the graph is planar
    return labels, make_patch(window, plan, labels, len(swarm), most_edges), parents


def join_pieces(
    splits: Sequence[tuple[Patch, Indices]], mappings: Sequence[Indices], plan: Plan
) -> tuple[Regions, list[Indices], Indices]:
    """Return the graph of all pieces, each block's places in it, and their parents.

    `mappings` lead from each block's coarse labels to the regions of the image.
    """
    regions, places = merge_patches([patch for patch, _ in splits], plan, merge=False)
    parents = np.empty(len(regions.moments), np.int32)
    for (_, owners), mapping, own in zip(splits, mappings, places, strict=True):
        parents[own] = mapping[owners]
    return regions, places, parents
