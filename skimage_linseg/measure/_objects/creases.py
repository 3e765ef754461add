"""The dark lines in a picture along which things may touch."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..._base.input.blocks import Box
from .photograph import Floats, Photograph

_BLUR, _LEAST_BLUR = 0.15, 0.9  # of the things' radius, and in pixels
_MOST_BANDS = 8  # of those that are looked at


def creases_in(
    photograph: Photograph,
    radius: float,
    box: Box,
    owners: NDArray[np.int32],
    depths: Floats,
) -> NDArray[np.bool_]:
    """Return where the picture dips by more than its root mean square in each piece.

    `owners` holds the pieces in this box, and `depths` the distances from the ground.
    A step in colour counts too, since it dips on its darker side.
    """
    step = max(int(_BLUR * radius / _LEAST_BLUR), 1)
    sigma = max(_BLUR * radius / step, _LEAST_BLUR)
    dips = _dips(photograph.values(box, step), sigma)
    rows, columns = np.nonzero(depths > 2 * sigma * step)  # the outline dips too
    own = dips[rows // step, columns // step]
    pieces = owners[rows, columns]
    usual = np.sqrt(np.bincount(pieces, own * own) / np.bincount(pieces).clip(1))
    found = np.zeros(box.shape, bool)
    found[rows, columns] = own > usual[pieces]
    return found


def _dips(values: Floats, sigma: float) -> Floats:
    """Return the Hessian's higher eigenvalue, in the band where that is highest."""
    values = values[:: -(-len(values) // _MOST_BANDS)]
    values = np.pad(values / (abs(values).max() or 1), ((0, 0), (1, 1), (1, 1)), "edge")
    values = ndimage.gaussian_filter(values, (0, sigma, sigma), truncate=2.5)
    middle = 2 * values[:, 1:-1, 1:-1]
    yy = values[:, 2:, 1:-1] + values[:, :-2, 1:-1] - middle
    xx = values[:, 1:-1, 2:] + values[:, 1:-1, :-2] - middle
    down = values[:, 2:] - values[:, :-2]
    xy = (down[..., 2:] - down[..., :-2]) / 2
    return np.asarray((yy + xx + np.sqrt(np.square(yy - xx) + xy * xy)).max(axis=0))
