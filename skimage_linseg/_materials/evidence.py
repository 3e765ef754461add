"""All that speaks for or against each class in each first region."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.appearance import norm
from .._regions.edges import NONE
from .claims import Claims
from .course import Course
from .layout import Layout
from .looks import Codes, Floats
from .paths import FAR, SENSES, WAY
from .pools import LinkPool, SoftPool
from .seeded import Growth

_OWN_PAIR_ROWS, _OWN_CLASS_ROWS = 5 + 2 * SENSES, 4


class Evidence(NamedTuple):
    """Tables for the network. Nothing in them depends on a class's number."""

    pairs: Floats  # (features, classes, regions)
    regions: Floats  # (features, regions)
    classes: Floats  # (features, classes)
    pools: list[LinkPool | SoftPool]
    shares: Floats  # of each region


class Reading(NamedTuple):
    """A picture's first regions, as a course sees them."""

    gain: float
    matrix: Floats  # from the picture's plain colours to the course's
    looks: Floats
    table: Floats  # for the classifiers
    densities: Floats  # (palettes, classes, regions)
    strangeness: Floats  # (palettes, regions): the distance to the nearest look

    @classmethod
    def of(cls, layout: Layout, course: Course, gain: float) -> "Reading":
        units = layout.space.as_stored(np.eye(len(layout.colours), dtype=np.float32))
        matrix = course.levels_of(gain * units)
        colours = np.einsum("ij,jn->in", matrix, layout.colours)
        looks = course.looks_of(colours)
        densities, distances = zip(
            *(x.compare(looks) for x in course.palettes), strict=True
        )
        table = course.classifiers.table(colours, layout.settings)
        return cls(gain, matrix, looks, table, np.array(densities), np.array(distances))


def gather(
    layout: Layout,
    course: Course,
    reading: Reading,
    growth: Growth,
    own: tuple[Claims, Codes] | None,
    trials: Floats,
) -> Evidence:
    """`own` holds the picture's own claims, and the course's codes for theirs."""
    count = len(course.teams)
    margins = _leads(course.classifiers.scores(reading.table))
    densities = reading.densities
    pairs: list[Any] = [
        np.arcsinh(margins / 2),
        densities.clip(-16) / 4,
        np.arcsinh(_leads(densities) / 2),
    ]
    if own is None:
        pairs.append(np.zeros((_OWN_PAIR_ROWS, count, len(layout)), np.float32))
        profiles: Any = np.zeros((_OWN_CLASS_ROWS, count))
    else:
        pairs += _from_marks(layout, growth, *own, count)
        profiles = _of_marks(layout, *own, count)

    looks, scene, examples = (
        reading.looks,
        layout.scene,
        len(course.lessons) - course.own,
    )
    regions: list[Any] = [
        np.log(layout.shares + 1e-5),
        *layout.settings,
        *(np.log(np.bincount(x, layout.shares)[x] + 1e-4) for x in growth.segments),
        looks[-1] - looks[-1] @ layout.shares,
        np.log1p(norm(looks[:-1])),
        np.log1p(layout.colours.mean(axis=0).clip(0)),
        *np.log1p(reading.strangeness),
        growth.odds.clip(-2, 8),
        *(x != NONE for x in growth.reached[:2]),
    ]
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
    classes = [course.profiles, trials, profiles, np.outer(whole, np.ones(count))]
    first = layout.graph.regions
    pools: list[LinkPool | SoftPool] = [
        *(LinkPool.of_neighbours(first, layout.looks, x) for x in (False, True)),
        *(LinkPool.of_segments(x, layout.shares) for x in growth.segments),
        layout.by_looks,
        layout.by_place,
    ]
    return Evidence(
        np.concatenate(pairs, dtype=np.float32),
        np.array(regions, np.float32),
        np.concatenate(classes, dtype=np.float32),
        pools,
        layout.shares.astype(np.float32),
    )


def _leads(scores: Floats) -> Floats:
    """Return (..., classes, regions) less the best score of any other class."""
    if scores.shape[-2] == 1:
        return np.zeros_like(scores)
    first = scores[..., :1, :]
    second = np.full_like(first, -np.inf)
    for row in np.split(scores, scores.shape[-2], axis=-2)[1:]:
        second = np.maximum(second, np.minimum(first, row))
        first = np.maximum(first, row)
    return scores - np.where(scores == first, second, first)


def _from_marks(
    layout: Layout, growth: Growth, claims: Claims, codes: Codes, count: int
) -> list[NDArray[Any]]:
    classes, regions = codes[claims.codes], claims.regions
    held = np.zeros((5, count, len(layout)), np.float32)
    cover = claims.counts / layout.sizes[regions]
    held[0, classes, regions], held[1, classes, regions] = np.sqrt(cover), claims.meant
    for table, reached in zip(held[2:], growth.reached, strict=True):
        table[codes[reached], np.arange(len(layout))] = reached != NONE
    starts = np.tile(FAR, (len(layout), count, 1))
    # Marks that only brush a region start as if from beyond a slight edge.
    near = np.outer(~claims.meant, FAR / 30).astype(np.float32)
    near[:, WAY] = (
        np.hypot(*(claims.centres - layout.centres[:, regions])) / layout.side
    )
    starts[regions, classes] = np.minimum(near, FAR)
    distances = layout.paths.log_distances(starts)
    return [held, distances / 2, np.arcsinh(2 * _leads(-distances))]


def _of_marks(layout: Layout, claims: Claims, codes: Codes, count: int) -> NDArray[Any]:
    """How widely each class's marks lie, and how much they fill what they touch."""
    classes = codes[claims.codes]
    totals = np.bincount(classes, claims.counts, count)

    def means(values: Any) -> NDArray[Any]:
        return np.bincount(classes, claims.counts * values, count) / totals.clip(1e-9)

    spread = np.sum([means(x * x) - means(x) ** 2 for x in claims.centres], 0).clip(0)
    cover = claims.counts / layout.sizes[claims.regions]
    compactness = np.log1p(spread / totals.clip(1))
    return np.array(
        [
            totals > 0,
            np.log1p(50 * np.sqrt(spread) / layout.side),
            compactness,
            means(cover),
        ]
    )
