"""Turn a scene into examples for the merge rule: features, verdicts and stakes."""

from typing import Any, NamedTuple

import numpy as np
from scenes import Array

from skimage_linseg._compile import kernel
from skimage_linseg._input.forms import as_picture
from skimage_linseg._merging import criteria
from skimage_linseg._merging.forest import join_pairs
from skimage_linseg._merging.greedy import Stop, merge_greedily
from skimage_linseg._merging.records import as_records
from skimage_linseg._merging.regions import Regions, sum_rows
from skimage_linseg._methods import Preparation
from skimage_linseg._model import features
from skimage_linseg._model.scene import describe_scene, is_grey
from skimage_linseg._options import Options
from skimage_linseg._segmentation import _merge_pixels
from skimage_linseg.evaluation import Scene

_SHRINK = 0.6  # of the number of regions, from one look at the graph to the next
_PER_LOOK, _SYNTHETIC_PER_LOOK = 80, 45  # edges
_GUIDE_ODDS = 0.7  # stopping early leaves many scraps to learn from
# A verdict is worth the share of a true segment that hangs on it, and also:
_SCRAP_STAKE, _SYNTHETIC_SCRAP_STAKE = 0.05, 0.12  # for a scrap left over
_MISPLACED_STAKE = 0.01  # for a scrap given to the wrong side
_AREA_STAKE, _GREY_AREA_STAKE = 5, 10  # for each whole frame wrongly merged
# In levels. A true boundary that cannot be seen would teach only superstition.
_VISIBLE_STEPS = (2, 10)


class Case(NamedTuple):
    """A scene's first regions, and how many pixels of each true segment they hold."""

    regions: Regions
    scene: features.Scene
    overlaps: Array
    synthetic: bool


class Examples(NamedTuple):
    features: Array
    apart: Array
    stakes: Array


def join(parts: list[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def prepare(scene: Scene) -> Case:
    """Run the pixel stage."""
    preparation = Preparation.checked("adaptive", None, None, None, None)
    picture = as_picture(scene.image)
    plan, leaves = _merge_pixels(picture, Options.checked(preparation), False, 1)
    moments, labels = leaves.regions.moments, leaves.image(1)
    shape = len(moments), int(scene.truth.max()) + 1
    pairs = labels.astype(np.int64) * shape[1] + scene.truth
    overlaps = np.bincount(pairs.ravel(), minlength=shape[0] * shape[1]).reshape(shape)
    description = describe_scene(moments, plan.frame)
    annotated = overlaps[:, 1:].astype(float)
    return Case(leaves.regions, description, annotated, scene.name == "synthetic")


def collect(case: Case, rule: Array | None, rng: np.random.Generator) -> Examples:
    """Look at the graph as a rule merges it: freely, and kept from mistakes."""
    count, owners = len(case.overlaps), case.overlaps.argmax(axis=1)
    wrong = owners[case.regions.ends[:, 0]] != owners[case.regions.ends[:, 1]]
    parts = []
    for locked, stop in (
        (False, Stop(max_cost=_GUIDE_ODDS if rule is not None else np.inf)),
        (wrong, Stop()),
    ):
        criterion: criteria.Criterion = criteria.ByRank(0)
        if rule is not None:
            criterion = criteria.by_rule(count, case.scene)._replace(rule=rule.copy())
        merges = merge_greedily(
            as_records(case.regions, (False, locked)), criterion, stop
        )
        left = count * _SHRINK ** rng.random()
        while left > count - len(merges) + 1:
            parts.append(_look(case, merges[: count - int(left)], rng))
            left *= _SHRINK
        parts.append(_look(case, merges, rng))
    return join(parts)


def _look(case: Case, merges: Array, rng: np.random.Generator) -> Examples:
    mapping, _ = join_pairs(len(case.overlaps), merges)
    regions, overlaps = case.regions.merged(mapping), sum_rows(case.overlaps, mapping)
    owners, owned = overlaps.argmax(axis=1), overlaps.max(axis=1)
    sizes = regions.moments[:, 0]
    whole = np.maximum(overlaps.sum(axis=0)[owners], 1)  # the owner's size
    a, b = regions.ends.T
    apart = owners[a] != owners[b]
    a, b = np.where(sizes[a] <= sizes[b], [a, b], [b, a])
    lost = np.maximum(owned[a] / whole[a], np.minimum(sizes[a] / whole[b], 1))
    purity = (owned[a] / sizes[a]) * (owned[b] / sizes[b])  # mixed regions say less

    # Keep mostly edges that matter, and partly make up for it in the weights.
    interest = purity * (
        np.sqrt(lost) + np.where(apart, _MISPLACED_STAKE, _SYNTHETIC_SCRAP_STAKE)
    )
    wanted = _SYNTHETIC_PER_LOOK if case.synthetic else _PER_LOOK
    chance = np.minimum(interest * wanted / max(interest.sum(), 1e-9), 1)
    kept = np.flatnonzero(rng.random(len(chance)) < chance)
    rows = np.empty((len(kept), len(features.FEATURE_NAMES)), np.float32)
    _describe(as_records(regions), criteria.by_rule(len(sizes), case.scene), kept, rows)

    area = _GREY_AREA_STAKE if is_grey(case.scene) else _AREA_STAKE * case.synthetic
    if_apart = (lost + _MISPLACED_STAKE + area * sizes[a] / sizes.sum())[kept]
    step = np.exp(rows[:, features.FEATURE_NAMES.index("far step")])
    if_apart *= np.interp(step, _VISIBLE_STEPS, (0, 1))
    scrap = _SYNTHETIC_SCRAP_STAKE if case.synthetic else _SCRAP_STAKE
    stakes = np.where(apart[kept], if_apart, lost[kept] + scrap) * purity[kept]
    return Examples(rows, apart[kept], stakes / np.sqrt(chance[kept]))


@kernel
def _describe(records: Any, by: Any, edges: Array, rows: Array) -> None:
    for region in range(len(records.nodes)):
        criteria.region_changed(by, records.nodes[region], region)
    for row, edge in enumerate(edges):
        contrasts = records.contrasts[edge]
        criteria.describe_edge(by, records.nodes, records.edges[edge], contrasts)
        for column in range(rows.shape[1]):
            rows[row, column] = by.rule[0]["features"][column]
