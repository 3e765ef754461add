"""The fitted rule as a cost for the greedy engine."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._compile import formula
from ..._merging.criteria import COSTS, UPDATES
from ..._merging.records import Record
from ..._model.moments import COUNT, Table, cluster_of
from ..._model.scene import Scene, is_grey
from .features import PROFILE, describe_pair, describe_region
from .rule import fitted_rule, log_odds

_LARGEST_LOG_ODDS = 200.0


class ByRule(NamedTuple):
    """The fitted odds that two regions are different materials."""

    rule: NDArray[np.void]  # one record, which is also working memory
    profiles: NDArray[np.void]
    scene: Scene
    size_power: float  # the odds are multiplied by relative size to this power
    max_log_odds: float  # a pair above this is barred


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


def _keep_profile(by: ByRule, node: Record, region: int) -> None:
    cluster = cluster_of(node["moments"])
    describe_region(cluster, node["perimeter"], by.scene, by.profiles[region])


COSTS[ByRule], UPDATES[ByRule] = _rule_cost, _keep_profile
