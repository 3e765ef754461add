"""The detector's output, and where the image's pixels lie on it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.input.blocks import Box, Shape
from ...model.boundary import MAP_NAMES


class Maps(NamedTuple):
    """The values of `MAP_NAMES`, at the middles of cells and halfway between them."""

    grid: NDArray[np.float32]  # (2 * rows - 1, 2 * columns - 1, maps)
    #: The grid's nearest row to each row of pixels and to the crack below it, in turn.
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]  # likewise

    @classmethod
    def of(cls, planes: NDArray[np.float32], shape: Shape) -> "Maps":
        """Lay (maps, rows, columns) of cells over an image of this shape."""
        count, rows, columns = planes.shape
        grid = np.empty((2 * rows - 1, 2 * columns - 1, count), np.float32)
        for index, plane in enumerate(planes):
            grid[::2, ::2, index] = plane
            grid[::2, 1::2, index] = (plane[:, :-1] + plane[:, 1:]) / 2
        grid[1::2] = (grid[:-1:2] + grid[2::2]) / 2
        return cls(grid, _nearest(shape[0], rows), _nearest(shape[1], columns))

    @classmethod
    def blank(cls, shape: Shape) -> "Maps":
        """Return zeros, for an image that the detector has not seen."""
        grid = np.zeros((1, 1, len(MAP_NAMES)), np.float32)
        return cls(grid, *(np.zeros(2 * side, np.int32) for side in shape))

    def crop(self, box: Box) -> "Maps":
        rows = self.rows[2 * box.top : 2 * box.bottom]
        return Maps(self.grid, rows, self.columns[2 * box.left : 2 * box.right])


def _nearest(pixels: int, cells: int) -> NDArray[np.int32]:
    """A tie goes to the middle of a cell, as it would in a mirror image."""
    places = np.rint(np.arange(1, 2 * pixels + 1) * cells / pixels - 1)
    return places.clip(0, 2 * cells - 2).astype(np.int32)
