"""Greedy merging: always along the cheapest edge.

The queue holds regions, each at the cost of its cheapest edge when it was last
scanned. A new region is scanned at once, so the head of the queue is never
dearer than any edge. If its edge has changed since, it is scanned again.

For a hub, a region with very many neighbours, a scan after each merge would take
quadratic time. So a hub is scanned after a batch of merges, and has its smaller
neighbours queue for its edges. There the order is only nearly greedy.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._base.compile import formula, kernel
from ...._base.compile.memory import prefetch
from ...model.moments import COUNT, N_MOMENTS
from ..regions.edges import NONE, Index, Indices
from .criteria import Criterion, edge_cost, note_merge
from .heap import Entries, full_heap, set_cost
from .records import Records

_HUB_DEGREE = 512
_EDGES_PER_MERGE = 8  # a hub's edges are costed at this average rate
# An edge to a hub keeps its turn if its cost rose by less than this factor.
# Otherwise equal edges could send one another back for ever.
_SLACK = 1.01
_NEAREST_PLACES, _NEAR_PLACES = 5, 21  # the top two and three levels of the heap


class Stop(NamedTuple):
    """Merging stops before it would pass any of these."""

    max_cost: float = math.inf  # of one merge
    budget: float = math.inf  # of all merges together
    fewest: int = 1  # regions left


class Bars(NamedTuple):
    """Which edges cannot be merged along, besides the locked ones."""

    locked_ends: int = 2  # those with more locked regions than this
    smaller_than: float = math.inf  # those without a region of fewer pixels
    largest: float = math.inf  # those whose regions have more pixels together


class _Limits(NamedTuple):
    max_cost: float
    budget: float
    locked_ends: int
    smaller_than: float
    largest: float


def merge_greedily(
    records: Records, criterion: Criterion, stop: Stop, bars: Bars | None = None
) -> Indices:
    """Merge until told to stop, and return the merged pairs in order.

    Each region in a pair is named by one of the regions that it began as.
    """
    bars = bars or Bars()
    count = len(records.nodes)
    limits = _Limits(
        min(float(stop.max_cost), float(np.finfo(float).max)),
        float(stop.budget),
        int(bars.locked_ends),
        float(bars.smaller_than),
        float(bars.largest),
    )
    pairs = np.empty((max(count - max(stop.fewest, 1), 0), 2), np.int32)
    return pairs[: _merge(records, criterion, limits, *full_heap(count), pairs)]


@kernel
def _merge(
    records: Records,
    criterion: Criterion,
    limits: _Limits,
    queue: Entries,
    places: Indices,
    pairs: Indices,
) -> int:
    nodes, edges = records.nodes, records.edges
    for region in range(len(nodes)):
        nodes[region]["head"] = nodes[region]["link"] = NONE
    for half in range(2 * len(edges)):
        edges[half >> 1]["costed"] = NONE
        node = nodes[edges[half >> 1]["ends"][half & 1]]
        edges[half >> 1]["next"][half & 1], node["head"] = node["head"], half
        node["degree"] += 1
    made = int(np.int64(0))
    for region in range(len(nodes)):
        _scan(records, criterion, limits, queue, places, region, made)

    budget = limits.budget
    while made < len(pairs):
        cost, region = queue[0]["cost"], queue[0]["region"]
        if cost > limits.max_cost or cost > budget:
            # An outdated edge of a hub may have become cheap enough.
            up_to_date = True
            for hub in range(len(nodes)):
                if nodes[hub]["backlog"] > 0:
                    _scan(records, criterion, limits, queue, places, hub, made)
                    up_to_date = False
            if up_to_date:
                break
            continue

        _look_ahead(records, queue)
        node = nodes[region]
        other = np.int64(node["partner"])
        if nodes[other]["changed"] > node["queued"]:
            _scan(records, criterion, limits, queue, places, region, made)
            cost, allowed = queue[places[region]]["cost"], cost * _SLACK
            if cost > allowed or cost > limits.max_cost or cost > budget:
                continue
            other = np.int64(node["partner"])
            if nodes[other]["degree"] <= _HUB_DEGREE:
                continue

        gone, kept = region, other
        if nodes[gone]["degree"] > nodes[kept]["degree"]:
            gone, kept = kept, gone
        pairs[made, 0], pairs[made, 1] = gone, kept
        made += 1
        budget -= cost
        prefetch(edges[nodes[kept]["head"] >> 1])
        prefetch(edges[nodes[gone]["head"] >> 1])
        set_cost(queue, places, gone, math.inf)
        _absorb(records, gone, kept)
        grown = nodes[kept]
        grown["changed"] = nodes[gone]["changed"] = made
        grown["backlog"] += 1
        note_merge(criterion, gone, kept)
        degree = grown["degree"]
        if degree <= _HUB_DEGREE or degree <= _EDGES_PER_MERGE * grown["backlog"]:
            _scan(records, criterion, limits, queue, places, kept, made)
        else:
            set_cost(queue, places, kept, math.inf)
    return made


@formula
def _look_ahead(records: Records, queue: Entries) -> None:
    """Start to load the regions whose turn is near, and the edges of the nearest."""
    nodes, edges = records
    for place in range(1, min(_NEAR_PLACES, len(queue))):
        node = nodes[queue[place]["region"]]
        prefetch(node)
        if place < _NEAREST_PLACES and node["head"] != NONE:
            prefetch(edges[node["head"] >> 1])
            prefetch(nodes[node["partner"]])


@formula
def _absorb(records: Records, gone: Index, kept: Index) -> None:
    """Move a region's statistics and edges to another."""
    source, target = records.nodes[gone], records.nodes[kept]
    for column in range(N_MOMENTS):
        target["moments"][column] += source["moments"][column]
    target["locked"] |= source["locked"]
    source["backlog"] = 0
    half = source["head"]
    while half != NONE:
        edge, side = records.edges[half >> 1], half & 1
        following = edge["next"][side]
        if edge["dead"]:
            pass
        elif edge["ends"][1 - side] == kept:
            edge["dead"] = True
        else:
            prefetch(records.nodes[edge["ends"][1 - side]])
            edge["ends"][side] = kept
            edge["next"][side], target["head"] = target["head"], half
            target["degree"] += 1
        half = following


@formula
def _tidy(records: Records, region: Index) -> None:
    """Join a region's parallel edges, drop its dead ones, and set the links."""
    nodes, edges = records
    node = nodes[region]
    half = node["head"]
    node["head"], node["degree"], node["backlog"] = NONE, 0, 0
    while half != NONE:
        edge, side = edges[half >> 1], half & 1
        following = edge["next"][side]
        prefetch(edges[following >> 1])
        if not edge["dead"]:
            neighbour = nodes[edge["ends"][1 - side]]
            twin = neighbour["link"]
            if twin == NONE:
                neighbour["link"] = half >> 1
                edge["next"][side], node["head"] = node["head"], half
                node["degree"] += 1
            else:
                edges[twin]["locked"] |= edge["locked"]
                edges[twin]["costed"] = NONE
                edge["dead"] = True
        half = following


@formula
def _scan(
    records: Records,
    criterion: Criterion,
    limits: _Limits,
    queue: Entries,
    places: Indices,
    region: Index,
    now: int,
) -> None:
    """Cost a region's outdated edges, and queue it for the cheapest."""
    _tidy(records, region)
    nodes, edges = records
    node = nodes[region]
    lowest = math.inf
    half = node["head"]
    while half != NONE:
        edge = edges[half >> 1]
        other = np.int64(edge["ends"][1 - (half & 1)])
        neighbour = nodes[other]
        neighbour["link"] = NONE
        if (edge["costed"] < node["changed"]) | (edge["costed"] < neighbour["changed"]):
            edge["costed"], edge["cost"] = now, math.inf
            own, others = node["moments"][COUNT], neighbour["moments"][COUNT]
            if (
                (not edge["locked"])
                & (int(node["locked"]) + int(neighbour["locked"]) <= limits.locked_ends)
                & ((own < limits.smaller_than) | (others < limits.smaller_than))
                & (own + others <= limits.largest)
            ):
                a, b = edge["ends"][0], edge["ends"][1]
                edge["cost"] = edge_cost(criterion, nodes, a, b)
        if node["degree"] > _HUB_DEGREE and node["degree"] > neighbour["degree"]:
            if edge["cost"] < queue[places[other]]["cost"]:
                neighbour["partner"], neighbour["queued"] = region, now
                set_cost(queue, places, other, edge["cost"])
        elif edge["cost"] < lowest:
            lowest, node["partner"] = edge["cost"], other
        half = edge["next"][half & 1]
    node["queued"] = now
    set_cost(queue, places, region, lowest)
