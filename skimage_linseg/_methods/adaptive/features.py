"""What the rule sees of each region, and of each pair of neighbours.

Sizes are relative to the frame and colours to the white level. Every number comes
from lengths and angles, so it means the same for any bands in any order.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._compile import fixed, formula, kernel
from ..._compile.vectors import (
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
from ..._graph.state import Context
from ..._model.appearance import DARK, brightness, hue_step, norm, tint
from ..._model.boundary import CONTRAST, CONTRAST_NAMES, FAINT_ANGLE, LENGTH
from ..._model.distinct import distinctness
from ..._model.grain import FAINT_GRAIN, MOTTLE, RIMS, fine_grain
from ..._model.lines import ACROSS, ALONG, AXIS, MEAN, NORMAL, OFF_PLANE, fit_lines
from ..._model.moments import COUNT, Table
from ..._regions.edges import Indices
from ..._regions.tables import Regions
from ...colour._homography import Homography, project_bands
from . import surroundings
from .surroundings import TINT_WEIGHT, Floats

# In levels². Variances far below that of rounding to 8 bits are all alike.
_FAINT_VARIANCE = 0.05
_FAINT_ANGLE = 1e-5  # radians²
_FAINT_SPREAD = 0.01  # of a whole scene's colours
# A region with no edges inside counts as holding a faint one, 4 pixels long.
_FAINT_RIM = (4.0, 0.0, 4 * math.log(FAINT_ANGLE))
_SPECK = 2e-5  # of the frame: all smaller regions are alike
_SOLID = 400  # pixels: in absolute terms, all larger regions are alike

# A region's look is its weighted tint, and then so many numbers, log brightness first.
_TRAITS = 7
_CONTRASTS = len(CONTRAST_NAMES)
# The features written here. Those of the surroundings follow, and then the scene's.
_OF_REGION, _OF_PAIR, _OF_SCENE = 18, 34 + _CONTRASTS, 4


class View(NamedTuple):
    """A graph as the rule sees it."""

    regions: Floats  # (regions, features)
    pairs: Floats  # (edges, features)
    ends: Indices  # (2, edges): the smaller region, then the larger
    shares: Floats  # (2, edges): the boundary's share of each end's perimeter
    weights: Floats  # each region's share in the summary of the scene
    distinctness: Floats  # of each pair, which the network is not told

    @property
    def log_shares(self) -> Floats:
        """Each region's share of the frame, which is its first feature."""
        return self.regions[:, 0]


def describe(regions: Regions, context: Context) -> View:
    """Return the features of a graph in which every region has a neighbour."""
    sizes, edges = regions.moments[:, COUNT].copy(), len(regions.ends)
    weights = np.sqrt(sizes, dtype=np.float32)
    view = View(
        np.empty((len(sizes), _OF_REGION + surroundings.OF_REGION + _OF_SCENE), "f4"),
        np.empty((edges, _OF_PAIR + surroundings.OF_PAIR), "f4"),
        np.empty((2, edges), np.int32),
        np.empty((2, edges), np.float32),
        weights / total(weights),
        np.empty(edges, np.float32),
    )
    vectors, variances = fit_lines(regions.moments)
    scene, bands = context.scene, fixed(vectors.shape[-1])
    plain, looks = np.empty((len(sizes), bands)), np.empty((len(sizes), bands + _TRAITS))
    shared = bands, scene.frame, sizes, regions.rims(), vectors, variances, plain, looks
    inverse = context.space.homography.inverse()
    _describe_regions(*shared, inverse, regions.grains, view.regions)
    results = view.ends, view.shares, view.distinctness, view.pairs
    _describe_pairs(*shared, regions.ends, regions.boundaries, *results)
    surroundings.describe(view, (_OF_REGION, _OF_PAIR), sizes, vectors, looks)
    spreads = (math.log(x + _FAINT_SPREAD) for x in (scene.colour, scene.contrast))
    view.regions[:, -_OF_SCENE:] = scene.colourfulness, *spreads, bands > 3
    return view


@kernel
def _describe_regions(
    bands: int,
    frame: float,
    sizes: NDArray[np.float64],
    rims: Table,
    vectors: Table,
    variances: Table,
    plain: Table,
    looks: Table,
    inverse: Homography,
    grains: Table,
    features: Floats,
) -> None:
    for i in range(len(sizes)):
        # Its shape. On the image's border it has less perimeter than a disc.
        size, side = sizes[i], sqrt(sizes[i])
        thickness = size / maximum(rims[i, LENGTH], side)
        share, solid = minimum(size / frame + _SPECK, 1), minimum(size, _SOLID)
        shape = log(join((share, solid, maximum(thickness / side, 0.01))))
        thinness = 1 / (thickness + 0.5)  # high for a strip of mixed pixels

        # Its colours. Shading moves them along their own direction, gloss toward white.
        mean, axis = load(vectors, (i, MEAN), bands), load(vectors, (i, AXIS), bands)
        own_tint, peak = tint(mean), 0.0  # which tells of clipping
        for band in range(bands):
            peak = maximum(peak, mean[band])
        saturation, spread = square(own_tint), load(variances, i, 3)
        cosines = join((dot(axis, mean), total(axis), dot(axis, own_tint)))
        norms = square(mean) + _FAINT_VARIANCE, bands, saturation + _FAINT_ANGLE
        cosines = cosines * cosines / join(norms)
        rest = spread[ALONG] * (1 - join((cosines[0], cosines[1] + cosines[2])))
        spread = join(
            (spread[ALONG] + spread[ACROSS], spread[ACROSS], spread[OFF_PLANE])
        )
        spreads = log(maximum(join((spread, rest)), 0) + _FAINT_VARIANCE)
        store(plain, i, project_bands(inverse, mean, sqrt(bands / 3)))
        plain_level = brightness(load(plain, i, bands))
        levels = log(join((brightness(mean), plain_level)) + DARK)
        colours = levels[0], peak * sqrt(bands / 3) / 255, sqrt(saturation), spreads

        # Its grain, and how dense and strong the edges are that have been merged.
        row = load(grains, i, RIMS)
        fine, coarse = fine_grain(row), row[MOTTLE] / size
        inner = load(grains, (i, RIMS), 3) + join(_FAINT_RIM) - load(rims, i, 3)
        length = maximum(inner[0], 1)  # a user may have lengthened an edge
        texture = join(
            (
                log(join((fine, coarse)) + FAINT_GRAIN),
                join((inner[1], inner[2])) / length,
                sqrt(minimum(length / size, 1)),
            )
        )
        store(looks, i, join((TINT_WEIGHT * own_tint, levels, texture)))
        store(features, i, join((shape, thinness, join(colours), plain_level, texture)))


@kernel
def _describe_pairs(
    bands: int,
    frame: float,
    sizes: NDArray[np.float64],
    rims: Table,
    vectors: Table,
    variances: Table,
    plain: Table,
    looks: Table,
    pairs: Indices,
    boundaries: Table,
    ends: Indices,
    shares: Floats,
    verdicts: Floats,
    features: Floats,
) -> None:
    for edge in range(len(pairs)):
        turned = sizes[pairs[edge, 0]] > sizes[pairs[edge, 1]]
        a, b = pairs[edge, 0 + turned], pairs[edge, 1 - turned]
        length = boundaries[edge, LENGTH]
        share = length / join((rims[a, LENGTH], rims[b, LENGTH]))
        ends[0, edge], ends[1, edge] = a, b
        shares[0, edge], shares[1, edge] = share[0], share[1]

        gap = load(vectors, (a, MEAN), bands) - load(vectors, (b, MEAN), bands)
        spread = total(load(variances, a, 2) + load(variances, b, 2))
        verdicts[edge] = distinctness(sizes[a], sizes[b], square(gap), spread)
        residuals = (
            square(gap),
            _residuals(gap, vectors, variances, a),
            _residuals(gap, vectors, variances, b),
        )
        residuals = log(maximum(join(residuals), 0) + _FAINT_VARIANCE)
        cosine = dot(load(vectors, (a, AXIS), bands), load(vectors, (b, AXIS), bands))

        tint_a = load(looks, a, bands) / TINT_WEIGHT
        tint_b = load(looks, b, bands) / TINT_WEIGHT
        hue = hue_step(tint_a, tint_b)
        tints = log(join((square(tint_a - tint_b), hue * hue)) + _FAINT_ANGLE)
        steps = load(looks, (a, bands), _TRAITS) - load(looks, (b, bands), _TRAITS)
        appearance = join((residuals, abs(cosine), tints, steps, abs(steps)))

        # How different the two look, and how much of that shading cannot explain.
        plain_a, plain_b = load(plain, a, bands), load(plain, b, bands)
        apart = norm(plain_a - plain_b)
        roots = sqrt(join((apart, hue_step(plain_a, plain_b), share)))
        logs = log(join((apart + 1, length / sqrt(frame) + 0.002)))
        contrasts = load(boundaries, (edge, CONTRAST), _CONTRASTS) / length
        store(features, edge, join((appearance, logs[0], roots, logs[1], contrasts)))


@formula
def _residuals(gap: Vector, vectors: Table, variances: Table, region: int) -> Vector:
    """How far a colour `gap` from a region's mean lies from its line and its plane."""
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
    surprise = run * run / (along + 1) + line / (variances[region, ACROSS] + 1)
    return join((line, plane, shading, line + beyond * beyond, surprise))
