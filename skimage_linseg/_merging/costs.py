"""What an edge costs under each criterion, and which edges are barred."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, kernel
from .._model.boundary import LENGTH
from .._model.divergence import kl_divergence
from .._model.features import (
    FEATURE_NAMES,
    PROFILE,
    Scene,
    describe_pair,
    describe_region,
)
from .._model.l_shape import l_shape_gap, stroke_of
from .._model.moments import COUNT, Table, cluster_of
from .._model.rule import Rule, fitted_rule, log_odds
from .._model.ssd import ssd_increment
from .edges import Indices
from .regions import Regions

#: Measures of an edge. Below these, 0, 1 and 2 are the SSD increments by rank.
RULE, L_SHAPE_GAP, DIVERGENCE = 3, 4, 5

_LARGEST_LOG_ODDS = 200.0  # keeps the odds finite


class Criterion(NamedTuple):
    """What merging costs. Each field must have its declared type exactly."""

    measure: int
    scene: Scene = Scene(1.0, 0.0, 0.0)  # for the rule
    size_power: float = 0.0  # the rule's odds are multiplied by size to this power
    locked_ends: int = 2  # an edge with more locked regions than this is barred
    l_shape_threshold: float = math.inf  # an edge with this gap or more is barred
    smaller_than: float = math.inf  # an edge is barred unless one region is smaller


class Costs(NamedTuple):
    """All that is read to cost an edge. Merging changes the arrays."""

    criterion: Criterion
    moments: Table
    boundaries: Table
    ends: Indices
    perimeters: Table
    locked_regions: NDArray[np.bool_]
    locked_edges: NDArray[np.bool_]
    rule: Rule
    profiles: NDArray[np.void]
    features: NDArray[np.float32]  # of the edge last costed by the rule
    hidden: NDArray[np.float32]


def prepare_costs(
    regions: Regions,
    criterion: Criterion,
    locked_regions: NDArray[np.bool_] | None = None,
    locked_edges: NDArray[np.bool_] | None = None,
    rule: Rule | None = None,
) -> Costs:
    """Set up costs on copies of the regions' arrays."""
    count, ends = len(regions.moments), regions.ends
    lengths = np.repeat(regions.boundaries[:, LENGTH], 2)
    rule = rule or fitted_rule()
    return Costs(
        criterion,
        regions.moments.copy(),
        regions.boundaries.copy(),
        ends.copy(),
        np.bincount(ends.ravel(), lengths, count).astype(np.float64),
        np.zeros(count, bool) if locked_regions is None else locked_regions.copy(),
        np.zeros(len(ends), bool) if locked_edges is None else locked_edges.copy(),
        rule,
        np.zeros(count if criterion.measure == RULE else 0, PROFILE),
        np.zeros(len(FEATURE_NAMES), np.float32),
        np.zeros((2, rule.first.shape[1]), np.float32),
    )


def edge_costs(costs: Costs, features: NDArray[np.float32] | None = None) -> Table:
    """Return the cost of every edge, and if asked fill in a row of features each."""
    result = np.empty(len(costs.ends))
    if features is None:
        features = np.empty((0, 0), np.float32)
    _cost_all(costs, result, features)
    return result


def divergences(regions: Regions) -> Table:
    """Return KL(region ‖ neighbour) from each end of each edge."""
    both_ways = []
    for ends in (regions.ends, regions.ends[:, ::-1]):
        costs = prepare_costs(regions._replace(ends=ends), Criterion(DIVERGENCE))
        both_ways.append(edge_costs(costs))
    return np.column_stack(both_ways)


@kernel
def _cost_all(costs: Costs, result: Table, features: NDArray[np.float32]) -> None:
    for region in range(len(costs.moments)):
        region_changed(costs, region)
    for edge in range(len(result)):
        result[edge] = edge_cost(costs, edge)
        for i in range(features.shape[1]):
            features[edge, i] = costs.features[i]


@formula
def region_changed(costs: Costs, region: int) -> None:
    """Bring what is cached for a region up to date."""
    if costs.criterion.measure == RULE:
        describe_region(
            costs.moments[region],
            costs.perimeters[region],
            costs.criterion.scene,
            costs.profiles[region],
        )


@formula
def edge_cost(costs: Costs, edge: int) -> float:
    """Return the cost of merging along an edge; infinite if it is barred."""
    criterion = costs.criterion
    a, b = costs.ends[edge, 0], costs.ends[edge, 1]
    first, second = costs.moments[a], costs.moments[b]
    if (
        costs.locked_edges[edge]
        or costs.locked_regions[a] + costs.locked_regions[b] > criterion.locked_ends
        or min(first[COUNT], second[COUNT]) >= criterion.smaller_than
    ):
        return math.inf
    if criterion.measure == L_SHAPE_GAP or criterion.l_shape_threshold < math.inf:
        gap = l_shape_gap(stroke_of(cluster_of(first)), stroke_of(cluster_of(second)))
        if gap >= criterion.l_shape_threshold:
            return math.inf
        if criterion.measure == L_SHAPE_GAP:
            return gap
    if criterion.measure == DIVERGENCE:
        return kl_divergence(cluster_of(first), cluster_of(second))
    if criterion.measure != RULE:
        return ssd_increment(first, second, criterion.measure)

    if first[COUNT] > second[COUNT]:
        a, b, first, second = b, a, second, first
    describe_pair(
        (cluster_of(first), cluster_of(second)),
        costs.profiles[a],
        costs.profiles[b],
        (costs.perimeters[a], costs.perimeters[b]),
        costs.boundaries[edge],
        criterion.scene,
        costs.features,
    )
    score = log_odds(costs.rule, costs.features, costs.hidden)
    if criterion.size_power != 0:
        size = first[COUNT] * second[COUNT] / (first[COUNT] + second[COUNT])
        score += criterion.size_power * math.log(size / criterion.scene.frame)
    return math.exp(min(score, _LARGEST_LOG_ODDS))
