"""Compute the edge classifier's features, in the order that `tables` names them.

Sizes are relative to the frame and colours to the white level. Apart from the shadow
detector's, every number comes from lengths and angles, so it means the same for any
bands in any order.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...._base.colour.homography import Homography, project_bands
from ...._base.compile import fixed, formula, kernel
from ...._base.compile.vectors import (
    Vector,
    dot,
    join,
    load,
    log,
    maximum,
    minimum,
    sqrt,
    square,
    store,
    total,
)
from ...graph.regions.edges import Indices
from ...graph.regions.tables import Regions
from ...graph.state import Context
from ...model.appearance import DARK, brightness, hue_step, norm, tint
from ...model.boundary import CONTRAST, CONTRAST_NAMES, FAINT_ANGLE, LENGTH
from ...model.distinct import distinctness
from ...model.grain import FAINT_GRAIN, MOTTLE, RIMS, fine_grain
from ...model.lines import ACROSS, ALONG, AXIS, MEAN, NORMAL, OFF_PLANE, fit_lines
from ...model.moments import COUNT, Table
from . import surroundings
from .history import history_features
from .surroundings import TINT_WEIGHT
from .tables import HISTORY, LOG_SHARE, TRAITS, WHOLE_IMAGE, FeatureTables, Floats

# In levels². Variances far below that of rounding to 8 bits are all alike.
_FAINT_VARIANCE = 0.05
_FAINT_ANGLE = 1e-5  # radians²
_FAINT_SPREAD = 0.01  # of a whole scene's colours
# A region with no edges inside counts as holding a faint one, 4 pixels long.
_FAINT_RIM = (4.0, 0.0, 4 * math.log(FAINT_ANGLE))
_SPECK = 2e-5  # of the frame: all smaller regions are alike
_SOLID = 400  # pixels: in absolute terms, all larger regions are alike

# A region's appearance is its weighted tint, and then these, log brightness first.
_TRAITS = len(TRAITS)
_CONTRASTS = len(CONTRAST_NAMES)


def describe(regions: Regions, context: Context) -> FeatureTables:
    """Return the features of a graph in which every region has a neighbour."""
    scene, sizes = context.scene, regions.moments[:, COUNT].copy()
    tables = FeatureTables.empty(sizes, len(regions.ends))
    vectors, variances = fit_lines(regions.moments)
    bands = fixed(vectors.shape[-1])
    # The first kernel notes these for the others: each plain colour and appearance.
    plain = np.empty((len(sizes), bands))
    appearances = np.empty((len(sizes), bands + _TRAITS))
    shared = (
        bands,
        scene.frame,
        sizes,
        regions.rims(),
        vectors,
        variances,
        plain,
        appearances,
    )
    inverse = context.space.homography.inverse()
    _describe_regions(*shared, inverse, regions.grains, tables.regions)
    results = tables.ends, tables.shares, tables.distinctness, tables.edges
    _describe_edges(*shared, tables.regions, regions.ends, regions.boundaries, *results)
    surroundings.describe(tables, sizes, vectors, appearances)
    spreads = (math.log(x + _FAINT_SPREAD) for x in (scene.colour, scene.contrast))
    tables.regions[:, WHOLE_IMAGE:] = (
        scene.colourfulness,
        *spreads,
        bands > 3,
        context.foreign,
    )
    return tables


@kernel
def _describe_regions(
    bands: int,
    frame: float,
    sizes: NDArray[np.float64],
    rims: Table,
    vectors: Table,
    variances: Table,
    plain: Table,
    appearances: Table,
    inverse: Homography,
    grains: Table,
    features: Floats,
) -> None:
    """Fill in each region's own features, and its rows of `plain` and `appearances`."""
    for i in range(len(sizes)):
        # Its shape. On the image's border it has less perimeter than a disc.
        size, side = sizes[i], sqrt(sizes[i])
        thickness = size / maximum(rims[i, LENGTH], side)
        share, solid = minimum(size / frame + _SPECK, 1), minimum(size, _SOLID)
        shape = log(join((share, solid, maximum(thickness / side, 0.01))))
        thinness = 1 / (thickness + 0.5)  # high for a strip of mixed pixels

        # Its colours. Shading moves them along their own direction, gloss toward white.
        mean, axis = load(vectors, (i, MEAN), bands), load(vectors, (i, AXIS), bands)
        own_tint, peak = tint(mean), 0.0  # the highest band tells of clipping
        for band in range(bands):
            peak = maximum(peak, mean[band])
        saturation = square(own_tint)
        cosines = join((dot(axis, mean), total(axis), dot(axis, own_tint)))
        norms = square(mean) + _FAINT_VARIANCE, bands, saturation + _FAINT_ANGLE
        cosines = cosines * cosines / join(norms)
        shading, gloss = cosines[0], cosines[1] + cosines[2]
        along, across = variances[i, ALONG], variances[i, ACROSS]
        unexplained = along * (1 - join((shading, gloss)))
        spreads = join((along + across, across, variances[i, OFF_PLANE], unexplained))
        spreads = log(maximum(spreads, 0) + _FAINT_VARIANCE)
        store(plain, i, project_bands(inverse, mean, sqrt(bands / 3)))
        plain_level = brightness(load(plain, i, bands))
        levels = log(join((brightness(mean), plain_level)) + DARK)
        colours = levels[0], peak * sqrt(bands / 3) / 255, sqrt(saturation), spreads

        # Its grain, and how dense and strong the edges are that have been merged.
        row = load(grains, i, RIMS)
        fine, coarse = fine_grain(row), row[MOTTLE] / size
        inner = load(grains, (i, RIMS), 3) + join(_FAINT_RIM) - load(rims, i, 3)
        length = maximum(inner[0], 1)  # a user may have lengthened an edge
        textures = log(join((fine, coarse)) + FAINT_GRAIN)
        density = sqrt(minimum(length / size, 1))
        texture = join((textures, inner[1] / length, inner[2] / length, density))
        store(appearances, i, join((TINT_WEIGHT * own_tint, levels, texture)))
        store(features, i, join((shape, thinness, join(colours), plain_level, texture)))


@kernel
def _describe_edges(
    bands: int,
    frame: float,
    sizes: NDArray[np.float64],
    rims: Table,
    vectors: Table,
    variances: Table,
    plain: Table,
    appearances: Table,
    regions: Floats,
    pairs: Indices,
    boundaries: Table,
    ends: Indices,
    shares: Floats,
    how_distinct: Floats,
    features: Floats,
) -> None:
    """Order each edge's ends by size, and fill in all but its surroundings."""
    for edge in range(len(pairs)):
        a, b = pairs[edge, 0], pairs[edge, 1]
        a, b = (b, a) if sizes[a] > sizes[b] else (a, b)
        length = boundaries[edge, LENGTH]
        share = length / join((rims[a, LENGTH], rims[b, LENGTH]))
        ends[0, edge], ends[1, edge] = a, b
        shares[0, edge], shares[1, edge] = share[0], share[1]

        gap = load(vectors, (a, MEAN), bands) - load(vectors, (b, MEAN), bands)
        spread = total(load(variances, a, 2) + load(variances, b, 2))
        how_distinct[edge] = distinctness(sizes[a], sizes[b], square(gap), spread)
        residuals = (
            square(gap),
            _residuals(gap, vectors, variances, a),
            _residuals(gap, vectors, variances, b),
        )
        residuals = log(maximum(join(residuals), 0) + _FAINT_VARIANCE)
        cosine = dot(load(vectors, (a, AXIS), bands), load(vectors, (b, AXIS), bands))

        tint_a = load(appearances, a, bands) / TINT_WEIGHT
        tint_b = load(appearances, b, bands) / TINT_WEIGHT
        hue = hue_step(tint_a, tint_b)
        tints = log(join((square(tint_a - tint_b), hue * hue)) + _FAINT_ANGLE)
        steps = load(appearances, (a, bands), _TRAITS) - load(
            appearances, (b, bands), _TRAITS
        )
        differences = join((residuals, abs(cosine), tints, steps, abs(steps)))

        # How far apart the two are, and how much of that shading cannot explain.
        plain_a, plain_b = load(plain, a, bands), load(plain, b, bands)
        apart = norm(plain_a - plain_b)
        roots = sqrt(join((apart, hue_step(plain_a, plain_b), share)))
        logs = log(join((apart + 1, length / sqrt(frame) + 0.002)))
        contrasts = load(boundaries, (edge, CONTRAST), _CONTRASTS) / length
        store(features, edge, join((differences, logs[0], roots, logs[1], contrasts)))
        past = history_features(
            boundaries, edge, regions[a, LOG_SHARE], regions[b, LOG_SHARE]
        )
        store(features, (edge, HISTORY), past)


@formula
def _residuals(gap: Vector, vectors: Table, variances: Table, region: int) -> Vector:
    """Return five squared distances from a colour to a region's models.

    The colour lies `gap` from the region's mean.
    """
    mean, point = load(vectors, (region, MEAN), len(gap)), square(gap)
    run = dot(gap, load(vectors, (region, AXIS), len(gap)))
    rise = dot(gap, load(vectors, (region, NORMAL), len(gap)))
    along, line = variances[region, ALONG], point - run * run
    plane = rise * rise if len(gap) == 3 else line / 3
    # From the line through black and the mean: a shaded matte surface.
    lit = dot(gap, mean)
    shading = point - lit * lit / (square(mean) + _FAINT_VARIANCE)
    # From the nearest point within two deviations: whether the two form an L or a T.
    beyond = maximum(abs(run) - 2 * sqrt(along), 0)
    mahalanobis = run * run / (along + 1) + line / (variances[region, ACROSS] + 1)
    return join((line, plane, shading, line + beyond * beyond, mahalanobis))
