"""Greedy merging: always along the cheapest edge.

After a merge, every edge of the new region is costed again. For a hub, a region
with very many neighbours, that would take quadratic time. So a hub's edges are
costed in batches, and any one of them again before it is merged along.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, kernel
from .._model.boundary import LENGTH
from .._model.moments import Table
from .costs import RULE, Costs, edge_cost, edge_costs, region_changed
from .edges import NONE, Indices
from .heap import Heap, cheapest, cost_of, empty_heap, set_cost

_HUB_DEGREE = 512
_RULE_HUB_DEGREE = 64  # the rule costs ten times as much to evaluate
_EDGES_PER_MERGE = 8  # a hub's edges are costed at this average rate
# An outdated edge keeps its turn if its cost rose by less than this factor.
# Otherwise equal edges of a hub could send one another back for ever.
_SLACK = 1.01

_REGION = np.dtype(
    [
        ("head", np.int32),  # of its list of half-edges
        ("degree", np.int32),  # the length of that list
        ("changed", np.int32),  # the number of the merge that last changed it
        ("backlog", np.int32),  # merges since its edges were last costed
        ("link", np.int32),  # its edge to the region being tidied, or NONE
    ]
)


class Stop(NamedTuple):
    """Merging stops before it would pass any of these."""

    max_cost: float = math.inf  # of one merge
    budget: float = math.inf  # of all merges together
    fewest: int = 1  # regions left


class _Adjacency(NamedTuple):
    """Linked lists of half-edges. Edge e has halves 2e and 2e + 1."""

    regions: NDArray[np.void]
    next_half: Indices
    costed: Indices  # the number of merges made when each edge was last costed
    dead: NDArray[np.bool_]  # inside a region, or added to a parallel edge


def merge_greedily(costs: Costs, stop: Stop) -> Indices:
    """Merge until told to stop, and return the merged pairs in order.

    Each region in a pair is named by one of the regions that it began as.
    """
    count, n_edges = len(costs.moments), len(costs.ends)
    regions = np.zeros(count, _REGION)
    regions["head"] = regions["link"] = NONE
    adjacency = _Adjacency(
        regions,
        np.empty(2 * n_edges, np.int32),
        np.zeros(n_edges, np.int32),
        np.zeros(n_edges, bool),
    )
    pairs = np.empty((max(count - max(stop.fewest, 1), 0), 2), np.int32)
    made = _merge(
        costs,
        edge_costs(costs),
        adjacency,
        empty_heap(n_edges),
        float(stop.max_cost),
        float(stop.budget),
        pairs,
    )
    return pairs[:made]


@kernel
def _merge(
    costs: Costs,
    first_costs: Table,
    graph: _Adjacency,
    heap: Heap,
    max_cost: float,
    budget: float,
    pairs: Indices,
) -> int:
    for half in range(len(graph.next_half)):
        _prepend(graph, costs.ends[half >> 1, half & 1], half)
    for edge in range(len(first_costs)):
        set_cost(heap, edge, first_costs[edge])

    hub_degree = _RULE_HUB_DEGREE if costs.criterion.measure == RULE else _HUB_DEGREE
    made = np.int64(0)
    while made < len(pairs):
        cost, edge = cheapest(heap)
        if edge != NONE:
            a, b = _by_degree(costs, graph, edge)
            changed = max(graph.regions[a]["changed"], graph.regions[b]["changed"])
            if graph.costed[edge] < changed:
                _refresh(costs, graph, heap, a, made)
                if cost_of(heap, edge) > cost * _SLACK:
                    continue
                cost = cost_of(heap, edge)
        if edge == NONE or cost > min(max_cost, budget):
            # An outdated edge of a hub may have become cheap enough.
            up_to_date = True
            for region in range(len(graph.regions)):
                if graph.regions[region]["backlog"] > 0:
                    _refresh(costs, graph, heap, region, made)
                    up_to_date = False
            if up_to_date:
                break
            continue

        pairs[made, 0], pairs[made, 1] = a, b
        made += 1
        budget -= cost
        moved = _absorb(costs, graph, heap, a, b)
        grown = graph.regions[b]
        grown["changed"] = made
        grown["backlog"] += 1
        if grown["degree"] <= max(hub_degree, _EDGES_PER_MERGE * grown["backlog"]):
            _refresh(costs, graph, heap, b, made)
        else:
            half = grown["head"]
            for _ in range(moved):  # these are at the head of the list
                set_cost(heap, half >> 1, edge_cost(costs, half >> 1))
                half = graph.next_half[half]
    return made


@formula
def _prepend(graph: _Adjacency, region: int, half: int) -> None:
    graph.next_half[half] = graph.regions[region]["head"]
    graph.regions[region]["head"] = half
    graph.regions[region]["degree"] += 1


@formula
def _by_degree(costs: Costs, graph: _Adjacency, edge: int) -> tuple[int, int]:
    """Return an edge's ends, the one with fewer neighbours first."""
    a, b = np.int64(costs.ends[edge, 0]), np.int64(costs.ends[edge, 1])
    if graph.regions[a]["degree"] > graph.regions[b]["degree"]:
        return b, a
    return a, b


@formula
def _kill(graph: _Adjacency, heap: Heap, edge: int) -> None:
    graph.dead[edge] = True
    set_cost(heap, edge, math.inf)


@formula
def _absorb(costs: Costs, graph: _Adjacency, heap: Heap, gone: int, kept: int) -> int:
    """Move a region's statistics and edges to another. Return how many edges."""
    for column in range(costs.moments.shape[1]):
        costs.moments[kept, column] += costs.moments[gone, column]
    costs.locked_regions[kept] |= costs.locked_regions[gone]
    costs.perimeters[kept] += costs.perimeters[gone]
    moved = 0
    half = np.int64(graph.regions[gone]["head"])
    while half != NONE:
        edge, following = half >> 1, graph.next_half[half]
        if graph.dead[edge]:
            pass
        elif costs.ends[edge, 1 - (half & 1)] == kept:
            costs.perimeters[kept] -= 2 * costs.boundaries[edge, LENGTH]
            _kill(graph, heap, edge)
        else:
            costs.ends[edge, half & 1] = kept
            _prepend(graph, kept, half)
            moved += 1
        half = following
    graph.regions[gone]["backlog"] = 0
    region_changed(costs, kept)
    return moved


@formula
def _refresh(costs: Costs, graph: _Adjacency, heap: Heap, region: int, now: int) -> None:
    """Join a region's parallel edges, drop its dead ones, and cost the rest."""
    own = graph.regions[region]
    half = np.int64(own["head"])
    own["head"], own["degree"], own["backlog"] = NONE, 0, 0
    while half != NONE:
        edge, following = half >> 1, graph.next_half[half]
        if not graph.dead[edge]:
            neighbour = graph.regions[costs.ends[edge, 1 - (half & 1)]]
            twin = neighbour["link"]
            if twin == NONE:
                neighbour["link"] = edge
                _prepend(graph, region, half)
            else:
                for column in range(costs.boundaries.shape[1]):
                    costs.boundaries[twin, column] += costs.boundaries[edge, column]
                costs.locked_edges[twin] |= costs.locked_edges[edge]
                _kill(graph, heap, edge)
        half = following

    half = np.int64(own["head"])
    while half != NONE:
        edge = half >> 1
        graph.regions[costs.ends[edge, 1 - (half & 1)]]["link"] = NONE
        graph.costed[edge] = now
        set_cost(heap, edge, edge_cost(costs, edge))
        half = graph.next_half[half]
