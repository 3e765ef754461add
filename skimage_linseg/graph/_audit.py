"""Check what a user's pass has done to the graph."""

import networkx as nx
import numpy as np
from skimage.graph import RAG

from .._merging.edges import Indices
from .._merging.forest import join_pairs
from .._merging.regions import Regions
from .._model.boundary import LENGTH
from .._model.moments import COUNT
from ._recipes import Pass
from ._snapshot import Snapshot


def run_audited(step: Pass, graph: RAG, leaves: Regions) -> None:
    """Run a pass on a graph that began as `leaves`, labelled from 0.

    Raises unless the graph is still those leaves, merged. Merges that went past
    the graph's record, as through ``merge_hierarchical``, are added to it.
    """
    record, count = graph.graph.get("merges", ()), len(graph)
    returned = step(graph)
    try:
        if isinstance(returned, nx.Graph) and returned is not graph:
            raise ValueError("It returned a new graph. Change the given one in place.")
        inner_edges = _check(graph, leaves, record)
    except (TypeError, ValueError) as error:
        function = getattr(step, "func", step)
        name = getattr(function, "__name__", repr(function))
        raise ValueError(
            f"The pass {name} left the graph inconsistent. {error}"
        ) from None
    added = graph.graph.get("merges", ())[len(record) :]
    if sum(map(len, added)) != count - len(graph):
        graph.graph["merges"] = (*record, inner_edges)


def _check(graph: RAG, leaves: Regions, record: tuple[Indices, ...]) -> Indices:
    """Return the edges between leaves that now lie inside one node."""
    snapshot = Snapshot(graph)
    members = [list(data.get("labels", ())) for data in snapshot.nodes]
    labels = [label for group in members for label in group]
    if not all(members) or sorted(labels) != list(range(len(leaves.moments))):
        raise ValueError(
            "Every label must be in the 'labels' of exactly one node. "
            "Do not add or remove nodes; to leave pixels out, use mask."
        )
    mapping = np.empty(len(labels), np.int32)
    mapping[labels] = np.repeat(np.arange(len(members)), [len(m) for m in members])
    expected, found = leaves.merged(mapping), snapshot.regions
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
    if any((mapping[pairs[:, 0]] != mapping[pairs[:, 1]]).any() for pairs in record):
        raise ValueError("A merge was undone. Drop the pass that made it instead.")
    return inner


def _lengths(regions: Regions) -> dict[tuple[int, ...], float]:
    ends = map(tuple, np.sort(regions.ends, axis=1).tolist())
    return dict(zip(ends, regions.boundaries[:, LENGTH].tolist(), strict=True))
