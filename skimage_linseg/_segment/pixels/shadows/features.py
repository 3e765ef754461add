"""What the shadow detector is told of each cell of the thumbnail.

Colours are logarithms, so that shade adds the same to every surface. No feature has a
direction, and BGR gives the same ones as RGB. Each is scaled to vary by about 1.
"""

import numpy as np

from ...._base.compile import fixed, kernel
from ...._base.compile.vectors import (
    join,
    load,
    log,
    maximum,
    minimum,
    sqrt,
    store,
    total,
)
from ...._base.unet import Floats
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
_COUNT = len(FEATURE_NAMES["cells"])
_WARMTHS = [i for i, name in enumerate(FEATURE_NAMES["cells"]) if "warmth" in name]

_AREA = CELL**2
_DARK = 0.02  # of white: all that is far darker is alike
_FAINT_DETAIL, _FAINT_STEP = 3e-5, 0.02  # squared e-folds


def cell_features(values: Floats, white: float) -> Floats:
    """Return the planes of features, for (rows, columns, bands) of grey or colour."""
    (height, width, bands), scale = values.shape, np.float32(1 / white)
    rows, columns = height // CELL, width // CELL
    grey = np.empty((height + 2, width + 2), np.float32)
    _add_bands(fixed(bands), values.reshape(height, -1), scale / bands, grey)
    _repeat_border(grey)
    np.log(grey, out=grey)
    colours = np.empty((rows + 2, columns + 2, 3), np.float32)
    features = np.empty((rows, columns, _COUNT), np.float32)
    _describe_cells(fixed(bands), values, scale, grey, colours, features)
    _repeat_border(colours)
    # Shade is bluer than sunlight. So of the outer two bands, the one that gains more
    # with brightness is taken for red.
    if _describe_steps(colours, features) < 0:
        for index in _WARMTHS:
            features[..., index] *= -1
    return features.transpose(2, 0, 1)


def _repeat_border(array: Floats) -> None:
    """Fill in the outermost rows and columns from the next ones."""
    array[0], array[-1] = array[1], array[-2]
    array[:, 0], array[:, -1] = array[:, 1], array[:, -2]


@kernel
def _add_bands(bands: int, lines: Floats, scale: np.float32, grey: Floats) -> None:
    """Put each pixel's brightness within the border of `grey`."""
    for y in range(len(lines)):
        for x in range(grey.shape[1] - 2):
            whole = lines[y, bands * x]
            if bands == 3:  # green last, so that BGR is rounded as RGB is
                whole = (whole + lines[y, 3 * x + 2]) + lines[y, 3 * x + 1]
            grey[y + 1, x + 1] = whole * scale + np.float32(_DARK)


@kernel
def _describe_cells(
    bands: int,
    values: Floats,
    scale: np.float32,
    grey: Floats,
    colours: Floats,
    features: Floats,
) -> None:
    """Fill in `colours` within its border, and the features up to the steps."""
    for row in range(features.shape[0]):
        for column in range(features.shape[1]):
            top, x = CELL * row + 1, CELL * column + 1
            brightest = darkest = load(grey, (top, x), CELL)
            sums = slopes = curvatures = brightest - darkest
            light = load(values, (top - 1, x - 1), bands) * np.float32(0)
            for y in range(top, top + CELL):  # a row of pixels at a time
                own = load(grey, (y, x), CELL)
                up, down = load(grey, (y - 1, x), CELL), load(grey, (y + 1, x), CELL)
                left, right = load(grey, (y, x - 1), CELL), load(grey, (y, x + 1), CELL)
                a, b = down - up, right - left
                slopes = slopes + (a * a + b * b)
                a, b = (down + up) - (own + own), (right + left) - (own + own)
                sums, curvatures = sums + own, curvatures + (a * a + b * b)
                brightest, darkest = maximum(brightest, own), minimum(darkest, own)
                for i in range(CELL):
                    light = light + load(values, (y - 1, x - 1 + i), bands)
            high, low, level = brightest[0], darkest[0], total(sums) / _AREA
            for i in range(1, CELL):
                high, low = maximum(high, brightest[i]), minimum(low, darkest[i])
            light = light * (scale / _AREA) + _DARK
            details = join((total(slopes), total(curvatures))) / (4 * _AREA)
            logs = log(
                join(
                    (
                        light[0],
                        light[bands >> 1],
                        light[bands - 1],
                        details + _FAINT_DETAIL,
                    )
                )
            )
            warmth, greenness = logs[0] - logs[2], logs[1] - (logs[0] + logs[2]) / 2
            store(colours, (row + 1, column + 1), join((level, warmth, greenness)))
            colour = 2 * (level + 1), 3 * warmth, 5 * greenness
            within = (
                logs[3] / 2 + 3,
                logs[4] / 2 + 3,
                5 * (high - level),
                5 * (level - low),
            )
            store(features, (row, column), join(colour + within))


@kernel
def _describe_steps(colours: Floats, features: Floats) -> float:
    """Fill in the last features. Return how far warmth rises with brightness in all."""
    votes = 0.0
    for y in range(features.shape[0]):
        for x in range(features.shape[1]):
            down = load(colours, (y + 2, x + 1), 3) - load(colours, (y, x + 1), 3)
            across = load(colours, (y + 1, x + 2), 3) - load(colours, (y + 1, x), 3)
            squares = down * down + across * across
            gains = (down * down[0] + across * across[0]) / (squares[0] + _FAINT_STEP)
            votes += minimum(maximum(gains[1], -0.5), 0.5) * minimum(squares[0], 0.5)
            steps = sqrt(squares[0]), sqrt(squares[1] + squares[2])
            warmth = minimum(maximum(gains[1], -1.5), 1.5)
            greenness = minimum(maximum(gains[2], -1.0), 1.0)
            last = join((3 * steps[0], 3 * warmth, 4 * greenness, 6 * steps[1]))
            store(features, (y, x, _COUNT - len(last)), last)
    return votes
