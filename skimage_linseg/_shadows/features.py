"""What the shadow detector is told of each cell of the thumbnail.

Colours are logarithms, so that shade adds the same to every surface. No feature has a
direction, and BGR gives the same ones as RGB. Each is scaled to vary by about 1.
"""

import numpy as np

from .._compile import kernel
from .._compile.vectors import load, maximum, minimum, total
from .._threads import product
from .._unet import Floats
from .thumbnail import CELL

FEATURE_NAMES = {
    "cells": (
        # The mean colour
        "log brightness",
        "warmth",  # log red over blue
        "greenness",  # log green over those two
        # The pixels within, which tell texture and a sharp edge from a penumbra
        "log squared slope",
        "log squared curvature",
        "rise to brightest",
        "fall to darkest",
        # The step between the neighbouring cells
        "brightness step",
        "warmth gained with brightness",
        "greenness gained with brightness",
        "colour step",
    )
}

_DARK = np.float32(0.02)  # of white: all that is far darker is alike
_FAINT_DETAIL, _FAINT_STEP = 3e-5, 0.02  # squared e-folds
_MEAN, _SLOPE, _CURVATURE, _BRIGHTEST, _DARKEST = range(5)


def cell_features(values: Floats, white: float) -> Floats:
    """Return the planes of features, for (rows, columns, bands) of grey or colour."""
    rows, columns, bands = len(values) // CELL, values.shape[1] // CELL, values.shape[2]
    details = np.empty((5, rows, columns), np.float32)
    _describe_pixels(_log_brightness(values, white), details)
    level = details[_MEAN]

    strips = values.reshape(rows, CELL, -1).sum(axis=1).reshape(-1, CELL * bands)
    pooling = np.tile(np.eye(3) if bands == 3 else np.ones(3), (CELL, 1))
    means = product(strips, (pooling / (white * CELL**2)).astype(np.float32))
    red, green, blue = np.log(means.T + _DARK, order="C").reshape(3, rows, columns)
    colours = np.stack([level, red - blue, green - (red + blue) / 2])

    around = with_border(colours)
    down = around[:, 2:, 1:-1] - around[:, :-2, 1:-1]
    across = around[:, 1:-1, 2:] - around[:, 1:-1, :-2]
    squares = down * down + across * across
    gains = (down[1:] * down[0] + across[1:] * across[0]) / (squares[0] + _FAINT_STEP)
    # Shade is bluer than sunlight. So of the outer two bands, the one that gains more
    # with brightness is taken for red.
    votes = gains[0].clip(-0.5, 0.5) * np.minimum(squares[0], 0.5)
    order = -1 if votes.sum(dtype=np.float64) < 0 else 1
    return np.stack(
        [
            2 * (level + 1),
            3 * order * colours[1],
            5 * colours[2],
            *(0.5 * np.log(details[_SLOPE : _CURVATURE + 1] + _FAINT_DETAIL) + 3),
            5 * (details[_BRIGHTEST] - level),
            5 * (level - details[_DARKEST]),
            3 * np.sqrt(squares[0]),
            3 * order * gains[0].clip(-1.5, 1.5),
            4 * gains[1].clip(-1, 1),
            6 * np.sqrt(squares[1] + squares[2]),
        ]
    )


def with_border(planes: Floats) -> Floats:
    """Repeat the outermost rows and columns, as `np.pad` does more slowly."""
    *others, rows, columns = planes.shape
    grown = np.empty((*others, rows + 2, columns + 2), np.float32)
    grown[..., 1:-1, 1:-1] = planes
    grown[..., 0, 1:-1], grown[..., -1, 1:-1] = planes[..., 0, :], planes[..., -1, :]
    grown[..., 0], grown[..., -1] = grown[..., 1], grown[..., -2]
    return grown


def _log_brightness(values: Floats, white: float) -> Floats:
    """Return that of each pixel, with the outermost repeated all round."""
    rows, columns, bands = values.shape
    weights = np.full((bands, 1), 1 / (bands * white), np.float32)
    grey = product(values.reshape(-1, bands), weights).reshape(rows, columns)
    grey += _DARK
    return with_border(np.log(grey, out=grey))


@kernel
def _describe_pixels(grey: Floats, details: Floats) -> None:
    """Fill in the five planes of details. A row of a cell's pixels goes at a time."""
    for row in range(details.shape[1]):
        for column in range(details.shape[2]):
            top, x = CELL * row + 1, CELL * column + 1
            brightest = darkest = load(grey, (top, x), CELL)
            sums = slopes = curvatures = brightest - darkest
            for y in range(top, top + CELL):
                own = load(grey, (y, x), CELL)
                up, down = load(grey, (y - 1, x), CELL), load(grey, (y + 1, x), CELL)
                left, right = load(grey, (y, x - 1), CELL), load(grey, (y, x + 1), CELL)
                a, b = down - up, right - left
                slopes = slopes + (a * a + b * b)
                a, b = (down + up) - (own + own), (right + left) - (own + own)
                sums, curvatures = sums + own, curvatures + (a * a + b * b)
                brightest, darkest = maximum(brightest, own), minimum(darkest, own)
            high, low = brightest[0], darkest[0]
            for i in range(1, CELL):
                high, low = maximum(high, brightest[i]), minimum(low, darkest[i])
            details[_MEAN, row, column] = total(sums) / (CELL * CELL)
            details[_SLOPE, row, column] = total(slopes) / (4 * CELL * CELL)
            details[_CURVATURE, row, column] = total(curvatures) / (4 * CELL * CELL)
            details[_BRIGHTEST, row, column], details[_DARKEST, row, column] = high, low
