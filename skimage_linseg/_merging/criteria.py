"""What it costs to merge two regions. An infinite cost bars the merge."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, formula_by_type
from .._model.features import PROFILE, Scene, describe_pair, describe_region
from .._model.l_shape import l_shape_gap, stroke_of
from .._model.moments import COUNT, Table, cluster_of
from .._model.rule import fitted_rule, log_odds
from .._model.scene import is_grey
from .._model.ssd import ssd_increment
from .records import Record

_LARGEST_LOG_ODDS = 200.0  # keeps the odds finite


class ByRank(NamedTuple):
    """The rise in SSD from a point, a line or a plane."""

    rank: int
    l_shape_threshold: float = math.inf  # a pair with this gap or more is barred


class ByRule(NamedTuple):
    """The fitted odds that two regions are different materials."""

    rule: NDArray[np.void]  # one record, which is also working memory
    profiles: NDArray[np.void]
    scene: Scene
    size_power: float  # the odds are multiplied by relative size to this power
    max_log_odds: float  # a pair above this is barred


Criterion = ByRank | ByRule


def by_rule(
    count: int, scene: Scene, size_power: float = 0.0, max_log_odds: float = math.inf
) -> ByRule:
    """Return the rule, ready for a graph of `count` regions."""
    return ByRule(
        fitted_rule(is_grey(scene)).copy(),
        np.zeros(count, PROFILE),
        scene,
        float(size_power),
        float(max_log_odds),
    )


def _rank_cost(
    by: ByRank, nodes: NDArray[np.void], edge: Record, contrasts: Table
) -> float:
    a, b = nodes[edge["ends"][0]]["moments"], nodes[edge["ends"][1]]["moments"]
    if by.l_shape_threshold < math.inf:
        gap = l_shape_gap(stroke_of(cluster_of(a)), stroke_of(cluster_of(b)))
        if gap >= by.l_shape_threshold:
            return math.inf
    return ssd_increment(a, b, by.rank)


@formula
def describe_edge(
    by: ByRule, nodes: NDArray[np.void], edge: Record, contrasts: Table
) -> None:
    """Put an edge's features into the rule's working memory."""
    a, b = edge["ends"][0], edge["ends"][1]
    if nodes[a]["moments"][COUNT] > nodes[b]["moments"][COUNT]:
        a, b = b, a
    describe_pair(
        cluster_of(nodes[a]["moments"]),
        cluster_of(nodes[b]["moments"]),
        by.profiles[a],
        by.profiles[b],
        edge["length"],
        contrasts,
        by.scene,
        by.rule[0]["features"],
    )


def _rule_cost(
    by: ByRule, nodes: NDArray[np.void], edge: Record, contrasts: Table
) -> float:
    describe_edge(by, nodes, edge, contrasts)
    score = log_odds(by.rule[0])
    if score > by.max_log_odds:
        return math.inf
    if by.size_power != 0:
        a = nodes[edge["ends"][0]]["moments"][COUNT]
        b = nodes[edge["ends"][1]]["moments"][COUNT]
        score += by.size_power * math.log(a * b / (a + b) / by.scene.frame)
    return math.exp(score if score < _LARGEST_LOG_ODDS else _LARGEST_LOG_ODDS)


def _keep_nothing(by: ByRank, node: Record, region: int) -> None:
    pass


def _keep_profile(by: ByRule, node: Record, region: int) -> None:
    cluster = cluster_of(node["moments"])
    describe_region(cluster, node["perimeter"], by.scene, by.profiles[region])


edge_cost = formula_by_type({ByRank: _rank_cost, ByRule: _rule_cost})
#: Brings what a criterion keeps of a region up to date.
region_changed = formula_by_type({ByRank: _keep_nothing, ByRule: _keep_profile})
