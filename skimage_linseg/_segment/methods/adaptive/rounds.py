"""Agglomeration in rounds: score every edge, contract the surest, and score again.

The sequence of merges never depends on where it is to stop, so results are nested.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import kernel
from ...graph.regions.edges import NONE, Indices
from ...graph.state import Flags, RegionGraph
from ...model.moments import COUNT
from .features import describe
from .history import with_logits
from .small_objects import outlines_small_object
from .tables import FeatureTables, Floats
from .thresholds import BASE_THRESHOLD, merge_thresholds

#: Returns a logit for each edge: the log odds that its regions are different materials.
EdgeScorer = Callable[[FeatureTables], Floats]
Edges = NDArray[np.intp]

# The first rounds contract only the edges that are this far below their thresholds.
# These are fixed, and not quantiles, so that a change in one corner stays there.
_MARGINS = (-4.0, -2.6, -1.6, -0.8)
# In a round of `group`, a region may take in any number of neighbours that are this
# much smaller, or else just one.
_FRAGMENT = 0.2
# Edges may fall below their thresholds one by one, as along a strip. That must end, so
# all rounds together score at most this many times the edges of the first.
_MOST_WORK = 40
_GROUPING_SHARE = 0.25  # of the edges, in a round of `group`
_OBJECT_COST = math.log(0.11)  # small objects that are set apart last beyond scale 4


class _Scored(NamedTuple):
    """A graph's edges, with their logits in this round."""

    ends: Indices  # (2, edges): the smaller region, then the larger
    sizes: NDArray[np.float64]  # likewise
    tables: FeatureTables  # of the regions that have a neighbour
    logits: Floats
    free: Flags  # of locks

    @property
    def log_odds(self) -> Floats:
        """The logits, shifted so that the base threshold is at even odds."""
        return self.logits - np.float32(BASE_THRESHOLD)


def merge_likely(
    graph: RegionGraph, scorer: EdgeScorer, limit: float = 0.0, slack: float = 0.0
) -> list[Floats]:
    """Contract the edges whose logits are below their thresholds, lowest first.

    It ends early at an edge whose logit, less its threshold, is above `limit`. `slack`
    raises all the thresholds. Returns the costs of each round's merges.
    """
    margins, frame = iter(_MARGINS), graph.context.scene.frame
    paid: list[Floats] = []
    work = _MOST_WORK * len(graph.regions.ends)
    while 0 < len(graph.regions.ends) <= work:
        work -= len(graph.regions.ends)
        scored = _score(graph, scorer)
        tables = scored.tables
        costs = scored.logits - merge_thresholds(tables, graph.context.foreign) - slack
        below = scored.free & (costs < 0)
        below ^= outlines_small_object(graph.regions, tables.distinctness, frame, below)
        for margin in margins:
            if np.count_nonzero(surer := below & (costs < margin)):
                below = surer
                break
        order = _in_order(costs, below)
        if tables.skips_messages and not len(order):  # so score it again, with messages
            graph.regions = with_logits(graph.regions, tables, scored.logits)
            continue
        edges = _in_chains(scored, order)
        paid.append(_join(graph, scored, edges, costs, limit))
        if not 0 < len(paid[-1]) == len(edges):
            break
    return paid


def group(
    graph: RegionGraph, scorer: EdgeScorer, limit: float, heed_locks: bool
) -> list[Floats]:
    """Merge on, likely and small pairs first, until one would pass `limit`.

    A pair costs its odds times a·b / (a + b), as a share of the frame. Otherwise
    one large region would grow by swallowing its neighbours in turn. Returns the costs
    of each round's merges.
    """
    paid: list[Floats] = []
    while len(graph.regions.ends):
        scored = _score(graph, scorer)
        a, b = scored.sizes
        costs = scored.log_odds + np.log(a * b / (a + b) / graph.context.scene.frame)
        allowed = scored.free | (not heed_locks)
        objects = outlines_small_object(
            graph.regions,
            scored.tables.distinctness,
            graph.context.scene.frame,
            allowed,
        )
        costs[objects] = np.logaddexp(costs[objects], _OBJECT_COST)
        order = _in_order(costs, allowed)
        most = math.ceil(_GROUPING_SHARE * min(len(order), len(scored.tables.weights)))
        edges = _without_clashes(scored, order[:most])
        paid.append(_join(graph, scored, edges, costs, limit))
        if not 0 < len(paid[-1]) == len(edges):
            break
    return paid


def absorb_small(graph: RegionGraph, scorer: EdgeScorer, min_size: float) -> None:
    """Merge each small region into its likeliest neighbour, whatever the locks."""
    while (graph.regions.moments[:, COUNT].take(graph.regions.ends) < min_size).any():
        scored = _score(graph, scorer)
        order = _in_order(scored.log_odds, scored.sizes[0] < min_size)
        edges = _without_clashes(scored, order[: (len(order) + 1) // 2])
        _join(graph, scored, edges, scored.log_odds)


def merge_at_once(graph: RegionGraph, scorer: EdgeScorer) -> NDArray[np.float64]:
    """Merge along every free edge, the likeliest first, without scoring again.

    Returns the log odds of each earlier region's likeliest edge.
    """
    lowest = np.full(len(graph), np.inf)
    if len(graph.regions.ends):
        scored = _score(graph, scorer)
        np.minimum.at(lowest, scored.ends.ravel(), np.tile(scored.log_odds, 2))
        order = _in_order(scored.log_odds, scored.free)
        graph.merge(scored.ends.take(order, axis=1).T)
    return lowest


def log_odds_of(graph: RegionGraph, scorer: EdgeScorer) -> Floats:
    """Return, for each edge, the log odds that its regions are different materials."""
    if not len(graph.regions.ends):
        return np.empty(0, np.float32)
    return _score(graph, scorer).log_odds


def _score(graph: RegionGraph, scorer: EdgeScorer) -> _Scored:
    """Compute the features and the logit of every edge."""
    regions = graph.regions
    linked = np.bincount(regions.ends.ravel(), minlength=len(graph)) > 0
    if np.count_nonzero(linked) == len(graph):
        tables = describe(regions, graph.context)
        ends = tables.ends
    else:  # a part of the mask that is one region must not affect the others
        places = np.where(linked, linked.cumsum() - 1, NONE).astype(np.int32)
        tables = describe(regions.merged(places), graph.context)
        ends = np.flatnonzero(linked).astype(np.int32).take(tables.ends)
    locked = graph.locked_edges
    if np.count_nonzero(graph.locked_nodes):
        locked = locked | graph.locked_nodes.take(ends).any(axis=0)
    sizes = regions.moments[:, COUNT].take(ends)
    return _Scored(ends, sizes, tables, scorer(tables), ~locked)


def _in_order(costs: NDArray[np.floating], allowed: Flags) -> Edges:
    """Return the indices of the allowed edges, the cheapest first."""
    (edges,) = allowed.nonzero()
    return edges[costs[edges].argsort(kind="stable")]


def _in_chains(scored: _Scored, order: Edges) -> Edges:
    """Keep each region's first edge to a larger neighbour, whatever that one does.

    So no pair waits on another, and no fragment bridges two large regions.
    """
    owners, places = scored.ends[0].take(order).astype(np.intp), np.arange(len(order))
    firsts = np.full(owners.max(initial=0) + 1, len(order))
    np.minimum.at(firsts, owners, places)
    return order[firsts[owners] == places]


def _without_clashes(scored: _Scored, order: Edges) -> Edges:
    """Keep the edges whose scores will still hold once the earlier ones have merged."""
    pairs = np.ascontiguousarray(scored.ends.take(order, axis=1).T)
    small, large = scored.sizes.take(order, axis=1)
    fates, taken = np.zeros(pairs.max(initial=0) + 1, "i1"), np.empty(len(order), bool)
    _choose_pairs(pairs, small < _FRAGMENT * large, fates, taken)
    return order[taken]


def _join(
    graph: RegionGraph,
    scored: _Scored,
    edges: Edges,
    costs: NDArray[np.floating],
    limit: float = math.inf,
) -> NDArray[Any]:
    """Merge those of these edges that are within the limit, and return their costs."""
    if len(within := edges[costs[edges] <= limit]):
        graph.regions = with_logits(graph.regions, scored.tables, scored.logits)
        graph.merge(scored.ends.take(within, axis=1).T)
    return costs[within]


_UNTOUCHED, _GROWN, _GONE = range(3)


@kernel
def _choose_pairs(
    pairs: Indices, is_fragment: Flags, fates: NDArray[np.int8], taken: Flags
) -> None:
    """Greedy matching, in which one region may take several fragments."""
    for i in range(len(pairs)):
        small, large = pairs[i, 0], pairs[i, 1]
        open_host = (fates[large] == _UNTOUCHED) | (
            (fates[large] == _GROWN) & is_fragment[i]
        )
        taken[i] = (fates[small] == _UNTOUCHED) & open_host
        if taken[i]:
            fates[small], fates[large] = _GONE, _GROWN
