"""What the rule sees of each region, and of each pair of neighbours.

Sizes are relative to the frame and colours to the white level. Every number comes
from lengths and angles, so it means the same for any bands in any order.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model import grain
from ..._model.appearance import (
    DARK,
    Colours,
    brightness,
    dot,
    hue_step,
    norm,
    square,
    tint,
    total,
)
from ..._model.boundary import CONTRAST, FAINT_ANGLE, LENGTH
from ..._model.lines import Lines, fit_lines
from ..._model.moments import COUNT, Table
from ..._model.scene import Scene
from ..._regions.edges import Indices
from ..._regions.tables import Regions
from . import surroundings
from .surroundings import Places, at

Floats = NDArray[np.float32]

# In levels². Variances far below that of rounding to 8 bits are all alike.
_FAINT_VARIANCE = 0.05
_FAINT_ANGLE = 1e-5  # radians²
_FAINT_SPREAD = 0.01  # of a whole scene's colours
# A region with no edges inside counts as holding a faint one, of this many pixels.
_FAINT_RIM = np.array([[1.0], [0.0], [math.log(FAINT_ANGLE)]]) * 4
_SPECK = 2e-5  # of the frame: all smaller regions are alike
_SOLID = 400  # pixels: in absolute terms, all larger regions are alike


class View(NamedTuple):
    """A graph as the rule sees it."""

    regions: Floats  # (features, regions)
    pairs: Floats  # (features, edges)
    ends: Indices  # (2, edges): the smaller region, then the larger
    shares: Floats  # (2, edges): the boundary's share of each end's perimeter
    weights: Floats  # each region's share in the summary of the scene

    @property
    def log_shares(self) -> Floats:
        """Each region's share of the frame, which is its first feature."""
        return self.regions[0]


def describe(regions: Regions, scene: Scene) -> View:
    """Return the features of a graph in which every region has a neighbour."""
    sizes = regions.moments[:, COUNT].astype(np.float32)
    # Any narrower, they would be widened for every lookup.
    ends = np.ascontiguousarray(regions.ends.T, np.intp)
    ends += (ends[::-1] - ends) * np.greater(*sizes[ends])
    boundaries = np.ascontiguousarray(regions.boundaries.T, np.float32)
    lengths = boundaries[LENGTH]
    rims = grain.rims(regions.ends, regions.boundaries, len(sizes))
    perimeters = rims[0].astype(np.float32)
    shares = lengths / perimeters[ends]
    weights = np.sqrt(sizes)
    weights /= weights.sum()

    lines = fit_lines(regions.moments)
    tints, levels = tint(lines.means), np.log(brightness(lines.means) + DARK)
    textures = _textures(regions.grains, rims, sizes)
    plain = scene.unproject(lines.means)
    plain_level = brightness(plain)
    scalars = np.array([levels, np.log(plain_level + DARK), *textures])
    around = surroundings.describe(lines.means, tints, levels, sizes, ends, shares)
    of_regions = [
        *_shapes(sizes, perimeters, scene),
        *_colours(lines, tints, levels),
        plain_level,
        *textures,
        *around.regions,
        *_of_scene(scene, len(plain)).repeat(len(sizes), axis=1),
    ]
    of_pairs = [
        *_residuals(lines, ends),
        *_appearances(at(tints, ends), at(scalars, ends)),
        *_plain_gaps(at(plain, ends)),
        *np.sqrt(shares),
        np.log(lengths / math.sqrt(scene.frame) + 0.002),
        *(boundaries[CONTRAST:] / lengths),
        *around.pairs,
    ]
    tables = np.array(of_regions, "f4"), np.array(of_pairs, "f4")
    return View(*tables, ends.astype(np.int32), shares, weights)


def _log_variances(variances: Any) -> Floats:
    return np.log(np.maximum(variances, 0) + _FAINT_VARIANCE)


def _shapes(sizes: Floats, perimeters: Floats, scene: Scene) -> list[Floats]:
    # A region on the image's border has less perimeter than a disc of its size.
    side = np.sqrt(sizes)
    thickness = sizes / np.maximum(perimeters, side)
    return [
        np.log(np.minimum(sizes / scene.frame + _SPECK, 1)),
        np.log(np.minimum(sizes, _SOLID)),
        np.log(np.maximum(thickness / side, 0.01)),
        1 / (thickness + 0.5),  # high for a strip of mixed pixels
    ]


def _colours(lines: Lines, tints: Colours, levels: Floats) -> list[Floats]:
    means, axes, bands = lines.means, lines.axes, len(lines.means)
    # Shading moves a colour along its own direction, and gloss toward white.
    shading = dot(axes, means) ** 2 / (square(means) + _FAINT_VARIANCE)
    saturation = square(tints)
    gloss = total(axes) ** 2 / bands + dot(axes, tints) ** 2 / (
        saturation + _FAINT_ANGLE
    )
    return [
        levels,
        means.max(axis=0) * (math.sqrt(bands / 3) / 255),  # tells of clipping
        np.sqrt(saturation),
        *_log_variances(
            [
                lines.along + lines.across,
                lines.across,
                lines.off_plane,
                lines.along * (1 - shading),
                lines.along * (1 - gloss),
            ]
        ),
    ]


def _textures(grains: Table, rims: Table, sizes: Floats) -> Floats:
    """The grain, and how dense and strong the edges are that have been merged."""
    inner = grains[:, grain.RIMS :].T + _FAINT_RIM - rims
    inner[0] = np.maximum(inner[0], 1)  # a user may have lengthened an edge
    rows = [*grain.textures(grains, sizes), *(inner[1:] / inner[0])]
    return np.array([*rows, np.sqrt(np.minimum(inner[0] / sizes, 1))], np.float32)


def _of_scene(scene: Scene, bands: int) -> Floats:
    spreads = (math.log(x + _FAINT_SPREAD) for x in (scene.colour, scene.contrast))
    return np.array([scene.colourfulness, *spreads, bands > 3], "f4")[:, np.newaxis]


def _plain_gaps(plain: Colours) -> list[Floats]:
    """How different two regions look, and how much of that shading cannot explain."""
    small, large = plain[:, 0], plain[:, 1]
    gap, turn = norm(small - large), hue_step(small, large)
    return [np.log(gap + 1), np.sqrt(gap), np.sqrt(turn)]


def _residuals(lines: Lines, ends: Places) -> list[Floats]:
    """How far each region's mean lies from the other's point, line and plane."""
    means, axes = at(lines.means, ends), at(lines.axes, ends)
    along, across = lines.along[ends], lines.across[ends]
    gap = means[:, :1] - means[:, 1:]
    point = square(gap)
    on_line = dot(gap, axes) ** 2
    line = point - on_line
    plane = dot(gap, at(lines.normals, ends)) ** 2 if len(means) == 3 else line / 3
    # From the line through black and the other's mean: a shaded matte surface.
    squares = square(means) + _FAINT_VARIANCE
    shading = point - dot(gap, means) ** 2 / squares
    # From the nearest point within two deviations: whether the two form an L or a T.
    beyond = np.maximum(np.sqrt(on_line) - 2 * np.sqrt(along), 0) ** 2
    surprise = on_line / (along + 1) + line / (across + 1)
    return [
        *_log_variances(
            np.concatenate([point, line, plane, shading, line + beyond, surprise])
        ),
        abs(dot(axes[:, 0], axes[:, 1])),
    ]


def _appearances(tints: Colours, scalars: Floats) -> list[Floats]:
    smaller, larger = tints[:, 0], tints[:, 1]
    gap = smaller - larger
    steps = scalars[:, 0] - scalars[:, 1]
    return [
        np.log(square(gap) + _FAINT_ANGLE),
        np.log(hue_step(smaller, larger) ** 2 + _FAINT_ANGLE),
        *steps,
        *abs(steps),
    ]
