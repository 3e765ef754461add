"""Split a superpixel between classes of one colour, by a marker-based watershed."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .._base.colour.space import WorkingSpace
from .._base.input.blocks import Box, split
from .._base.input.forms import Picture
from .._base.input.markers import Marks
from .colour_features import Codes
from .pixels import Pixels

_COARSE_PIXELS = 2**16  # a larger area is flooded on a coarser grid first
_TILE = 16  # cells of that grid, along each side of a part that is flooded again
_NOISE_SLOPES = 2.5  # times the median: gentler slopes count as flat

Flags = NDArray[np.bool_]


def split_contested(
    labels: NDArray[Any], pixels: Pixels, marks: Marks, contested: Codes
) -> None:
    """Overwrite the (rows, columns) `labels` within the `contested` superpixels."""
    superpixels = pixels.superpixels
    for region in contested.tolist():
        # With a margin, so that the slopes at the region's edge are true.
        box = superpixels.box_of(region).grown(1, pixels.picture.shape)
        inside = pixels.labels[box.slices] == region
        rows, columns, values = marks.within(box)
        own = inside[rows, columns]
        if np.count_nonzero(own) == superpixels.sizes[region]:
            continue  # every pixel is marked
        names, codes = np.unique(values[own], return_inverse=True)
        codes = (codes + 1).astype(np.min_scalar_type(len(names)))
        seeds = rows[own], columns[own], codes
        shared = _share_out(pixels.picture.crop(box), superpixels.space, inside, seeds)
        found = np.append(0, names).astype(labels.dtype).take(shared)
        np.copyto(labels[box.slices], found, where=inside)


def _share_out(
    picture: Picture,
    space: WorkingSpace,
    inside: Flags,
    marks: tuple[NDArray[Any], NDArray[Any], NDArray[Any]],
) -> NDArray[Any]:
    """Return a class from 1 for each pixel, by a watershed from the marks.

    `inside` tells which pixels belong to the area, and `marks` are
    rows, columns and classes.
    """
    (height, width), (rows, columns, classes) = picture.shape, marks
    step = math.ceil(math.sqrt(height * width / _COARSE_PIXELS))

    def flood(part: tuple[slice, slice], seeds: NDArray[Any]) -> NDArray[Any]:
        from skimage.segmentation import watershed  # slow to import

        valid = None if picture.valid is None else picture.valid[part]
        crop = Picture(picture.pixels[part], valid)
        slopes = _slopes(space.plain(crop, Box(0, 0, *crop.shape)), inside[part])
        open_ = ndimage.binary_dilation(seeds == 0)  # the rest need not enter the queue
        flooded = watershed(slopes, seeds, mask=open_)
        return np.where(open_, flooded, seeds).astype(seeds.dtype)

    seeds = np.zeros((-(-height // step), -(-width // step)), classes.dtype)
    seeds[rows // step, columns // step] = classes
    coarse = flood(np.s_[::step, ::step], seeds)
    if step == 1:
        return coarse
    result = coarse.repeat(step, axis=1).repeat(step, axis=0)[:height, :width]
    result[rows, columns] = classes
    border = ndimage.maximum_filter(coarse, 3) != ndimage.minimum_filter(coarse, 3)
    doubted = border & ndimage.binary_dilation(inside[::step, ::step])
    for tile in split(Box(0, 0, *coarse.shape), (_TILE, _TILE)):
        if doubted[tile.slices].any():
            outer = tile.grown(2, coarse.shape)
            fine, part = (Box(*(step * side for side in x)) for x in (outer, tile))
            sure = np.where(border[outer.slices], 0, coarse[outer.slices])
            seeds = sure.repeat(step, axis=1).repeat(step, axis=0)
            seeds = seeds[: height - fine.top, : width - fine.left]
            flooded = flood(fine.slices, seeds)[part.within(fine).slices]
            # A sliver between two others may have no sure cell near, so keeps its own.
            sound = np.isin(result[part.slices], sure) & (flooded > 0)
            np.copyto(result[part.slices], flooded, where=sound)
    return result


def _slopes(planes: NDArray[np.float32], inside: Flags) -> NDArray[np.float32]:
    """Return the squared Sobel gradient, and infinity outside the superpixel.

    Noise is levelled, so that where there is no edge the floods meet halfway.
    """
    squares = np.zeros(inside.shape, np.float32)
    for axis in (0, 1):
        steps = ndimage.correlate1d(planes, [-1, 0, 1], 1 + axis)
        steps = ndimage.correlate1d(steps, [1, 2, 1], 2 - axis)
        squares += (steps * steps).sum(axis=0)
    floor = _NOISE_SLOPES**2 * np.median(squares[inside]) if inside.any() else 0
    return np.where(inside, np.maximum(squares, floor), np.float32(np.inf))
