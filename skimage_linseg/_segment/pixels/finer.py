"""Split the superpixels, for a caller who wants more segments than that."""

from collections.abc import Sequence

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


def split_block(
    window: Window, plan: Plan, coarse: Indices, density: float
) -> tuple[Indices, Patch, Indices]:
    """Merge a block's pixels anew, within its regions, down to a density.

    Returns the labels of the pieces, their patch, and each one's coarse label.
    """
    valid = coarse != NONE
    owners = coarse[valid]
    labels = np.full(coarse.shape, NONE, np.int32)
    labels[valid] = np.arange(len(owners))
    swarm = Swarm.of_pixels(window, labels, len(owners))
    swarm.ends = swarm.ends[owners[swarm.ends[:, 0]] == owners[swarm.ends[:, 1]]]
    fewest, ceiling = int(np.ceil(density * len(owners))), _FIRST_CEILING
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
