"""Let a classifier merge a graph, and note the right answers at each round.

Fitting on the states that the classifier itself reaches, as in DAgger, teaches it to
mend its own mistakes.
"""

import copy
from typing import NamedTuple

import numpy as np

from skimage_linseg._segment.graph.state import RegionGraph
from skimage_linseg._segment.methods.adaptive import rounds
from skimage_linseg._segment.methods.adaptive.tables import FeatureTables
from skimage_linseg._segment.methods.adaptive.thresholds import merge_thresholds

from ...scenes.chance import Array, Random
from .costs import disagreements, error_costs
from .graphs import LabelledGraph

# Early rounds are large and easy. One with this many edges is always kept.
_EDGES_KEPT = 160
_SLACK = (-0.6, 0.5)  # log odds, so that the classifier serves at other scales too
# In this share of the graphs with no twin, merges that cost more than this are held
# back. Otherwise late rounds would seldom show what had been swallowed early.
_GUIDED, _GRAVE = 0.6, 0.2
_HELD_BACK = 0.3  # log odds past the threshold. More would stand out in the history


class TrainingRound(NamedTuple):
    """One round's features. Each edge has two targets: the truth's, and the twin's."""

    tables: FeatureTables
    apart: Array  # (2, edges): soft targets, which are 1 for keeping the regions apart
    loss_weights: Array  # (2, edges)
    shifts: Array  # (2, edges): added to the logits before the loss


class _Round(NamedTuple):
    graph: RegionGraph
    tables: FeatureTables
    costs: tuple[Array, Array]  # of merging and of not, by the truth
    thresholds: Array
    chance: float  # that it had of being kept


class _Rollout(NamedTuple):
    rounds: list[_Round]
    segments: Array  # of each superpixel, in the end


def roll_out(
    labelled: LabelledGraph, scorer: rounds.EdgeScorer, rng: Random
) -> list[TrainingRound]:
    """Merge a graph, and any twin of it. Return some of their rounds."""
    slack = float(rng.uniform(*_SLACK))
    guided = labelled.twin is None and rng.random() < _GUIDED
    own = _run(labelled, scorer, slack, guided, rng)
    if labelled.twin is None:
        return [_example(kept, None) for kept in own.rounds]
    twin, shared = labelled.twin
    other = _run(twin, scorer, slack, False, rng)
    ways = (own, shared, other), (other, shared.T, own)
    return [
        _example(kept, (pieces, outcome.segments))
        for run, pieces, outcome in ways[: 1 if labelled.twin_is_unshaded else 2]
        for kept in run.rounds
    ]


def by_colour(tables: FeatureTables) -> Array:
    """A scorer to start from, which goes by the gap between the two means."""
    return 1.2 * (tables.edge_feature("log gap") - 5)


def _run(
    labelled: LabelledGraph,
    scorer: rounds.EdgeScorer,
    slack: float,
    guided: bool,
    rng: Random,
) -> _Rollout:
    graph, kept = labelled.graph(), []

    def observed(tables: FeatureTables) -> Array:
        logits, chance = scorer(tables), min(_EDGES_KEPT / len(tables.edges), 1)
        if not ((keep := rng.random() < chance) or guided):
            return logits
        own = error_costs(labelled, graph, tables)
        limits = merge_thresholds(tables, labelled.context.foreign) + slack
        if keep:
            kept.append(_Round(copy.copy(graph), tables, own, limits, chance))
        grave = guided & (np.subtract(*own) > _GRAVE)
        return np.where(grave, np.maximum(logits, limits + _HELD_BACK), logits)

    rounds.merge_likely(graph, observed, slack=slack)
    return _Rollout(kept, graph.mapping)


def _example(kept: _Round, twin: tuple[Array, Array] | None) -> TrainingRound:
    tables = kept.tables
    if_merged, if_left, shifts = np.zeros((3, 2, len(tables.edges)), np.float32)
    if_merged[0], if_left[0] = kept.costs
    if twin is not None:
        if_merged[1], if_left[1] = disagreements(*twin, kept.graph, tables)
        shifts[1] = -kept.thresholds
    totals = if_merged + if_left
    tables = tables._replace(
        regions=tables.regions.astype("f2"), edges=tables.edges.astype("f2")
    )
    weights = totals / kept.chance**0.25
    return TrainingRound(tables, if_merged / (totals + 1e-9), weights, shifts)
