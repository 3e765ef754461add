"""Which superpixels the markers label, and which they only touch.

A stroke often runs a little over the edge of what it was meant for. So it labels a
superpixel only if it covers much of it, or lies well inside it and has its colour.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.input.markers import Marks, places_among
from .._segment.graph.regions.edges import NONE
from .._segment.model.appearance import norm
from .._segment.model.grain import fine_grain
from .._segment.model.moments import means_of, variances_of
from .colour_features import Codes
from .pixels import Pixels
from .sampling import stratified, subsample

_COVERED = 0.4  # of a region: marks on this much of it label it
# Otherwise this share of them must lie so far inside it, over the frame's side...
_DEEP_SHARE, _DEPTH = 0.35, 0.005
# ...and have its colour: within so many of its standard deviations, and working levels.
_DEVIATIONS, _SLACK = 2.0, 4.0
# Of the frame. The edge classifier may take a smaller region for a speck in its
# neighbour, so its class does not spread from it, unless the class has no other.
_SMALLEST_SEED = 5e-4
# Rival marks have one colour within so many of their standard deviations, and levels.
_RIVAL_DEVIATIONS, _RIVAL_SLACK = 1.0, 3.0
_MOST_RUNS = 30_000


class MarkedPixels(NamedTuple):
    """Some of the marked pixels."""

    places: NDArray[np.intp]  # raster indices
    codes: Codes  # each one's place among the marks' names
    counts: NDArray[np.float64]  # of the pixels that each stands for
    overlaps: Codes  # each one's entry in `Overlaps`


class Overlaps(NamedTuple):
    """One entry for each superpixel and class that it holds marks of."""

    regions: Codes
    codes: Codes
    counts: NDArray[np.float64]  # of marked pixels
    centres: NDArray[np.float64]  # (2, overlaps): of the marks, in pixels
    labelled: NDArray[np.bool_]  # whether the class labels the superpixel
    seeds: Codes  # for each region, the class that may spread from it, or NONE
    contested: Codes  # regions that are labelled by classes of one colour
    marked: MarkedPixels


def find_overlaps(pixels: Pixels, marks: Marks, count: int) -> Overlaps:
    """Lay markers on the superpixels, going by about so many of their pixels."""
    places, codes, weights = _some_of(marks, count)
    superpixels, points = pixels.superpixels, pixels.at(places)
    holders, kinds = points.regions, int(codes.max()) + 1
    keys, overlaps = np.unique(holders * np.int64(kinds) + codes, return_inverse=True)
    regions, classes = np.divmod(keys, kinds)
    counts: NDArray[Any] = np.bincount(overlaps, weights)
    marked = MarkedPixels(places, codes, weights, overlaps)

    def mean(values: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(overlaps, weights * values) / counts

    (height, width), frame = pixels.picture.shape, superpixels.scene.frame
    rows, columns = np.divmod(places, width)
    depth, deep = max(round(_DEPTH * math.sqrt(frame)), 1), np.ones(len(places), bool)
    for step in (-depth, depth):
        below = (rows + step).clip(0, height - 1), columns
        beside = rows, (columns + step).clip(0, width - 1)
        for others in (pixels.labels[below], pixels.labels[beside]):
            deep &= (others == holders) | (others == NONE)

    working = superpixels.space.project(
        np.ascontiguousarray(points.colours[:, np.newaxis])
    )
    colours = np.array([mean(plane[0]) for plane in working])
    moments, sizes = (
        superpixels.graph.regions.moments[regions],
        superpixels.sizes[regions],
    )
    allowed = _DEVIATIONS * np.sqrt(variances_of(moments)) + _SLACK
    alike = norm(colours - means_of(moments).T) <= allowed
    labelled = (counts >= _COVERED * sizes) | (alike & (mean(deep) >= _DEEP_SHARE))

    def any_of_class(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return (np.bincount(classes, flags) > 0)[classes]

    # A class that labels no region, as on a thin stem, takes any that has its colour.
    labelled |= alike & ~any_of_class(labelled)
    rivals = np.bincount(regions, labelled)[regions]
    sole = labelled & (rivals == 1)
    spreads = sole & (sizes >= _SMALLEST_SEED * frame)
    spreads |= sole & ~any_of_class(spreads)
    seeds = np.full(len(superpixels), NONE)
    seeds[regions[spreads]] = classes[spreads]

    def among_rivals(values: NDArray[Any]) -> NDArray[np.float64]:
        return np.bincount(regions, labelled * values)[regions] / rivals.clip(1)

    gaps = np.square([band - among_rivals(band) for band in colours]).sum(axis=0)
    noise = mean(np.square(working[:, 0] - colours[:, overlaps]).sum(axis=0))
    noise = np.maximum(
        noise, 3 * fine_grain(superpixels.graph.regions.grains[regions].T) ** 2
    )
    limit = _RIVAL_DEVIATIONS * np.sqrt(among_rivals(noise)) + _RIVAL_SLACK
    contested = np.unique(
        regions[(rivals > 1) & (2 * np.sqrt(among_rivals(gaps)) < limit)]
    )
    centres = np.array([mean(rows), mean(columns)])
    return Overlaps(
        regions, classes, counts, centres, labelled, seeds, contested, marked
    )


def _some_of(
    marks: Marks, count: int
) -> tuple[NDArray[np.intp], Codes, NDArray[np.float64]]:
    """Sample marked pixels, and return their raster indices, codes and weights.

    Every run gives one, unless there are very many, so that no small dab is missed.
    """
    runs, names = np.flatnonzero(marks.values), marks.names
    codes, lengths = places_among(names, marks.values[runs]), marks.lengths[runs]
    areas = lengths.astype(np.float64)
    if len(runs) > _MOST_RUNS:
        kept, areas = subsample(codes, areas, max(_MOST_RUNS // len(names), 1))
        runs, codes, lengths = runs[kept], codes[kept], lengths[kept]
    wanted = max(count / len(names), 1) * areas / np.bincount(codes, areas)[codes]
    counts = np.minimum(np.ceil(wanted).astype(np.intp), lengths)
    owners, shares = stratified(counts)
    places = marks.starts[runs][owners] + (shares * lengths[owners]).astype(np.intp)
    return places, codes[owners], (areas / counts)[owners]
