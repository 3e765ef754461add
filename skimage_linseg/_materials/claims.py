"""Which first regions a stroke means, and which it only brushes."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.markers import Marks
from .._model.appearance import norm
from .._model.grain import fine_grain
from .._model.moments import means_of, variances_of
from .._regions.edges import NONE
from .layout import Layout
from .looks import Codes, Floats
from .samples import choose, scattered

_COVERED = 0.4  # of a region: marks on this much of it mean it
# Otherwise this share of them must lie so far inside it, over the frame's side...
_DEEP_SHARE, _DEPTH = 0.35, 0.005
# ...and have its colour: within so many of its standard deviations, and working levels.
_DEVIATIONS, _SLACK = 2.0, 4.0
# Of the frame. The rule may take a smaller region for a speck in its neighbour, so its
# class does not spread from it, unless the class has no other.
_SCRAP = 5e-4
# Rival marks have one colour within so many of their standard deviations, and levels.
_RIVAL_DEVIATIONS, _RIVAL_SLACK = 1.0, 3.0
_POINTS, _MOST_RUNS = 1024, 30_000  # of marks that are looked at, beyond one to a run


class Points(NamedTuple):
    """Some of the marked pixels."""

    places: NDArray[np.intp]  # raster indices
    codes: Codes  # each one's place among the marks' names
    counts: NDArray[np.float64]  # of the pixels that each stands for
    colours: Floats
    claims: Codes


class Claims(NamedTuple):
    """One entry for each first region and class that it holds marks of."""

    regions: Codes
    codes: Codes
    counts: NDArray[np.float64]
    centres: NDArray[np.float64]  # (2, claims): of the marks, in pixels
    meant: NDArray[np.bool_]
    seeds: Codes  # for each region, the class that may spread from it, or NONE
    contested: Codes  # regions that classes of one colour mean
    points: Points


def find_claims(layout: Layout, marks: Marks) -> Claims:
    places, codes, weights = _some_of(marks)
    holders, kinds = layout.regions_at(places), int(codes.max()) + 1
    keys, claims = np.unique(holders * np.int64(kinds) + codes, return_inverse=True)
    regions, classes = np.divmod(keys, kinds)
    counts: NDArray[Any] = np.bincount(claims, weights)
    points = Points(places, codes, weights, layout.colours_at(places), claims)

    def mean(values: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(claims, weights * values) / counts

    (height, width), frame = layout.picture.shape, layout.scene.frame
    rows, columns = np.divmod(places, width)
    depth, deep = max(round(_DEPTH * math.sqrt(frame)), 1), np.ones(len(places), bool)
    for step in (-depth, depth):
        below = (rows + step).clip(0, height - 1), columns
        beside = rows, (columns + step).clip(0, width - 1)
        for others in (layout.positions[below], layout.positions[beside]):
            deep &= (others == holders) | (others == NONE)

    working = layout.space.project(np.ascontiguousarray(points.colours[:, np.newaxis]))
    colours = np.array([mean(plane[0]) for plane in working])
    moments, sizes = layout.graph.regions.moments[regions], layout.sizes[regions]
    allowed = _DEVIATIONS * np.sqrt(variances_of(moments)) + _SLACK
    alike = norm(colours - means_of(moments).T) <= allowed
    meant = (counts >= _COVERED * sizes) | (alike & (mean(deep) >= _DEEP_SHARE))

    def any_of_class(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return (np.bincount(classes, flags) > 0)[classes]

    # A class that means no region, as on a thin stem, takes any that has its colour.
    meant |= alike & ~any_of_class(meant)
    rivals = np.bincount(regions, meant)[regions]
    sole = meant & (rivals == 1)
    spreads = sole & (sizes >= _SCRAP * frame)
    spreads |= sole & ~any_of_class(spreads)
    seeds = np.full(len(layout), NONE)
    seeds[regions[spreads]] = classes[spreads]

    def among_rivals(values: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(regions, meant * values)[regions] / rivals.clip(1)

    gaps = np.square([band - among_rivals(band) for band in colours]).sum(axis=0)
    noise = mean(np.square(working[:, 0] - colours[:, claims]).sum(axis=0))
    noise = np.maximum(
        noise, 3 * fine_grain(layout.graph.regions.grains[regions].T) ** 2
    )
    limit = _RIVAL_DEVIATIONS * np.sqrt(among_rivals(noise)) + _RIVAL_SLACK
    contested = np.unique(
        regions[(rivals > 1) & (2 * np.sqrt(among_rivals(gaps)) < limit)]
    )
    centres = np.array([mean(rows), mean(columns)])
    return Claims(regions, classes, counts, centres, meant, seeds, contested, points)


def _some_of(marks: Marks) -> tuple[NDArray[np.intp], Codes, NDArray[np.float64]]:
    """Look at every run, unless there are very many, so that no small dab is missed."""
    runs, names = np.flatnonzero(marks.values), marks.names
    codes, lengths = names.searchsorted(marks.values[runs]), marks.lengths[runs]
    areas = lengths.astype(np.float64)
    if len(runs) > _MOST_RUNS:
        kept, areas = choose(codes, areas, max(_MOST_RUNS // len(names), 1))
        runs, codes, lengths = runs[kept], codes[kept], lengths[kept]
    wanted = max(_POINTS / len(names), 1) * areas / np.bincount(codes, areas)[codes]
    counts = np.minimum(np.ceil(wanted).astype(np.intp), lengths)
    owners, shares = scattered(counts)
    places = marks.starts[runs][owners] + (shares * lengths[owners]).astype(np.intp)
    return places, codes[owners], (areas / counts)[owners]
