"""Additive statistics of the boundary between two regions."""

import numpy as np
from numpy.typing import NDArray

from .moments import Table

#: The columns of a table of sides. After the length come sums of RGB along the
#: boundary, near it and far from it: first on one side, then on the other.
LENGTH = 0
NEAR, FAR = 1, 4
OTHER_SIDE = 6  # added to NEAR or FAR
N_SIDES = 13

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
)
N_CONTRASTS = len(CONTRAST_NAMES)

#: In levels. Colours much darker than this have no reliable chromaticity.
DARK = 4.0

_FAINT_STEP = 0.5  # levels
_FAINT_ANGLE = 0.004  # radians


def contrasts(sides: NDArray[np.floating]) -> Table:
    """Return each boundary's length, then its contrasts times that length.

    Averaging each side before taking differences cancels noise and texture.
    The results have no direction, so they add up when boundaries join. Most are
    logarithms, so that one weak stretch lowers a long boundary's mean.
    """
    length = sides[:, LENGTH].astype(np.float64)
    near_a, far_a, near_b, far_b = (sides[:, NEAR:].T / length).reshape(4, 3, -1)
    means = [
        np.log(_norm(near_a - near_b) + _FAINT_STEP),
        np.log(_norm(far_a - far_b) + _FAINT_STEP),
        np.log(_norm(_tint(near_a) - _tint(near_b)) + _FAINT_ANGLE),
        np.log(_norm(_tint(far_a) - _tint(far_b)) + _FAINT_ANGLE),
        np.log(_hue_step(_tint(far_a), _tint(far_b)) + _FAINT_ANGLE),
        np.abs(_log_brightness(far_a) - _log_brightness(far_b)),
        _log_brightness((near_a + near_b) / 2),
    ]
    return np.column_stack([length, *(mean * length for mean in means)])


def near_step(contrast: Table, length: float) -> float:
    """Return the typical colour difference right across one boundary, in levels."""
    return float(np.exp(contrast[0] / length)) - _FAINT_STEP


def _norm(colours: Table) -> Table:
    return np.sqrt((colours * colours).sum(axis=0))


def _log_brightness(colours: Table) -> Table:
    return np.log(colours.mean(axis=0) + DARK)


def _tint(colours: Table) -> Table:
    """Return the departure from grey, relative to brightness."""
    return (colours - colours.mean(axis=0)) / (_norm(colours) + DARK)


def _hue_step(tint_a: Table, tint_b: Table) -> Table:
    """Return the part of a change in tint that adding white cannot explain."""
    excess = _norm(tint_a) * _norm(tint_b) - (tint_a * tint_b).sum(axis=0)
    return np.sqrt(2 * excess.clip(0))
