"""Watch a rule merge a case, and note what it should have said at each round."""

from typing import NamedTuple

import numpy as np

from skimage_linseg._graph.state import RegionGraph
from skimage_linseg._methods.adaptive import rounds
from skimage_linseg._methods.adaptive.features import View
from skimage_linseg._methods.adaptive.rule import Rule
from skimage_linseg._model.boundary import CONTRAST, CONTRAST_NAMES, LENGTH
from skimage_linseg._model.moments import COUNT

from .cases import Case
from .scenes.chance import Array, Random

# A verdict is worth the share of a true segment that hangs on it, and also:
_SCRAP_STAKE = 0.15  # for a scrap left over
_MISPLACED_STAKE = 0.015  # for a scrap given to the wrong side
_AREA_STAKE = 6.0  # for each whole frame wrongly merged, or wrongly left apart
# In levels. A true boundary that cannot be seen would teach only superstition.
_VISIBLE_STEPS = (1.5, 7)
_FAR_STEP = CONTRAST + CONTRAST_NAMES.index("far step")
# Early rounds are large and easy. One with this many edges is always kept.
_EDGES_KEPT = 130
_MOST_SEGMENTS = 25  # a scene with more counts for hardly more


class Example(NamedTuple):
    view: View
    apart: Array
    stakes: Array


def watch(case: Case, rule: Rule | None, rng: Random) -> list[Example]:
    """Merge freely, or kept from mistakes. With no rule, merge by the truth."""
    graph, examples = RegionGraph(case.regions, case.context), []
    guided = rule is None or rng.random() < 0.4
    eagerness = rng.uniform(-1.5, 0.7)

    def judge(view: View) -> Array:
        apart, stakes = _verdicts(case, graph, view)
        stakes *= min(_MOST_SEGMENTS / case.overlaps.shape[1], 1) ** 0.7
        chance = min(_EDGES_KEPT / len(apart), 1)
        if rng.random() < chance:
            compact = view._replace(
                regions=view.regions.T.astype("f2"), pairs=view.pairs.T.astype("f2")
            )
            examples.append(Example(compact, apart, stakes / np.float32(chance**0.25)))
        if rule is None:
            return np.where(apart, 9, 0.3 * view.pairs[0] - 4)
        log_odds = rule.log_odds(view) - eagerness
        return np.where(apart & (stakes > 0.2), 9, log_odds) if guided else log_odds

    rounds.merge_likely(graph, judge)
    return examples


def _verdicts(case: Case, graph: RegionGraph, view: View) -> tuple[Array, Array]:
    """Return whether each edge is a true boundary, and what a mistake would cost."""
    count, segments = len(graph), case.overlaps.shape[1]
    cells = graph.mapping[case.overlaps.row].astype(int) * segments + case.overlaps.col
    overlaps = np.bincount(cells, case.overlaps.data, count * segments)
    overlaps = overlaps.reshape(count, segments)
    owners, owned = overlaps.argmax(axis=1), overlaps.max(axis=1)
    sizes = graph.regions.moments[:, COUNT]
    whole = np.maximum(overlaps.sum(axis=0)[owners], 1)  # the owner's size
    a, b = view.ends
    apart = owners[a] != owners[b]
    lost = np.maximum(owned[a] / whole[a], np.minimum(sizes[a] / whole[b], 1))
    lost += _AREA_STAKE * sizes[a] / sizes.sum()
    boundaries = graph.regions.boundaries
    step = np.exp(boundaries[:, _FAR_STEP] / boundaries[:, LENGTH])
    if_apart = (lost + _MISPLACED_STAKE) * np.interp(step, _VISIBLE_STEPS, (0.05, 1))
    stakes = np.where(apart, if_apart, lost + _SCRAP_STAKE)
    # A region need join only one neighbour. A mixed one says less, but to let it
    # grow unjudged would turn one mistake into many.
    known = overlaps.sum(axis=1) / sizes
    stakes *= np.sqrt(view.shares[0]) * (owned[a] / sizes[a]) * known[b]
    return apart, stakes.astype(np.float32)
