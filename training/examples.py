"""Watch a rule merge a case, and note what it should have said at each round."""

import copy
from typing import NamedTuple

import numpy as np

from skimage_linseg._graph.state import RegionGraph
from skimage_linseg._methods.adaptive import rounds
from skimage_linseg._methods.adaptive.caution import stops
from skimage_linseg._methods.adaptive.view import View

from .cases import Case
from .scenes.chance import Array, Random
from .stakes import costs, disagreements

# Early rounds are large and easy. One with this many edges is always kept.
_EDGES_KEPT = 160
_EAGERNESS = (-0.6, 0.5)  # log odds, so that the rule serves at other scales too
# In this share of the cases with no twin, the rule is kept from merges that cost more
# than this. Otherwise it would seldom see, in late rounds, what it had swallowed early.
_GUIDED, _GRAVE = 0.6, 0.2
_HELD_BACK = 0.3  # log odds past the stop. Any more would stand out in the rule's past


class Example(NamedTuple):
    """Each edge has two lessons: from the truth, and from the case's twin."""

    view: View
    apart: Array  # (lessons, edges): the share of the stake that lies on keeping it
    stakes: Array
    shifts: Array  # what the rule's log odds are to be read with


class _Round(NamedTuple):
    graph: RegionGraph
    view: View
    costs: tuple[Array, Array]  # of merging and of not, by the truth
    stops: Array
    chance: float  # that it had of being kept


class _Run(NamedTuple):
    rounds: list[_Round]
    segments: Array  # of each first region, in the end


def watch(case: Case, judge: rounds.Judge, rng: Random) -> list[Example]:
    """Merge freely, or kept from mistakes."""
    eagerness = float(rng.uniform(*_EAGERNESS))
    guided = case.twin is None and rng.random() < _GUIDED
    own = _run(case, judge, eagerness, guided, rng)
    if case.twin is None:
        return [_example(kept, None) for kept in own.rounds]
    twin, shared = case.twin
    other = _run(twin, judge, eagerness, False, rng)
    return [
        _example(kept, (pieces, outcome.segments))
        for run, pieces, outcome in ((own, shared, other), (other, shared.T, own))
        for kept in run.rounds
    ]


def by_colour(view: View) -> Array:
    """A judge to start from, which goes by the gap between two means."""
    return 1.2 * (view.pairs[:, 0] - 5)


def _run(
    case: Case, judge: rounds.Judge, eagerness: float, guided: bool, rng: Random
) -> _Run:
    graph, kept = RegionGraph(case.regions, case.context), []

    def watched(view: View) -> Array:
        verdicts, chance = judge(view), min(_EDGES_KEPT / len(view.pairs), 1)
        if not ((keep := rng.random() < chance) or guided):
            return verdicts
        own = costs(case, graph, view)
        limits = stops(view, case.context.foreign) + eagerness
        if keep:
            kept.append(_Round(copy.copy(graph), view, own, limits, chance))
        grave = guided & (np.subtract(*own) > _GRAVE)
        return np.where(grave, np.maximum(verdicts, limits + _HELD_BACK), verdicts)

    rounds.merge_likely(graph, watched, eagerness=eagerness)
    return _Run(kept, graph.mapping)


def _example(kept: _Round, twin: tuple[Array, Array] | None) -> Example:
    view = kept.view
    if_merged, if_left, shifts = np.zeros((3, 2, len(view.pairs)), np.float32)
    if_merged[0], if_left[0] = kept.costs
    if twin is not None:
        if_merged[1], if_left[1] = disagreements(*twin, kept.graph, view)
        shifts[1] = -kept.stops
    stakes = if_merged + if_left
    view = view._replace(
        regions=view.regions.astype("f2"), pairs=view.pairs.astype("f2")
    )
    weights = stakes / kept.chance**0.25
    return Example(view, if_merged / (stakes + 1e-9), weights, shifts)
