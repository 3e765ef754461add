"""The network's features: of each superpixel, of each class, and of each such pair."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._segment.graph.regions.edges import NONE
from .._segment.model.appearance import norm
from .colour_features import Codes, Floats
from .geodesics import DISTANCE, FAR, METRICS
from .logistic import MODEL_NAMES
from .model import SAMPLE_FEATURES, FittedModel
from .model_colours import ModelColours
from .overlaps import Overlaps
from .pooling import LinkPool, SoftPool
from .seeded import Growth
from .superpixels import SPATIAL_FEATURES, Superpixels

_DENSITIES = "marked samples", "all samples", "shaded samples"
_NEAR = 0.5  # in colour features: smaller distances to a sample are alike
_STAGES = "sure merges", "default merges", "all merges"
# These are 0 for an image without markers of its own.
_COVER = ("root marked share", "labelled", *(f"reached by {x}" for x in _STAGES))
_OWN_PAIR_FEATURES = (
    *_COVER,
    *(f"log {metric} to marks" for metric in METRICS),
    *(f"margin of {metric} to marks" for metric in METRICS),
)
_OWN_CLASS_FEATURES = ("marked", "log spread of marks", "log sparseness", "mean cover")

#: The rows of each table of `Features`. The weights' file holds them too.
FEATURE_NAMES = {
    "pairs": (
        *(f"margin of {model}" for model in MODEL_NAMES),
        *(f"log density of {samples}" for samples in _DENSITIES),
        *(f"margin of density of {samples}" for samples in _DENSITIES),
        *(f"margin of log distance to {samples}" for samples in _DENSITIES),
        *_OWN_PAIR_FEATURES,
    ),
    "regions": (
        "log share",
        *SPATIAL_FEATURES,
        *(f"log share of segment after {stage}" for stage in _STAGES[:2]),
        "relative brightness",
        "log saturation",
        "log brightness",
        *(f"log distance to {samples}" for samples in _DENSITIES),
        "lowest logit of segment",
        *(f"reached by {stage}" for stage in _STAGES[:2]),
    ),
    "classes": (
        *SAMPLE_FEATURES,
        *_OWN_CLASS_FEATURES,
        "has markers",
        "has examples",
        "log examples",
        "log classes",
        "colourfulness",
        "clarity",
        "log frame",
    ),
}


class Features(NamedTuple):
    """The network's input tables. Nothing in them depends on a class's number."""

    pairs: Floats  # (features, classes, superpixels)
    regions: Floats  # (features, superpixels)
    classes: Floats  # (features, classes)
    pools: list[LinkPool | SoftPool]  # along which messages pass
    shares: Floats  # (superpixels,): of the image's area


def compute_features(
    superpixels: Superpixels,
    model: FittedModel,
    colours: ModelColours,
    growth: Growth,
    own: tuple[Overlaps, Codes] | None,
) -> Features:
    """Return the tables of `FEATURE_NAMES` for one image.

    `own` is for an image with markers of its own: their overlaps, and the model's code
    for each of their classes.
    """
    count, shares = len(model.groups), superpixels.shares
    pairs: list[Any] = [
        np.arcsinh(margins_of(model.logistic.logits(colours.table)) / 2),
        colours.densities.clip(-16) / 4,
        np.arcsinh(margins_of(colours.densities) / 2),
        margins_of(-np.log(colours.distances + _NEAR)),
    ]
    if own is None:
        pairs.append(np.zeros((len(_OWN_PAIR_FEATURES), count, len(shares)), "f4"))
        of_marks: Any = np.zeros((len(_OWN_CLASS_FEATURES), count))
    else:
        pairs += _own_pair_features(superpixels, growth, *own, count)
        of_marks = _own_class_features(superpixels, *own, count)

    tint, brightness = colours.features[:-1], colours.features[-1]
    regions: list[Any] = [
        np.log(shares + 1e-5),
        *superpixels.spatial,
        *(np.log(np.bincount(x, shares)[x] + 1e-4) for x in growth.segments),
        brightness - brightness @ shares,
        np.log1p(norm(tint)),
        np.log1p(superpixels.colours.mean(axis=0).clip(0)),
        *np.log1p(colours.distances.min(axis=1)),
        growth.logits.clip(-2, 8),
        *(x != NONE for x in growth.reached[:2]),
    ]
    scene, examples = superpixels.scene, len(model.examples) - model.own
    # The limits are those of the scenes that the network was fitted on.
    whole = [
        own is not None,
        examples > 0,
        math.log1p(min(examples, 6)),
        math.log(min(count, 12)),
        scene.colourfulness,
        scene.clarity,
        math.log(min(scene.frame, 2**19)),
    ]
    for_all = np.outer(whole, np.ones(count))
    classes = [model.class_features, of_marks, for_all]
    graph = superpixels.graph.regions, superpixels.colour_features
    pools: list[LinkPool | SoftPool] = [
        superpixels.neighbours,
        LinkPool.of_neighbours(*graph, alike=True),
        *(LinkPool.of_segments(x, shares) for x in growth.segments),
        superpixels.by_colour,
        superpixels.by_position,
    ]
    return Features(
        np.concatenate(pairs, dtype=np.float32),
        np.array(regions, np.float32),
        np.concatenate(classes, dtype=np.float32),
        pools,
        shares.astype(np.float32),
    )


def margins_of(scores: Floats) -> Floats:
    """Return (..., classes, n) scores, less the best score of any other class."""
    if scores.shape[-2] == 1:
        return np.zeros_like(scores)
    first = scores[..., :1, :]
    second = np.full_like(first, -np.inf)
    for row in np.split(scores, scores.shape[-2], axis=-2)[1:]:
        second = np.maximum(second, np.minimum(first, row))
        first = np.maximum(first, row)
    return scores - np.where(scores == first, second, first)


def _own_pair_features(
    superpixels: Superpixels,
    growth: Growth,
    overlaps: Overlaps,
    codes: Codes,
    count: int,
) -> list[NDArray[Any]]:
    """How each class's marks cover each superpixel, and how far from it they lie."""
    classes, regions = codes[overlaps.codes], overlaps.regions
    held = np.zeros((len(_COVER), count, len(superpixels)), np.float32)
    cover = overlaps.counts / superpixels.sizes[regions]
    held[0, classes, regions], held[1, classes, regions] = (
        np.sqrt(cover),
        overlaps.labelled,
    )
    for table, reached in zip(held[2:], growth.reached, strict=True):
        table[codes[reached], np.arange(len(superpixels))] = reached != NONE
    starts = np.tile(FAR, (len(superpixels), count, 1))
    # Marks that only touch a region start as if from beyond a slight edge.
    near = np.outer(~overlaps.labelled, FAR / 30).astype(np.float32)
    near[:, DISTANCE] = (
        np.hypot(*(overlaps.centres - superpixels.centres[:, regions]))
        / superpixels.side
    )
    starts[regions, classes] = np.minimum(near, FAR)
    distances = superpixels.geodesics.log_distances(starts)
    return [held, distances / 2, np.arcsinh(2 * margins_of(-distances))]


def _own_class_features(
    superpixels: Superpixels, overlaps: Overlaps, codes: Codes, count: int
) -> NDArray[Any]:
    """How widely each class's marks lie, and how much they fill what they touch."""
    classes = codes[overlaps.codes]
    totals = np.bincount(classes, overlaps.counts, count)

    def means(values: Any) -> NDArray[Any]:
        return np.bincount(classes, overlaps.counts * values, count) / totals.clip(1e-9)

    spread = np.sum([means(x * x) - means(x) ** 2 for x in overlaps.centres], 0).clip(0)
    cover = overlaps.counts / superpixels.sizes[overlaps.regions]
    sparseness = np.log1p(spread / totals.clip(1))
    return np.array(
        [
            totals > 0,
            np.log1p(50 * np.sqrt(spread) / superpixels.side),
            sparseness,
            means(cover),
        ]
    )
