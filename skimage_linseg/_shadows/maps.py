"""The detector's output, and where the image's pixels lie on it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula
from .._compile.vectors import Vector, join, load
from .._input.blocks import Shape
from .._model.boundary import MAP_NAMES
from .features import with_border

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
        return cls(np.stack(list(with_border(planes)[:, 1:, 1:]), axis=-1), shape)

    def places(self, axis: int, size: int) -> NDArray[np.float32]:
        """Return where so many rows or columns of pixels lie among the cells.

        It goes by half pixels, from the middle of the first one.
        """
        count = self.cells.shape[axis] - 1
        pixels = self.corner[axis] + 0.5 + np.arange(2 * size) / 2
        places = pixels * (count / self.shape[axis]) - 0.5
        return places.clip(0, count - 1).astype(np.float32)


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
