"""The detector's output, and where the image's pixels lie on it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula
from .._compile.vectors import Vector, join, load
from .._input.blocks import Shape
from .._model.boundary import MAP_NAMES

_COUNT = len(MAP_NAMES)


class Maps(NamedTuple):
    """The values of `MAP_NAMES` on a grid of cells that covers an image."""

    #: (rows + 1, columns + 1, maps). The last row and column are repeated, so that
    #: every cell has a next one to interpolate toward.
    cells: NDArray[np.float32]
    shape: Shape  # of the image
    corner: Shape = 0, 0  # the image's pixel from which `places` counts

    @classmethod
    def of(cls, planes: NDArray[np.float32], shape: Shape) -> "Maps":
        """Lay (maps, rows, columns) over an image of this shape."""
        cells = np.pad(np.moveaxis(planes, 0, -1), ((0, 1), (0, 1), (0, 0)), "edge")
        return cls(np.ascontiguousarray(cells), shape)

    def places(self, shape: Shape) -> list[NDArray[np.float32]]:
        """Return where a window's rows, and its columns, lie among the cells.

        Each goes by half pixels, from the middle of the first pixel.
        """
        counts = self.cells.shape[0] - 1, self.cells.shape[1] - 1
        found = []
        for axis, count in enumerate(counts):
            pixels = self.corner[axis] + 0.5 + np.arange(2 * shape[axis]) / 2
            places = pixels * (count / self.shape[axis]) - 0.5
            found.append(places.clip(0, count - 1).astype(np.float32))
        return found


#: For an image that the detector has not seen.
NO_MAPS = Maps.of(np.zeros((_COUNT, 1, 1), np.float32), (1, 1))


@formula
def interpolate(cells: NDArray[np.float32], y: float, x: float) -> Vector:
    """Return the maps at a place among the cells, bilinearly."""
    row, column = int(y), int(x)
    a, b = load(cells, (row, column), _COUNT), load(cells, (row, column + 1), _COUNT)
    c = load(cells, (row + 1, column), _COUNT)
    d = load(cells, (row + 1, column + 1), _COUNT)
    left, right = a + (c - a) * (y - row), b + (d - b) * (y - row)
    return join((left + (right - left) * (x - column),))
