"""Additive statistics of the boundary between two regions."""

import numpy as np
from numpy.typing import NDArray

from .appearance import DARK, Unproject, brightness, hue_step, norm, tint
from .moments import Table

#: The shadow detector's maps: the probability that a step here is one of light alone,
#: and that two materials meet here.
MAP_NAMES = "shadow edge", "material edge"
#: The columns of a table of sides, all summed along the boundary. After the length come
#: the maps. Then come the bands, near the boundary and far from it: first on one side,
#: then on the other.
LENGTH, MAPS, SAMPLES = 0, 1, 1 + len(MAP_NAMES)

#: The columns of a table of boundaries are the length, and from here the contrasts.
CONTRAST = 1
CONTRAST_NAMES = (
    "near step",
    "far step",
    "near tint step",
    "far tint step",
    "hue step",
    "brightness step",
    "boundary brightness",
    "near brightness step",
    "crease",
    "root of far step",
    "root of near tint step",
    "plain near step",
    "plain far step",
    "root of plain far step",
    "plain brightness step",
    *MAP_NAMES,
    "superpixels' plain step",
    "superpixels' tint step",
    "superpixels' separation",
    "superpixels' grain step",
)
#: Last come so many sums of the edge classifier's earlier logits. They start at 0.
PAST, PAST_COLUMNS = CONTRAST + len(CONTRAST_NAMES), 8

FAINT_STEP = 0.5  # levels
FAINT_ANGLE = 0.004  # radians


def column(name: str) -> int:
    return CONTRAST + CONTRAST_NAMES.index(name)


def side_columns(bands: int) -> int:
    """With no bands, only the length is measured."""
    return SAMPLES + 4 * bands if bands else MAPS


def contrasts(
    sides: NDArray[np.floating], wide: list[Table], unproject: Unproject
) -> Table:
    """Return a table of boundaries. Each contrast is multiplied by the length.

    `wide` holds the last contrasts, which are between whole superpixels.

    Averaging each side before taking differences cancels noise and texture.
    The results have no direction, so they add up when boundaries join. Most are
    logarithms, so that one weak stretch lowers a long boundary's mean.
    """
    length, bands = sides[:, LENGTH].copy(), (sides.shape[1] - SAMPLES) // 4
    colours = np.divide(sides[:, SAMPLES:].T, length, order="C").astype(np.float32)
    colours = colours.reshape(4, bands, -1).swapaxes(0, 1)  # band, sample, edge
    tints, levels = tint(colours), np.log(brightness(colours) + DARK)
    near_a, far_a, near_b, far_b = range(4)
    steps = norm(colours[:, :2] - colours[:, 2:])  # near, and far
    tint_steps = norm(tints[:, :2] - tints[:, 2:])
    plain = unproject(colours)
    plain_steps = norm(plain[:, :2] - plain[:, 2:])
    plain_levels = np.log(brightness(plain[:, [far_a, far_b]]) + DARK)
    means = [
        *np.log(steps + FAINT_STEP),
        *np.log(tint_steps + FAINT_ANGLE),
        np.log(hue_step(tints[:, far_a], tints[:, far_b]) + FAINT_ANGLE),
        np.abs(levels[far_a] - levels[far_b]),
        (levels[near_a] + levels[near_b]) / 2,
        np.log(np.abs(levels[near_a] - levels[near_b]) + FAINT_ANGLE),
        # Where two things touch, the border is darker than either.
        (levels[far_a] + levels[far_b]) - (levels[near_a] + levels[near_b]),
        # Beside the logarithms, these tell of a boundary that is strong in parts.
        np.sqrt(steps[1]),
        np.sqrt(tint_steps[0]),
        *np.log(plain_steps + 2 * FAINT_STEP),
        np.sqrt(plain_steps[1]),
        np.abs(plain_levels[0] - plain_levels[1]),
        *(sides[:, MAPS:SAMPLES].T / length),
        *wide,
    ]
    table = np.zeros((len(length), PAST + PAST_COLUMNS))
    table[:, LENGTH] = length
    for index, mean in enumerate(means, CONTRAST):
        np.multiply(mean, length, out=table[:, index])
    return table


def near_step(boundaries: Table) -> Table:
    """Return the typical colour difference right across each boundary, in levels."""
    return (
        np.exp(boundaries[:, column("near step")] / boundaries[:, LENGTH]) - FAINT_STEP
    )
