"""A copy of the image of bounded size: some of its rows, and some of its columns."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box, Shape
from .._input.forms import Picture

CELL = 4  # pixels of the thumbnail along each side of a cell
#: An image of up to this many cells keeps all its pixels, and a larger one is thinned.
MOST_CELLS = 19_200
_LONGEST = 1024  # cells along one side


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
        return array[rows].take(columns, axis=1)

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
        count = CELL * min(max(round(size / pitch), 1), _LONGEST)
        half = (2 * np.arange(count // 2) + 1) * size // (2 * count)
        found.append(np.concatenate([half, size - 1 - half[::-1]]))
    return found
