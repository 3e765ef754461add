"""More segments than the pixel stage leaves: split its regions, and merge anew."""

import numpy as np

from ..graph.greedy.criteria import by_points
from ..graph.greedy.merging import Bars, Stop
from ..graph.regions.edges import Indices
from ..graph.regions.forest import join_pairs
from ..graph.regions.tables import Regions
from ..graph.state import RegionGraph
from ..model.moments import COUNT
from ..pixels.finer import Fineness
from ..pixels.source import Leaves
from ..pixels.swarm import Swarm
from .options import Options

# Blocks keep this many times the pieces asked for, so that merging has a choice.
_SPARE = 2
_FINER = 4  # each new try at a count with a least size


def check_room(regions: Regions, options: Options) -> None:
    """Raise if pixels are too few. A small part of the mask is still a segment."""
    wanted, min_size = options.n_segments or 1, options.min_size
    if min_size > 1:
        parts, _ = join_pairs(len(regions.moments), regions.ends)
        sizes = np.bincount(parts, regions.moments[:, COUNT])
        most = int(np.maximum(sizes // min_size, 1).sum())
        if most < min(wanted, sizes.sum()):
            raise _too_few(min_size, f"at most {most}", wanted)


def _too_few(min_size: int, count: object, wanted: int) -> ValueError:
    return ValueError(
        f"min_size={min_size} leaves {count} segments, fewer than "
        f"n_segments={wanted}. Lower one of the two."
    )


def split_leaves(leaves: Leaves, wanted: Fineness) -> tuple[Leaves, Indices]:
    """Return pieces that are at least so fine, and the leaf that holds each."""
    assert leaves.split is not None
    return leaves.split(wanted._replace(density=min(_SPARE * wanted.density, 1.0)))


def merge_pieces(pieces: Regions, parents: Indices, leaves: RegionGraph) -> Indices:
    """Return merges that put the leaves together again, and then the leaves' own."""
    inner = pieces.ends[np.equal(*parents[pieces.ends.T])]
    members = np.empty(len(leaves.mapping), np.int32)
    members[parents] = np.arange(len(parents))
    merges = Swarm.of_regions(pieces.moments, inner).run_to_the_end()
    return np.concatenate([merges, members[leaves.merges]])


def split_to_count(
    leaves: Leaves, graph: RegionGraph, pixel_count: int, wanted: int, min_size: int
) -> tuple[Leaves, Indices]:
    """Return pieces, and merges that pass through `wanted` regions of `min_size`."""
    density = wanted / pixel_count
    while True:
        pieces, parents = split_leaves(leaves, Fineness(density))
        if min_size <= 1:
            return pieces, merge_pieces(pieces.regions, parents, graph)
        fine = RegionGraph(pieces.regions, graph.context)
        small = Bars(smaller_than=min_size)
        fine.merge_greedily(by_points(fine.regions.moments), Stop(), small)
        if len(fine) >= wanted:
            stop = Stop(fewest=wanted)
            fine.merge_greedily(by_points(fine.regions.moments), stop, Bars())
            return pieces, fine.merges
        if len(parents) == pixel_count:
            raise _too_few(min_size, len(fine), wanted)
        density *= _FINER
