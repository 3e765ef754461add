"""Gather the statistics of a block's regions from its pixels."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula_by_type, kernel
from .._input.blocks import Box
from .._model import grain
from .._model.boundary import LENGTH, SAMPLES, side_columns
from .._model.moments import Table, add_bands, add_pixel, moment_count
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

    planes: NDArray[np.float32]  # (bands, rows, columns)
    valid: NDArray[np.bool_]
    block: Box  # within the window
    origin: int  # raster index of the block's first pixel in the image
    image_width: int
    #: The planes before the homography, where a mixed pixel lies between its sides.
    plain: NDArray[np.float32] | None = None


def unrolled(bands: int) -> Any:
    """Return something of this length. For RGB, a kernel knows it when compiled."""
    return (0, 0, 0) if bands == 3 else np.zeros(bands, np.uint8)


def measure(
    window: Window,
    labels: Indices,
    count: int,
    max_edges: int,
    reach: Reach,
    contrasts: bool,
) -> EarlyRegions:
    """Measure `count` regions with at most `max_edges` edges among them.

    The pixels just right of the block, and then those just below it, appear in
    the edges as regions `count`, `count + 1` and so on, for joining blocks later.
    """
    height, width = labels.shape
    block, bands = window.block, len(window.planes)
    extended = np.full((height + 1, width + 1), NONE, np.int32)
    extended[:height, :width] = labels
    if block.right < window.valid.shape[1]:
        extended[:height, width] = count + np.arange(height)
    if block.bottom < window.valid.shape[0]:
        extended[height, :width] = count + height + np.arange(width)

    max_edges += height + width
    ends = np.empty((max_edges + 1, 2), np.int32)
    sides = np.zeros((max_edges, side_columns(bands * contrasts)))
    n_edges = _sum_sides(
        window.planes.reshape(bands, -1),
        unrolled(bands * contrasts),
        window.valid.ravel(),
        bool(window.valid.all()),
        window.valid.shape,
        (block.top, block.left),
        extended,
        (reach.near, reach.far),
        np.empty(width + 1, np.uint64),
        edge_table(max_edges),
        ends,
        sides,
    )
    moments, grains, first_pixels = sum_moments(window, labels, count, reach.span)
    return EarlyRegions(
        moments, grains, first_pixels, ends[:n_edges].copy(), sides[:n_edges].copy()
    )


def sum_moments(
    window: Window, labels: Indices, count: int, span: int = 1
) -> tuple[Table, Table, NDArray[np.int64]]:
    """Return each region's moments, grain, and its first pixel's raster index."""
    bands, (top, left, _, _) = len(window.planes), window.block
    moments = np.zeros((count, moment_count(bands)))
    grains = np.zeros((count, grain.N_COLUMNS))
    first = np.empty(count, np.int64)
    totals = window.planes.sum(axis=0)
    _sum_moments(
        window.planes,
        unrolled(bands),
        totals,
        (top, left),
        labels,
        span,
        moments,
        grains,
        first,
    )
    grains[:, grain.STEPS] /= np.sqrt(3 * bands)
    grain.note_mottle(grains, moments)
    rows, columns = np.divmod(first, labels.shape[1])
    return moments, grains, window.origin + rows * window.image_width + columns


def _add_rgb(_: Any, moments: Table, planes: Any, y: int, x: int) -> None:
    red, green = np.float64(planes[0, y, x]), np.float64(planes[1, y, x])
    add_pixel(moments, red, green, np.float64(planes[2, y, x]))


def _add_any(_: Any, moments: Table, planes: Any, y: int, x: int) -> None:
    add_bands(moments, planes[:, y, x])


_add_pixel = formula_by_type({tuple: _add_rgb, np.ndarray: _add_any})


@kernel
def _sum_moments(
    planes: NDArray[np.float32],
    bands: Any,
    totals: NDArray[np.float32],
    corner: tuple[int, int],
    labels: Indices,
    span: int,
    moments: Table,
    grains: Table,
    first: NDArray[np.int64],
) -> None:
    (height, width), (top, left) = labels.shape, corner
    for y in range(height - 1, -1, -1):  # backwards, so the first pixel is met last
        up = y - span * (y >= span)
        row, row_above = labels[y], labels[up]
        level, level_above = totals[top + y, left:], totals[top + up, left:]
        for place in range(width - 1, -1, -1):
            x, back = np.uint64(place), np.uint64(place - span * (place >= span))
            if row[x] == NONE:
                continue
            label = np.uint32(row[x])
            v, u = np.uint64(top + y), np.uint64(left + place)
            _add_pixel(bands, moments[label], planes, v, u)
            first[label] = y * width + place
            beside = (row[back] == row[x]) & (place >= span)
            above = (row_above[x] == row[x]) & (y >= span)
            across = np.float32(beside) * abs(level[x] - level[back])
            down = np.float32(above) * abs(level[x] - level_above[x])
            grains[label, grain.PAIRS] += np.float32(beside) + np.float32(above)
            grains[label, grain.STEPS] += across + down


@kernel
def _sum_sides(
    planes: NDArray[np.float32],
    bands: Any,
    valid: NDArray[np.bool_],
    whole: bool,
    size: tuple[int, int],
    corner: tuple[int, int],
    extended: Indices,
    reach: tuple[int, int],
    changes: NDArray[np.uint64],
    table: Indices,
    ends: Indices,
    sides: Table,
) -> int:
    """Add the colours behind each boundary pixel, as far back as there are any."""
    (height, width), (top, left), count = size, corner, 0
    for y in range(extended.shape[0] - 1):
        for down in range(2):
            stride, last = (width, height - 1) if down else (1, width - 1)
            found = np.uint64(0)
            for x in range(extended.shape[1] - 1):  # listed first, to spare a branch
                a, b = extended[y, x], extended[y + down, np.uint64(x + 1 - down)]
                changes[found] = x
                found += np.uint64((a != b) & (a != NONE) & (b != NONE))
            for change in range(found):
                x = changes[change]
                a, b = extended[y, x], extended[y + down, x + np.uint64(1 - down)]
                edge = np.uint64(find_or_add(table, ends, count, a, b))
                count += edge == count
                sums = sides[edge]
                sums[LENGTH] += 1
                first = (top + y) * width + left + np.int64(x)
                place = top + y if down else left + np.int64(x)
                for side in range(2 if len(bands) else 0):
                    own, room = (
                        first + side * stride,
                        last - 1 - place if side else place,
                    )
                    pixel = np.uint64(own)
                    for step in range(2):
                        back = reach[step] if reach[step] < room else room
                        sample = np.uint64(own + (2 * side - 1) * stride * back)
                        pixel = sample if whole or valid[sample] else pixel
                        start = SAMPLES + len(bands) * (2 * ((a > b) != side) + step)
                        for band in range(len(bands)):
                            sums[np.uint64(start + band)] += planes[band, pixel]
    return count
