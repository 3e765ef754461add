"""Gather the statistics of a block's regions from its pixels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, kernel
from .._input.blocks import Box
from .._model.boundary import FAR, LENGTH, N_SIDES, NEAR, OTHER_SIDE
from .._model.moments import N_MOMENTS, Table, add_pixel
from .._regions.edges import NONE, Indices, edge_table, find_or_add
from .._regions.tables import EarlyRegions


class Reach(NamedTuple):
    """How many pixels back from a boundary its sides are sampled."""

    near: int
    far: int

    @property
    def span(self) -> int:
        """The distance between the near samples on the two sides."""
        return 2 * self.near + 1


class Window(NamedTuple):
    """A block's working colours, with a margin as far as the image has one."""

    planes: NDArray[np.float32]  # (3, rows, columns)
    valid: NDArray[np.bool_]
    block: Box  # within the window
    origin: int  # raster index of the block's first pixel in the image
    image_width: int


def measure(
    window: Window, labels: Indices, count: int, max_edges: int, reach: Reach
) -> EarlyRegions:
    """Measure `count` regions with at most `max_edges` edges among them.

    The pixels just right of the block, and then those just below it, appear in
    the edges as regions `count`, `count + 1` and so on, for joining blocks later.
    """
    height, width = labels.shape
    block = window.block
    extended = np.full((height + 1, width + 1), NONE, np.int32)
    extended[:height, :width] = labels
    if block.right < window.valid.shape[1]:
        extended[:height, width] = count + np.arange(height)
    if block.bottom < window.valid.shape[0]:
        extended[height, :width] = count + height + np.arange(width)

    max_edges += height + width
    ends = np.empty((max_edges + 1, 2), np.int32)
    sides = np.zeros((max_edges, N_SIDES))
    n_edges = _sum_sides(
        window.planes,
        window.valid,
        block.top,
        block.left,
        extended,
        reach,
        edge_table(max_edges),
        ends,
        sides,
    )
    moments, first_pixels = sum_moments(window, labels, count)
    return EarlyRegions(moments, first_pixels, ends[:n_edges], sides[:n_edges])


def sum_moments(
    window: Window, labels: Indices, count: int
) -> tuple[Table, NDArray[np.int64]]:
    """Return each region's moments, and the raster index of its first pixel."""
    moments = np.zeros((count, N_MOMENTS))
    first = np.empty(count, np.int64)
    block = window.block
    _sum_moments(window.planes, block.top, block.left, labels, moments, first)
    rows, columns = np.divmod(first, labels.shape[1])
    return moments, window.origin + rows * window.image_width + columns


@kernel
def _sum_moments(
    planes: NDArray[np.float32],
    top: int,
    left: int,
    labels: Indices,
    moments: Table,
    first: NDArray[np.int64],
) -> None:
    height, width = labels.shape
    for y in range(height - 1, -1, -1):  # backwards, so the first pixel is met last
        red, green = planes[0, top + y, left:], planes[1, top + y, left:]
        blue, row = planes[2, top + y, left:], labels[y]
        for x in range(width - 1, -1, -1):
            if row[x] != NONE:
                r, g, b = np.float64(red[x]), np.float64(green[x]), np.float64(blue[x])
                add_pixel(moments[row[x]], r, g, b)
                first[row[x]] = y * width + x


@formula
def _add_side(
    planes: NDArray[np.float32],
    valid: NDArray[np.bool_],
    pixel: tuple[int, int],
    direction: tuple[int, int],
    reach: Reach,
    sums: Table,
) -> None:
    """Add the colours behind a boundary pixel, as far back as there are any."""
    y, x = pixel
    for distance, column in ((reach.near, NEAR), (reach.far, FAR)):
        row = min(max(pixel[0] + distance * direction[0], 0), valid.shape[0] - 1)
        col = min(max(pixel[1] + distance * direction[1], 0), valid.shape[1] - 1)
        if valid[row, col]:
            y, x = row, col
        for channel in range(3):
            sums[column + channel] += planes[channel, y, x]


@kernel
def _sum_sides(
    planes: NDArray[np.float32],
    valid: NDArray[np.bool_],
    top: int,
    left: int,
    extended: Indices,
    reach: Reach,
    table: Indices,
    ends: Indices,
    sides: Table,
) -> int:
    count = 0
    for y in range(extended.shape[0] - 1):
        for dy in range(2):
            dx = 1 - dy
            labels, next_labels = extended[y], extended[y + dy, dx:]
            for x in range(extended.shape[1] - 1):
                a, b = labels[x], next_labels[x]
                if a == b or min(a, b) == NONE:
                    continue
                edge = find_or_add(table, ends, count, a, b)
                count += edge == count
                sides[edge, LENGTH] += 1
                here, there = (top + y, left + x), (top + y + dy, left + x + dx)
                own = sides[edge, OTHER_SIDE * (a > b) :]
                other = sides[edge, OTHER_SIDE * (a < b) :]
                _add_side(planes, valid, here, (-dy, -dx), reach, own)
                _add_side(planes, valid, there, (dy, dx), reach, other)
    return count
