"""The bilateral filter, and the Gaussian one as its limit."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._compile import formula, kernel
from .._input.blocks import Box, blocks_of
from .._input.forms import as_picture
from .._input.levels import WHITE, find_levels
from .._input.survey import survey

_ZERO, _ONE = np.float32(0), np.float32(1)
_HALF, _SIXTH, _SIXTEENTH = np.float32(1 / 2), np.float32(1 / 6), np.float32(1 / 16)
# A weight below exp(-40) counts for nothing, and far below it floats get slow.
_LARGEST_EXPONENT = np.float32(40)


class Filter(NamedTuple):
    radius: int  # of the disc, in pixels
    sigma_spatial: float  # in pixels
    sigma_colour: float  # in levels; infinite for a Gaussian filter


def bilateral_filter(
    image: ArrayLike,
    diameter: int = 15,
    sigma_colour: float = 50.0,
    sigma_spatial: float = 50.0,
    *,
    white_level: float | None = None,
    mask: ArrayLike | None = None,
    channel_axis: int | None = -1,
    alpha: bool | None = None,
) -> NDArray[np.float32]:
    """Smooth an image and keep its edges, as OpenCV's bilateral filter does.

    The defaults are those of ``method="paper"``.

    Parameters
    ----------
    image : (M, N[, C]) array_like
        Grey, RGB, RGBA or up to 2,048 bands. Grey counts as three equal channels.
    diameter : int, optional
        The width of the disc of neighbours, an odd number of pixels.
    sigma_colour : float, optional
        The width of the colour weight, in 8-bit levels. Colour distance is the
        sum of absolute channel differences, scaled to three channels.
        ``np.inf`` gives a Gaussian filter.
    sigma_spatial : float, optional
        The width of the spatial weight, in pixels.
    white_level : float, optional
        The value that means full scale. By default, that of the dtype.
    mask : (M, N) array_like of bool, optional
        Only pixels where this is true are read. The others come out black.
    channel_axis : int or None, optional
        The axis of the colour channels.
    alpha : bool, optional
        Whether the fourth of four channels is alpha. False makes it a band. By
        default it is alpha, with a warning if it does not look so.

    Returns
    -------
    (M, N[, C]) ndarray of float32
        The smoothed image with white at 1, less any alpha channel.

    Examples
    --------
    >>> from skimage import data
    >>> from skimage_linseg.colour import bilateral_filter
    >>> bilateral_filter(data.chelsea(), diameter=7).shape
    (300, 451, 3)
    """
    if _checks.integer("diameter", diameter, 1) % 2 == 0:
        raise ValueError(f"diameter must be odd, such as {diameter + 1}.")
    smoothing = Filter(
        int(diameter) // 2,
        _checks.real("sigma_spatial", sigma_spatial, zero=False, infinite=True),
        _checks.real("sigma_colour", sigma_colour, zero=False, infinite=True),
    )
    if white_level is not None:
        white_level = _checks.real("white_level", white_level, zero=False)
    picture = as_picture(image, mask, channel_axis, alpha)
    levels = find_levels(survey(picture), picture.pixels.dtype, white_level, False)
    result: NDArray[np.float32] = np.empty(picture.pixels.shape, np.float32)
    channels = picture.pixels.shape[-1]
    for box in blocks_of(picture.shape):
        outer = box.grown(smoothing.radius, picture.shape)
        part = picture.crop(outer)
        planes = levels.fractions(part) * np.float32(WHITE)
        planes = smooth(planes, part.valid, box.within(outer), smoothing)
        result[box.slices] = np.moveaxis(planes[:channels], 0, -1) / WHITE
    if picture.band_axis is None:
        return result[..., 0]
    return np.moveaxis(result, -1, picture.band_axis)


def smooth(
    planes: NDArray[np.float32],
    valid: NDArray[np.bool_] | None,
    box: Box,
    smoothing: Filter,
) -> NDArray[np.float32]:
    """Filter a box of (bands, rows, columns) levels. Grey comes out as three bands.

    The planes are mirrored where they end less than a radius beyond the box.
    """
    radius, (rows, columns) = smoothing.radius, box.shape
    bands = 3 if len(planes) == 1 else len(planes)
    padded = np.empty((bands + 1, rows + 2 * radius, columns + 2 * radius), "f4")
    outer = box.grown(radius, (planes.shape[1], planes.shape[2]))
    inner = outer.within(Box(box.top - radius, box.left - radius, 0, 0))
    padded[:bands, *inner.slices] = planes[:, *outer.slices]
    padded[bands, *inner.slices] = 1 if valid is None else valid[outer.slices]
    _mirror(padded, inner.top, inner.bottom)
    _mirror(padded.swapaxes(1, 2), inner.left, inner.right)

    result = np.empty((bands, rows, columns), np.float32)
    sums = np.empty((bands + 2, columns), np.float32)
    width = max(smoothing.sigma_colour, 1e-6) * bands / 3
    filter_rows = _filter_rows if bands == 3 else _filter_bands
    filter_rows(padded, *_disc(smoothing), np.float32(0.5 / width**2), sums, result)
    return result


def _mirror(padded: NDArray[np.float32], start: int, stop: int) -> None:
    """Fill the rows outside [start, stop) by reflection about the outermost."""
    period = max(2 * (stop - start - 1), 1)
    for row in (*range(start), *range(stop, padded.shape[1])):
        phase = (row - start) % period
        padded[:, row] = padded[:, start + min(phase, period - phase)]


@cache
def _disc(smoothing: Filter) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """Return the neighbours' places in the window, and their spatial weights."""
    radius = smoothing.radius
    rows, columns = np.mgrid[-radius : radius + 1, -radius : radius + 1]
    squared = rows**2 + columns**2
    inside = (squared > 0) & (squared <= radius**2)
    sigma = max(smoothing.sigma_spatial, math.sqrt(1e-6))
    weights = np.exp(-0.5 * squared[inside] / sigma**2)
    places = np.array(np.argwhere(inside), np.int64, order="C")
    return places, weights.astype(np.float32)


@formula
def _decay(x: Any) -> Any:
    """Approximate exp(-x) within 1e-4, with arithmetic that vectorises."""
    t = min(x, _LARGEST_EXPONENT) * _SIXTEENTH
    y = _ONE / (_ONE + t * (_ONE + t * (_HALF + t * _SIXTH)))
    y *= y
    y *= y
    y *= y
    return y * y


@kernel
def _filter_rows(
    padded: NDArray[np.float32],
    places: NDArray[np.int64],
    spatial_weights: NDArray[np.float32],
    sharpness: np.float32,
    sums: NDArray[np.float32],
    result: NDArray[np.float32],
) -> None:
    """Filter padded planes of red, green, blue and validity.

    It averages differences from the centre, so a flat area stays exactly flat.
    """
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
def _filter_bands(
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
    total, weights = sums[bands], sums[bands + 1]
    for y in range(height):
        centres = padded[:, y + radius, radius:]
        sums[:] = _ZERO
        for k in range(len(places)):
            others = padded[:, y + places[k, 0], places[k, 1] :]
            weights[:] = _ZERO
            for band in range(bands):
                for x in range(width):
                    weights[x] += abs(others[band, x] - centres[band, x])
            for x in range(width):
                likeness = _decay(weights[x] * weights[x] * sharpness)
                weights[x] = spatial_weights[k] * others[bands, x] * likeness
                total[x] += weights[x]
            for band in range(bands):
                for x in range(width):
                    sums[band, x] += weights[x] * (others[band, x] - centres[band, x])
        for band in range(bands):
            for x in range(width):
                shift = sums[band, x] / (total[x] + _ONE)
                result[band, y, x] = centres[bands, x] * (centres[band, x] + shift)
