"""How much each pixel lies on a thin line, such as a crack, a vein or a root.

A line is darker than both its flanks, or brighter than both. So an edge is none. It is
measured in cells of 2 x 2 pixels, along four directions, and serves for lines up to
about ten pixels wide. Wider ones are superpixels of their own.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.input.blocks import Box
from .._base.input.forms import Picture
from .._base.input.levels import WHITE, Levels
from .._segment.model.appearance import DARK

RIDGE_FEATURES = "dark ridge", "bright ridge"
#: Pixels farther from a cell than this have no say in it. It is even.
REACH = 12
# For each direction, in rows and columns of cells: a step along it, and to its flank.
_DIRECTIONS = ((0, 2), (3, 0)), ((2, 0), (0, 3)), ((2, 2), (2, -2)), ((2, -2), (2, 2))
_ALONG, _ACROSS = 2, 3  # the longest of each
_HALF = np.float32(0.15)  # the contrast that gives half the top value

#: (2, ...) values of `RIDGE_FEATURES`, from 0 to 255.
Ridges = NDArray[np.uint8]


def ridge_cells(picture: Picture, levels: Levels, box: Box) -> Ridges:
    """Return the ridges of a box's cells. Its top and its left must be even.

    A direction that would touch a masked pixel is left out.
    """
    outer = box.grown(REACH, picture.shape)
    rows, columns = (-(-side // 2) for side in box.shape)
    grey: Any = _cell_brightness(picture.crop(outer), levels)
    corner, margin = box.within(outer)[:2], REACH // 2
    pads = [
        (margin - start // 2, inner + margin + start // 2 - size)
        for start, inner, size in zip(corner, (rows, columns), grey.shape, strict=True)
    ]
    grey = np.pad(grey, pads, "edge")
    grey = grey[:-2] + 2 * grey[1:-1] + grey[2:]
    grey = (grey[:, :-2] + 2 * grey[:, 1:-1] + grey[:, 2:]) / np.float32(16)

    depths = np.zeros((2, rows, columns), np.float32)
    for along, across in _DIRECTIONS:
        before, middle, after = _neighbours(grey, along, _ALONG)
        left, line, right = _neighbours(before + middle + after, across, _ACROSS)
        np.fmax(depths[0], np.minimum(left, right) - line, out=depths[0])
        np.fmax(depths[1], line - np.maximum(left, right), out=depths[1])
    level = _neighbours(grey, (0, 0), _ALONG + _ACROSS)[1]
    halves = np.fmax(level, 0) * (3 * _HALF) + np.float32(3 * _HALF * DARK / WHITE)
    return (255 * depths / (depths + halves)).astype(np.uint8)


def at_pixels(cells: Ridges, box: Box) -> Ridges:
    """Return the ridges of each pixel in a box, given the cells from pixel (0, 0)."""
    rows, columns = (np.r_[side] // 2 for side in box.slices)
    return cells[:, rows].take(columns, axis=2)


def _cell_brightness(picture: Picture, levels: Levels) -> NDArray[np.float32]:
    """Return each cell's mean, with white at 1. It is NaN if a pixel is masked."""
    values = levels.fractions(picture, planar=False)
    gains = np.broadcast_to(1 / np.array(levels.whites, "f4"), values.shape[-1:])
    grey = values @ (gains / (4 * len(gains)))
    if picture.valid is not None:
        grey[~picture.valid] = np.nan
    if any(odd := [side % 2 for side in grey.shape]):
        grey = np.pad(grey, [(0, more) for more in odd], "edge")
    grey = grey[::2] + grey[1::2]
    return np.add(grey[:, ::2], grey[:, 1::2], dtype=np.float32)


def _neighbours(
    grid: NDArray[np.float32], step: tuple[int, int], margin: int
) -> list[NDArray[np.float32]]:
    """Return a grid less a margin: moved a step back, in place, and a step on."""
    rows, columns = (side - 2 * margin for side in grid.shape)
    corners = ((margin + k * step[0], margin + k * step[1]) for k in (-1, 0, 1))
    return [grid[top : top + rows, left : left + columns] for top, left in corners]
