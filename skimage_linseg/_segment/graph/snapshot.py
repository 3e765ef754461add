"""Read a RAG into arrays, and write what a pass did to them back."""

import numpy as np
from skimage.graph import RAG

from ..model.boundary import CONTRAST, LENGTH
from ..model.moments import COUNT, Table
from .names import largest_of_each
from .rag import (
    Attributes,
    context_of,
    edge_attributes,
    fit_names,
    mark_l_shapes,
    node_attributes,
    refuse_view,
)
from .regions.edges import NONE
from .regions.tables import Regions, sum_rows
from .state import Flags, RegionGraph


class Snapshot:
    """A RAG as arrays, in `state`. It is out of date once the RAG has changed."""

    def __init__(self, graph: RAG) -> None:
        context = context_of(graph)
        refuse_view(graph)
        self._graph = graph
        self.nodes: list[Attributes] = [data for _, data in graph.nodes(data=True)]
        self._edges: list[Attributes] = []
        index = {name: i for i, name in enumerate(graph)}
        ends: list[int] = []
        for a, (_, neighbours) in enumerate(graph.adjacency()):
            for name, data in neighbours.items():
                if (b := index[name]) >= a:
                    ends += a, b
                    self._edges.append(data)
        self._regions = self._read_regions(np.array(ends, np.int32).reshape(-1, 2))
        groups = [data["labels"] for data in self.nodes]
        names = fit_names(list(graph), groups, max(map(max, groups), default=0))
        self.state = RegionGraph(self._regions, context, names)
        self.state.locked_nodes = _flags(self.nodes, "locked")
        self.state.locked_edges = _flags(self._edges, "locked")
        self.state.l_shape_threshold = graph.graph.get("l_shape_threshold")

    def write_back(self, rename: bool = False) -> None:
        """Where nothing has merged, weights stay, and names too unless `rename`.

        Only a user's own call of merge_nodes leaves a name that is not fit.
        """
        graph, state = self._graph, self.state
        graph.graph["l_shape_threshold"] = state.l_shape_threshold
        names = state.names.tolist()
        if len(state.merges):
            graph.graph["merges"].append(state.merges)
            edges = self._merged_edges()
            graph.fill(names, self._merged_nodes(), state.regions.ends, edges)
        else:
            mark_l_shapes(state, self._edges)
            if rename and names != list(graph):
                graph.fill(names, self.nodes, self._regions.ends, self._edges)
        nodes = graph.nodes.values()
        for data, locked in zip(nodes, state.locked_nodes.tolist(), strict=True):
            data["locked"] = locked

    def _read_regions(self, ends: np.ndarray) -> Regions:
        first: Regions = self._graph.graph["first"].regions
        boundaries = np.empty((len(ends), width := first.boundaries.shape[1]))
        boundaries[:, [LENGTH]] = _table(self._edges, "boundary length", 1)
        boundaries[:, CONTRAST:] = _table(self._edges, "contrast", width - 1)
        moments = _table(self.nodes, "moments", first.moments.shape[1])
        if (moments[:, COUNT] < 1).any() or (ends[:, 0] == ends[:, 1]).any():
            raise ValueError(
                "The graph has an empty region, or an edge from a region to itself. "
                "Change it with skimage_linseg.graph.merge_regions."
            )
        if not all(len(data.get("labels", ())) for data in self.nodes):
            raise ValueError("A node has lost its 'labels'. Leave them as they are.")
        return Regions(moments, self._read_grains(), ends, boundaries)

    def _read_grains(self) -> Table:
        """They follow from the labels, so that no merge_func need know of them."""
        first: RegionGraph = self._graph.graph["first"]
        groups = [data["labels"] for data in self.nodes]
        places = np.searchsorted(first.names, [n for group in groups for n in group])
        owners = np.full(len(first) + 1, NONE, np.int32)
        owners[places] = np.repeat(np.arange(len(groups)), [len(g) for g in groups])
        return sum_rows(first.regions.grains, owners, len(groups))

    def _merged_nodes(self) -> list[Attributes]:
        """A merged region keeps any data of the user's from its largest part."""
        state = self.state
        heirs = largest_of_each(state.mapping, self._regions.moments[:, COUNT])
        news = node_attributes(state.regions.moments, state.context)
        nodes = [
            self.nodes[heir] | new | {"labels": []}
            for heir, new in zip(heirs, news, strict=True)
        ]
        for data, group in zip(self.nodes, state.mapping.tolist(), strict=True):
            nodes[group]["labels"] += data["labels"]
        return nodes

    def _merged_edges(self) -> list[Attributes]:
        """A merged edge keeps any data of the user's from its longest part."""
        state = self.state
        before = np.sort(state.mapping[self._regions.ends], axis=1)
        kept = before[:, 0] != before[:, 1]
        keys, wanted = (ends @ [len(state), 1] for ends in (state.regions.ends, before))
        order = np.argsort(keys)
        rows = np.full(len(before), NONE, np.int32)
        rows[kept] = order[np.searchsorted(keys, wanted[kept], sorter=order)]
        longest = largest_of_each(rows, self._regions.boundaries[:, LENGTH])
        news = edge_attributes(state)
        return [self._edges[old] | new for old, new in zip(longest, news, strict=True)]


def _table(items: list[Attributes], key: str, width: int) -> Table:
    try:
        rows = np.array([data[key] for data in items], np.float64)
        if np.isfinite(rows).all():
            return rows.reshape(len(items), width)
    except (KeyError, TypeError, ValueError):
        pass
    raise ValueError(
        f"Part of the graph has lost its {key!r}. Merge regions with "
        "skimage_linseg.graph.merge_regions, which keeps it."
    )


def _flags(items: list[Attributes], key: str) -> Flags:
    return np.array([data.get(key, False) for data in items], bool)
