"""The graph as a scikit-image RAG, and what its nodes and edges carry."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
from skimage.graph import RAG

from ..model.boundary import CONTRAST, LENGTH
from ..model.l_shape import each_l_shape_gap, each_stroke
from ..model.moments import COUNT, Table, means_of
from ..model.ssd import each_increment
from .names import Names, name_each
from .regions.edges import Indices
from .state import Context, RegionGraph

Attributes = dict[str, Any]

_ADDITIVE = "boundary length", "contrast"  # when edges join


class MomentGraph(RAG):
    """A RAG that stays fit for scikit-image's functions, and notes their merges.

    For that, its nodes are named as ``names.py`` says.
    """

    def fill(
        self,
        names: Sequence[int],
        nodes: list[Attributes],
        ends: Indices,
        edges: list[Attributes],
    ) -> None:
        """Replace all nodes and edges. `ends` are positions among the nodes."""
        kept = dict(self.graph)
        self.clear()
        self.graph.update(kept)
        self.add_nodes_from(zip(names, nodes, strict=True))
        self.add_edges_from(zip(*np.take(names, ends).T.tolist(), edges, strict=True))

    def copy(self) -> "MomentGraph":
        twin: MomentGraph = super().copy()
        twin.graph["merges"] = list(self.graph.get("merges", ()))
        return twin

    def merge_nodes(
        self,
        src: int,
        dst: int,
        weight_func: Callable[..., Attributes] | None = None,
        *arguments: Any,
        **options: Any,
    ) -> int:
        """Also add up our own statistics, of which callbacks need know nothing."""
        refuse_view(self)
        pair = [self.nodes[node]["labels"][0] for node in (src, dst)]
        locked = any(self.nodes[node].get("locked") for node in (src, dst))
        hierarchical = "heap item" in self.adj[src].get(dst, ())

        def weigh(graph: RAG, a: int, b: int, n: int, *more: Any, **named: Any) -> Any:
            parts = [self.adj[n][end] for end in (a, b) if end in self.adj[n]]
            own = {x: sum(part[x] for part in parts) for x in _ADDITIVE}
            own["locked"] = any(part["locked"] for part in parts)
            if weight_func is None:  # as in scikit-image
                return own | {"weight": min(part["weight"] for part in parts)}
            return own | weight_func(graph, a, b, n, *more, **named)

        name: int = super().merge_nodes(src, dst, weigh, *arguments, **options)
        self._add_up(self.nodes[name], locked)
        self.graph["merges"].append(np.array([pair]))
        if not hierarchical:  # only merge_hierarchical is sure to read the new name
            return name
        labels, highest = self.nodes[name]["labels"], self.graph["first"].names[-1]
        (fit,) = fit_names([name], [labels], highest).tolist()
        if fit != name:
            self.add_nodes_from([(fit, self.nodes[name])])
            self.add_edges_from([(fit, *item) for item in self.adj[name].items()])
            super().remove_node(name)
        return fit

    def _add_up(self, node: Attributes, locked: bool) -> None:
        """Bring a merged node up to date, as far as the ``merge_func`` has not."""
        first: RegionGraph = self.graph["first"]
        rows = first.regions.moments[first.names.searchsorted(node["labels"])]
        node["locked"], count = locked, rows[:, COUNT].sum()
        if node.get("pixel count") != count:
            node |= node_attributes(rows.sum(axis=0, keepdims=True), first.context)[0]
        elif node["moments"][COUNT] != count:
            node["moments"] = rows.sum(axis=0)

    def remove_node(self, n: Any) -> None:
        # merge_hierarchical(in_place_merge=False) renames a node by copying it,
        # with no edge data but weights, and then removing the original.
        twin = self.max_id
        if n != twin and n in self and twin in self:
            labels = self.nodes[n].get("labels")
            if labels is not None and labels is self.nodes[twin].get("labels"):
                for neighbour, data in self[n].items():
                    if self.has_edge(twin, neighbour):
                        self[twin][neighbour].update(data)
        super().remove_node(n)


def fit_names(names: Sequence[int], groups: list[list[int]], highest: int) -> Names:
    """Return names for nodes with these labels. Each keeps its own if it may."""
    counts = [len(group) for group in groups]
    owners = np.repeat(np.arange(len(groups), dtype=np.int32), counts)
    labels = np.fromiter(chain(*groups), np.int64, len(owners))
    return name_each(owners, labels, labels == np.repeat(names, counts), highest)


def make_rag(first: RegionGraph, pixels: Indices | None, rank: int = 0) -> RAG:
    """Return a RAG of unmerged regions. `pixels` holds each pixel's position."""
    graph = MomentGraph(first=first, pixels=pixels, merges=[])
    names = first.names.tolist()
    nodes = node_attributes(first.regions.moments, first.context)
    for name, data in zip(names, nodes, strict=True):
        data["labels"], data["locked"] = [name], False
    graph.fill(names, nodes, first.regions.ends, edge_attributes(first, rank))
    graph.max_id = max(names, default=0)
    return graph


def context_of(graph: Any) -> Context:
    """Return a graph's context, or raise if it is not one of ours."""
    if not (isinstance(graph, MomentGraph) and "first" in graph.graph):
        raise TypeError(
            "This needs a graph whose nodes carry moments. "
            "Make one with skimage_linseg.graph.build_rag(image, labels)."
        )
    context: Context = graph.graph["first"].context
    return context


def refuse_view(graph: RAG) -> None:
    """Raise if a graph shares its nodes with another."""
    if nx.is_frozen(graph):
        raise ValueError(
            "This graph is a read-only view, such as subgraph() gives. Use its "
            "copy(), or lock the rest of the whole graph and use that."
        )


def node_attributes(moments: Table, context: Context) -> list[Attributes]:
    """Return what follows from each row of moments."""
    means = context.space.restore(means_of(moments))
    counts = moments[:, COUNT].astype(np.int64).tolist()
    return [
        {"moments": row, "pixel count": n, "mean color": mean, "total color": n * mean}
        for row, n, mean in zip(moments.copy(), counts, means, strict=True)
    ]


def edge_attributes(state: RegionGraph, rank: int = 0) -> list[Attributes]:
    """Return the data of each edge."""
    regions = state.regions
    edges = [
        {"weight": weight, "boundary length": length, "contrast": row, "locked": lock}
        for weight, length, row, lock in zip(
            each_increment(regions.moments, regions.ends, rank).tolist(),
            regions.boundaries[:, LENGTH].astype(np.int64).tolist(),
            regions.boundaries[:, CONTRAST:].copy(),
            state.locked_edges.tolist(),
            strict=True,
        )
    ]
    mark_l_shapes(state, edges)
    return edges


def mark_l_shapes(state: RegionGraph, edges: list[Attributes]) -> None:
    """Mark the edges that pass the L/T check, once that check is in force."""
    if state.l_shape_threshold is not None:
        gaps = each_l_shape_gap(each_stroke(state.regions.moments), state.regions.ends)
        for data, gap in zip(edges, gaps.tolist(), strict=True):
            data["l_shaped"] = gap < state.l_shape_threshold
