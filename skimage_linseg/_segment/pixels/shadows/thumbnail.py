"""A copy of the image of bounded size: some of its rows, and some of its columns."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.input.blocks import Box, Shape
from ...._base.input.forms import Picture
from ...._base.unet import DEPTH

CELL = 4  # pixels of the thumbnail along each side of a cell
#: An image of up to this many cells keeps all its pixels, and a larger one is thinned.
MOST_CELLS = 10_240
_LONGEST = 1024  # cells along one side
_ROUND = 2**DEPTH  # the network pads any other number of cells to a multiple of this


def thumbnail(picture: Picture) -> Picture:
    """Return a whole image's thumbnail. Its sides are whole numbers of cells."""
    return thumbnail_part(picture, Box(0, 0, *picture.shape), picture.shape)


def thumbnail_part(block: Picture, box: Box, shape: Shape) -> Picture:
    """Return the part of an image's thumbnail that lies in one block, at `box`."""
    rows, columns = (
        kept[(start <= kept) & (kept < stop)] - start
        for kept, start, stop in zip(_kept(shape), box[:2], box[2:], strict=True)
    )

    def thinned(array: NDArray[Any]) -> NDArray[Any]:
        if (len(rows), len(columns)) == box.shape == shape:
            return array
        # Value by value, which NumPy takes twice as fast as pixel by pixel.
        bands = math.prod(array.shape[2:])
        places = (bands * columns[:, np.newaxis] + np.arange(bands)).ravel()
        lines = array[rows].reshape(len(rows), array.shape[1] * bands)
        kept = lines.take(places, axis=1, mode="clip")
        return kept.reshape(len(rows), len(columns), *array.shape[2:])

    valid = None if block.valid is None else thinned(block.valid)
    return Picture(thinned(block.pixels), valid)


def join_parts(parts: Sequence[Picture], across: int) -> Picture:
    """Put together the parts of all blocks, in raster order, so many to a row."""

    def joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
        starts = range(0, len(arrays), across)
        return np.vstack([np.hstack(arrays[i : i + across]) for i in starts])

    masks = [np.ones(x.shape, bool) if x.valid is None else x.valid for x in parts]
    return Picture(joined([x.pixels for x in parts]), joined(masks))


def _kept(shape: Shape) -> list[NDArray[np.intp]]:
    """Return the rows and the columns. A mirror image has the mirror of them."""
    pitch = max(math.sqrt(math.prod(shape) / MOST_CELLS), CELL)
    found = []
    for size in shape:
        cells = min(max(round(size / pitch), 1), _LONGEST)
        if pitch > CELL and cells > 2 * _ROUND:
            cells = min(_ROUND * round(cells / _ROUND), size // CELL)
        count = CELL * cells
        half = (2 * np.arange(count // 2) + 1) * size // (2 * count)
        found.append(np.concatenate([half, size - 1 - half[::-1]]))
    return found
