"""Watch a rule merge a case, and note what it should have said at each round."""

from typing import NamedTuple

import numpy as np

from skimage_linseg._graph.state import RegionGraph
from skimage_linseg._methods.adaptive import rounds
from skimage_linseg._methods.adaptive.rule import Rule
from skimage_linseg._methods.adaptive.view import View

from .cases import Case
from .scenes.chance import Array, Random
from .stakes import costs

# Early rounds are large and easy. One with this many edges is always kept.
_EDGES_KEPT = 160
_GRAVE = 0.2  # a guided rule is kept from merges that cost more


class Example(NamedTuple):
    view: View
    apart: Array  # the share of each edge's stake that lies on keeping it
    stakes: Array


def watch(case: Case, rule: Rule | None, rng: Random) -> list[Example]:
    """Merge freely, or kept from mistakes. With no rule, merge by the truth."""
    graph, examples = RegionGraph(case.regions, case.context), []
    guided = rule is None or rng.random() < 0.4
    eagerness = rng.uniform(-1.5, 0.7)

    def judge(view: View) -> Array:
        chance = min(_EDGES_KEPT / view.ends.shape[1], 1)
        if (kept := rng.random() < chance) or guided:
            if_merged, if_left = costs(case, graph, view)
        if kept:
            compact = view._replace(
                regions=view.regions.astype("f2"), pairs=view.pairs.astype("f2")
            )
            stakes = if_merged + if_left
            apart, stakes = if_merged / (stakes + 1e-9), stakes / chance**0.25
            examples.append(Example(compact, apart.astype("f4"), stakes.astype("f4")))
        if rule is None:
            return np.where(if_merged > if_left, 9, 0.3 * view.pairs[:, 0] - 4)
        log_odds = rule.log_odds(view) - eagerness
        return (
            np.where(if_merged - if_left > _GRAVE, 9, log_odds) if guided else log_odds
        )

    rounds.merge_likely(graph, judge)
    return examples
