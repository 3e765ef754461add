"""The bilateral filter, and the Gaussian one as its limit."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..input.blocks import Box, blocks_of
from ..input.forms import as_picture
from ..input.levels import WHITE, find_levels
from ..input.survey import survey
from .bilateral import filter_bands, filter_cross, filter_rows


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
    if checks.integer("diameter", diameter, 1) % 2 == 0:
        raise ValueError(f"diameter must be odd, such as {diameter + 1}.")
    smoothing = Filter(
        int(diameter) // 2,
        checks.real("sigma_spatial", sigma_spatial, zero=False, infinite=True),
        checks.real("sigma_colour", sigma_colour, zero=False, infinite=True),
    )
    if white_level is not None:
        white_level = checks.real("white_level", white_level, zero=False)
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
    width = max(smoothing.sigma_colour, 1e-6) * bands / 3
    sharpness, (places, weights) = np.float32(0.5 / width**2), _disc(smoothing)
    if (bands, radius) == (3, 1):
        filter_cross(padded, weights[0], sharpness, result)
    else:
        sums = np.empty((bands + 2, columns), np.float32)
        filter_disc = filter_rows if bands == 3 else filter_bands
        filter_disc(padded, places, weights, sharpness, sums, result)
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
