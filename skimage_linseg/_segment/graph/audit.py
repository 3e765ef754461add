"""Check what a user's pass has done to the graph."""

from collections.abc import Callable, Iterable

import networkx as nx
import numpy as np
from skimage.graph import RAG

from ..model.boundary import LENGTH
from ..model.moments import COUNT
from .editing import editing
from .rag import make_rag
from .regions.edges import Indices
from .regions.forest import join_pairs
from .regions.tables import Regions
from .snapshot import Snapshot
from .state import RegionGraph


def run_audited(
    passes: Iterable[Callable[[RAG], object]],
    start: RegionGraph,
    pixels: Indices | None,
) -> RegionGraph:
    """Run a user's passes on a RAG of `start`, whose first names count from 0.

    Raises unless the graph is still those regions, merged, after each.
    """
    first, merges, state = RegionGraph(start.first, start.context), start.merges, start
    graph = make_rag(first, pixels)
    if len(merges):
        with editing(graph) as replay:
            replay.merge(merges)
            replay.regions = start.regions  # with the edges' earlier logits
    for step in passes:
        returned = step(graph)
        try:
            if isinstance(returned, nx.Graph) and returned is not graph:
                raise ValueError(
                    "It returned a new graph. Change the given one in place."
                )
            snapshot = Snapshot(graph)
            merges = np.concatenate([merges, *graph.graph["merges"]])
            inner_edges = _check(snapshot, first.regions, merges)
        except (TypeError, ValueError) as error:
            function = getattr(step, "func", step)
            name = getattr(function, "__name__", repr(function))
            raise ValueError(
                f"The pass {name} left the graph inconsistent. {error}"
            ) from None
        snapshot.write_back(rename=True)
        graph.graph["merges"].clear()
        # Merges that went past the graph's record come last, in raster order.
        _, merges = join_pairs(len(first), np.concatenate([merges, inner_edges]))
        state = snapshot.state
    state.merges = merges
    return state


def _check(snapshot: Snapshot, leaves: Regions, merges: Indices) -> Indices:
    """Return the edges between leaves that now lie inside one node."""
    members = [data["labels"] for data in snapshot.nodes]
    labels = [label for group in members for label in group]
    if sorted(labels) != list(range(len(leaves.moments))):
        raise ValueError(
            "Every label must be in the 'labels' of exactly one node. "
            "Do not add or remove nodes; to leave pixels out, use mask."
        )
    mapping = np.empty(len(labels), np.int32)
    mapping[labels] = np.repeat(np.arange(len(members)), [len(m) for m in members])
    expected, found = leaves.merged(mapping), snapshot.state.regions
    counts = [data.get("pixel count") for data in snapshot.nodes]
    if counts != expected.moments[:, COUNT].tolist() or not np.allclose(
        found.moments, expected.moments, rtol=1e-7
    ):
        raise ValueError(
            "A node's 'moments' or 'pixel count' are not those of its labels. "
            "Merge with skimage_linseg.graph.merge_regions, which adds them up."
        )
    if _lengths(found) != _lengths(expected):
        raise ValueError(
            "The edges are not the boundaries between the regions. Do not add or "
            "remove edges; to keep a pair apart, set its edge's 'locked' to True."
        )
    inner = leaves.ends[mapping[leaves.ends[:, 0]] == mapping[leaves.ends[:, 1]]]
    if len(mapping) - len(join_pairs(len(mapping), inner)[1]) != len(members):
        raise ValueError("A region is in several pieces. Merge only neighbours.")
    if (mapping[merges[:, 0]] != mapping[merges[:, 1]]).any():
        raise ValueError("A merge was undone. Drop the pass that made it instead.")
    return inner


def _lengths(regions: Regions) -> dict[tuple[int, ...], float]:
    ends = map(tuple, np.sort(regions.ends, axis=1).tolist())
    return dict(zip(ends, regions.boundaries[:, LENGTH].tolist(), strict=True))
