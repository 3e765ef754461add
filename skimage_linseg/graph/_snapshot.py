"""Hand a graph to compiled code as arrays, and write merges back to it."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from skimage.graph import RAG

from .._merging.criteria import Criterion
from .._merging.edges import NONE, Indices, renumber_edges
from .._merging.forest import join_pairs
from .._merging.greedy import Bars, Stop, edge_costs, merge_greedily
from .._merging.records import as_records
from .._merging.regions import Regions, sum_rows
from .._model.boundary import CONTRAST, LENGTH, N_CONTRASTS
from .._model.moments import COUNT, N_MOMENTS, Table
from ._rag import (
    Attributes,
    check_l_shapes,
    context_of,
    edge_attributes,
    node_attributes,
)


class Snapshot:
    """A graph as arrays. It is out of date once the graph has changed."""

    def __init__(self, graph: RAG) -> None:
        self.graph, self.context = graph, context_of(graph)
        self.names = list(graph)
        self.nodes: list[Attributes] = [data for _, data in graph.nodes(data=True)]
        self.edges: list[Attributes] = []
        index = {name: i for i, name in enumerate(self.names)}
        ends: list[int] = []
        for a, (_, neighbours) in enumerate(graph.adjacency()):
            for name, data in neighbours.items():
                if (b := index[name]) >= a:
                    ends += a, b
                    self.edges.append(data)
        boundaries = np.empty((len(self.edges), CONTRAST + N_CONTRASTS))
        boundaries[:, [LENGTH]] = _table(self.edges, "boundary length", 1)
        boundaries[:, CONTRAST:] = _table(self.edges, "contrast", N_CONTRASTS)
        moments = _table(self.nodes, "moments", N_MOMENTS)
        self.regions = Regions(moments, np.array(ends, "i4").reshape(-1, 2), boundaries)
        self.locked_nodes = _flags(self.nodes, "locked")
        self.locked_edges = _flags(self.edges, "locked")
        loops = self.regions.ends[:, 0] == self.regions.ends[:, 1]
        if (moments[:, COUNT] < 1).any() or loops.any():
            raise ValueError(
                "The graph has an empty region, or an edge from a region to itself. "
                "Change it with skimage_linseg.graph.merge_regions."
            )

    def weigh(self, criterion: Criterion) -> None:
        """Set every edge's weight to its cost."""
        costs = edge_costs(as_records(self.regions), criterion)
        for data, cost in zip(self.edges, costs.tolist(), strict=True):
            data["weight"] = cost

    def merge_greedily(self, criterion: Criterion, stop: Stop, bars: Bars) -> None:
        """Run the compiled merging, and change the graph to match."""
        records = as_records(self.regions, (self.locked_nodes, self.locked_edges))
        self.merge(merge_greedily(records, criterion, stop, bars))

    def merge(self, pairs: Indices) -> None:
        """Merge pairs of neighbours, given by position, in turn."""
        mapping, pairs = join_pairs(len(self.names), pairs)
        if len(pairs) == 0:
            return
        graph, merged = self.graph, self.regions.merged(mapping)
        first_labels = np.array([data["labels"][0] for data in self.nodes])
        graph.graph["merges"] = (*graph.graph.get("merges", ()), first_labels[pairs])

        # A merged region takes the name, and any other data, of its largest part.
        order = np.argsort(self.regions.moments[:, COUNT], kind="stable")
        heirs = _last_of_each(mapping, order)
        nodes = [self.nodes[heir] for heir in heirs]
        labels: list[list[int]] = [[] for _ in heirs]
        for data, group in zip(self.nodes, mapping.tolist(), strict=True):
            labels[group] += data["labels"]
        locked = _any_of_each(mapping, self.locked_nodes).tolist()
        for i, new in enumerate(node_attributes(merged.moments, self.context)):
            nodes[i].update(new, labels=labels[i], locked=locked[i])

        _, rows = renumber_edges(self.regions.ends, mapping)
        longest = _last_of_each(rows, np.argsort(self.regions.boundaries[:, LENGTH]))
        news = edge_attributes(merged, _any_of_each(rows, self.locked_edges))
        edges = [self.edges[old] | new for old, new in zip(longest, news, strict=True)]
        check_l_shapes(graph, merged, edges)

        graph.refill([self.names[heir] for heir in heirs], nodes, merged.ends, edges)


def merge_regions(graph: RAG, pairs: Iterable[tuple[int, int]]) -> None:
    """Merge pairs of neighbouring regions, and keep all statistics right.

    Use this in a pass of your own. Locks do not stop it. Afterwards each edge's
    ``weight`` is its rise in rank-0 SSD.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    pairs : iterable of (int, int)
        Edges of the graph. They may share nodes. One call with many pairs is
        far quicker than many calls. A merged region keeps the name of its
        largest part.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, merge_regions
    >>> graph = build_rag(np.ones((1, 4, 3)), [[1, 2, 2, 3]])
    >>> merge_regions(graph, [(1, 2)])
    >>> dict(graph.nodes(data="labels"))
    {2: [1, 2], 3: [3]}
    """
    snapshot = Snapshot(graph)
    index = {name: i for i, name in enumerate(snapshot.names)}
    positions = []
    for a, b in pairs:
        if not graph.has_edge(a, b):
            raise ValueError(
                f"({a}, {b}) is not an edge of the graph. Only neighbours can merge, "
                "and a merged region goes by the name of its largest part."
            )
        positions.append((index[a], index[b]))
    snapshot.merge(np.array(positions, np.int32))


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


def _flags(items: list[Attributes], key: str) -> NDArray[np.bool_]:
    return np.array([data.get(key, False) for data in items], bool)


def _last_of_each(groups: Indices, order: NDArray[np.intp]) -> list[int]:
    """Return the member of each group that comes last in `order`."""
    places = np.full(groups.max(initial=NONE) + 2, NONE)  # the last is for NONE
    np.maximum.at(places, groups[order], np.arange(len(order)))
    return order[places[:-1]].tolist()


def _any_of_each(groups: Indices, flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return sum_rows(flags[:, None].astype(np.float64), groups)[:, 0] > 0
