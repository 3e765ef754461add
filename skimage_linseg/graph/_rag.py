"""The graph, and what its nodes and edges carry."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from skimage.graph import RAG

from .._merging.edges import Indices
from .._merging.regions import Regions
from .._methods import TOLERANCE
from .._model.boundary import CONTRAST, LENGTH
from .._model.features import Scene
from .._model.l_shape import each_l_shape_gap
from .._model.moments import COUNT, Table, mean_of, ward_cost
from .._model.scene import describe_scene
from .._plan import Plan
from ..colour._homography import Homography, project

Attributes = dict[str, Any]


class Context(NamedTuple):
    """What the passes need to know beyond nodes and edges."""

    method: str
    homography: Homography
    scene: Scene
    span: int  # pixels between the nearest samples on the two sides of a boundary
    tolerance: float  # σ0, for the rank merges
    scale: float


class MomentGraph(RAG):
    """A RAG that fills quickly, and keeps edge data when a node is renamed."""

    def refill(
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
        # add_edges_from would copy each dictionary, and take four times as long.
        neighbours: list[dict[int, Attributes]] = [{} for _ in names]
        for a, b, data in zip(*ends.T.tolist(), edges, strict=True):
            neighbours[a][names[b]] = neighbours[b][names[a]] = data
        self._node.update(zip(names, nodes, strict=True))
        self._adj.update(zip(names, neighbours, strict=True))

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


def make_graph(
    regions: Regions,
    labels: Sequence[int],
    plan: Plan,
    method: str,
    tolerance: float = TOLERANCE,
    scale: float = 1.0,
) -> RAG:
    """Return a graph with one node for each label, weighted at rank 0."""
    scene = describe_scene(regions.moments, plan.frame)
    context = Context(
        method, plan.space.homography, scene, plan.reach.span, tolerance, scale
    )
    graph = MomentGraph()
    graph.graph["context"] = context
    nodes = node_attributes(regions.moments, context)
    for label, data in zip(labels, nodes, strict=True):
        data["labels"], data["locked"] = [label], False
    unlocked = np.zeros(len(regions.ends), bool)
    graph.refill(labels, nodes, regions.ends, edge_attributes(regions, unlocked))
    graph.max_id = max(labels, default=0)
    return graph


def context_of(graph: Any) -> Context:
    """Return a graph's context, or raise if it is not one of ours."""
    if not (isinstance(graph, MomentGraph) and "context" in graph.graph):
        raise TypeError(
            "This needs a graph whose nodes carry moments. "
            "Make one with skimage_linseg.graph.build_rag(image, labels)."
        )
    return graph.graph["context"]


def node_attributes(moments: Table, context: Context) -> list[Attributes]:
    """Return what follows from each row of moments."""
    means = np.column_stack(project(context.homography.inverse(), *mean_of(moments.T)))
    counts = moments[:, COUNT].astype(np.int64).tolist()
    return [
        {"moments": row, "pixel count": count, "mean color": mean}
        for row, count, mean in zip(moments, counts, means, strict=True)
    ]


def check_l_shapes(graph: RAG, regions: Regions, edges: list[Attributes]) -> None:
    """Mark the edges that pass the L/T check, once that check is in force."""
    if (threshold := graph.graph.get("l_shape_threshold")) is not None:
        passed = each_l_shape_gap(regions.moments, regions.ends) < threshold
        for data, verdict in zip(edges, passed.tolist(), strict=True):
            data["l_shaped"] = verdict


def edge_attributes(regions: Regions, locked: NDArray[np.bool_]) -> list[Attributes]:
    """Return the data of each edge, weighted at rank 0."""
    a, b = regions.moments[regions.ends[:, 0]].T, regions.moments[regions.ends[:, 1]].T
    weights: Any = ward_cost(a[COUNT], mean_of(a), b[COUNT], mean_of(b))
    return [
        {"weight": weight, "boundary length": length, "contrast": row, "locked": lock}
        for weight, length, row, lock in zip(
            weights.tolist(),
            regions.boundaries[:, LENGTH].astype(np.int64).tolist(),
            regions.boundaries[:, CONTRAST:],
            locked.tolist(),
            strict=True,
        )
    ]
