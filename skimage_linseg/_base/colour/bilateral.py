"""The bilateral filter's loops, over padded planes whose last tells what is valid.

They average differences from the centre, so a flat area stays exactly flat.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compile import formula, kernel

_ZERO, _ONE = np.float32(0), np.float32(1)
_HALF, _SIXTH, _SIXTEENTH = np.float32(1 / 2), np.float32(1 / 6), np.float32(1 / 16)
# A weight below exp(-40) counts for nothing, and far below it floats get slow.
_LARGEST_EXPONENT = np.float32(40)
_CROSS_ROWS, _CROSS_COLUMNS = np.array([[0, 1, 1, 2], [1, 0, 2, 1]], np.int32)


@formula
def _decay(x: Any) -> Any:
    """Approximate exp(-x) within 1e-4, with arithmetic that vectorises."""
    t = (x if x < _LARGEST_EXPONENT else _LARGEST_EXPONENT) * _SIXTEENTH
    y = _ONE / (_ONE + t * (_ONE + t * (_HALF + t * _SIXTH)))
    y *= y
    y *= y
    y *= y
    return y * y


@kernel
def filter_cross(
    padded: NDArray[np.float32],
    spatial: np.float32,
    sharpness: np.float32,
    result: NDArray[np.float32],
) -> None:
    """Filter RGB over four neighbours, which are so few that sums stay in registers."""
    _, height, width = result.shape
    for y in range(height):
        for x in range(width):
            v, u = y + 1, x + 1
            red, green, blue = padded[0, v, u], padded[1, v, u], padded[2, v, u]
            sum_r = sum_g = sum_b = _ZERO
            total = _ONE
            for k in range(4):
                row, column = y + _CROSS_ROWS[k], x + _CROSS_COLUMNS[k]
                dr = padded[0, row, column] - red
                dg = padded[1, row, column] - green
                db = padded[2, row, column] - blue
                distance = abs(dr) + abs(dg) + abs(db)
                likeness = _decay(distance * distance * sharpness)
                weight = spatial * padded[3, row, column] * likeness
                sum_r += weight * dr
                sum_g += weight * dg
                sum_b += weight * db
                total += weight
            valid = padded[3, v, u]
            result[0, y, x] = valid * (red + sum_r / total)
            result[1, y, x] = valid * (green + sum_g / total)
            result[2, y, x] = valid * (blue + sum_b / total)


@kernel
def filter_rows(
    padded: NDArray[np.float32],
    places: NDArray[np.int64],
    spatial_weights: NDArray[np.float32],
    sharpness: np.float32,
    sums: NDArray[np.float32],
    result: NDArray[np.float32],
) -> None:
    """Filter RGB over any disc."""
    height, width = result.shape[1:]
    radius = (padded.shape[2] - width) // 2
    sum_r, sum_g, sum_b, total = sums[0], sums[1], sums[2], sums[3]
    for y in range(height):
        red = padded[0, y + radius, radius:]
        green = padded[1, y + radius, radius:]
        blue = padded[2, y + radius, radius:]
        for x in range(width):
            sum_r[x] = sum_g[x] = sum_b[x] = _ZERO
            total[x] = _ONE
        for k in range(len(places)):
            row, column = y + places[k, 0], places[k, 1]
            other_r, other_g = padded[0, row, column:], padded[1, row, column:]
            other_b, valid = padded[2, row, column:], padded[3, row, column:]
            spatial = spatial_weights[k]
            for x in range(width):
                dr = other_r[x] - red[x]
                dg = other_g[x] - green[x]
                db = other_b[x] - blue[x]
                distance = abs(dr) + abs(dg) + abs(db)
                weight = spatial * valid[x] * _decay(distance * distance * sharpness)
                sum_r[x] += weight * dr
                sum_g[x] += weight * dg
                sum_b[x] += weight * db
                total[x] += weight
        valid = padded[3, y + radius, radius:]
        for channel in range(3):
            centre, shift = padded[channel, y + radius, radius:], sums[channel]
            out = result[channel, y]
            for x in range(width):
                out[x] = valid[x] * (centre[x] + shift[x] / total[x])


@kernel
def filter_bands(
    padded: NDArray[np.float32],
    places: NDArray[np.int64],
    spatial_weights: NDArray[np.float32],
    sharpness: np.float32,
    sums: NDArray[np.float32],
    result: NDArray[np.float32],
) -> None:
    """Do the same for any number of bands, one at a time, which is slower."""
    bands, height, width = result.shape
    radius = (padded.shape[2] - width) // 2
    total, weight = bands, bands + 1  # the rows of `sums` after those of the bands
    for y in range(height):
        v = y + radius
        sums[:] = _ZERO
        for k in range(len(places)):
            row, left = y + places[k, 0], places[k, 1]
            sums[weight] = _ZERO
            for band in range(bands):
                for x in range(width):
                    step = padded[band, row, left + x] - padded[band, v, radius + x]
                    sums[weight, x] += abs(step)
            for x in range(width):
                likeness = _decay(sums[weight, x] * sums[weight, x] * sharpness)
                own = spatial_weights[k] * padded[bands, row, left + x] * likeness
                sums[weight, x] = own
                sums[total, x] += own
            for band in range(bands):
                for x in range(width):
                    step = padded[band, row, left + x] - padded[band, v, radius + x]
                    sums[band, x] += sums[weight, x] * step
        for band in range(bands):
            for x in range(width):
                shift = sums[band, x] / (sums[total, x] + _ONE)
                mean = padded[band, v, radius + x] + shift
                result[band, y, x] = padded[bands, v, radius + x] * mean
