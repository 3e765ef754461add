"""Split the first regions, for a caller who wants more segments than that."""

from collections.abc import Sequence

import numpy as np

from .._regions.edges import NONE, Indices, pixel_edges
from .._regions.forest import relabel
from .measure import Window
from .patches import Patch, make_patch
from .plan import Plan
from .rounds import Rounds, ceilings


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
    ends = pixel_edges(labels)
    points = np.ones((len(owners), 4), np.float32)
    points[:, :3] = window.planes[:, *window.block.slices][:, valid].T
    rounds = Rounds(points, ends[owners[ends[:, 0]] == owners[ends[:, 1]]])
    fewest = int(np.ceil(density * len(owners)))
    for ceiling in ceilings(0):
        if len(rounds) <= fewest or not len(rounds.ends):
            break
        rounds.run(ceiling, fewest)
    mapping = rounds.mapping
    labels = relabel(labels, mapping)
    parents = np.empty(len(rounds), np.int32)
    parents[mapping] = owners
    most_edges = 3 * len(rounds)  # the graph is planar
    return labels, make_patch(window, plan, labels, len(rounds), most_edges), parents


def find_parents(parents: Sequence[Indices], places: Sequence[Indices]) -> Indices:
    """Gather the blocks' parents into one table, given each piece's place in it."""
    table = np.empty(sum(map(len, parents)), np.int32)
    table[np.concatenate(places)] = np.concatenate(parents)
    return table
