"""Gather the statistics of a block's regions from its pixels."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import fixed, kernel
from ..._base.compile.memory import aligned_zeros
from ..._base.compile.vectors import add_to, join, load, load_down, minimum
from ..._base.input.blocks import Box
from ..graph.regions.edges import NONE, Indices, edge_table, find_edge
from ..graph.regions.tables import EarlyRegions
from ..model import grain
from ..model.boundary import LENGTH, MAP_NAMES, MAPS, SAMPLES, side_columns
from ..model.moments import Table, add_pixel, moment_count
from .shadows.maps import Maps

_MAP_COUNT = len(MAP_NAMES)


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
    maps: Maps | None = None  # of the shadow detector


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
    (height, width), block = labels.shape, window.block
    spread = np.full(window.valid.shape, NONE, np.int32)
    spread[block.slices] = labels
    beyond = count + np.arange(height + width)
    rows, columns = block.slices
    spread[rows, block.right : block.right + 1] = beyond[:height, np.newaxis]
    spread[block.bottom : block.bottom + 1, columns] = beyond[height:]

    # Each crack between two pixels that differ, row by row: across, and then down.
    shape = window.valid.shape
    differs = np.zeros((shape[0], 2, shape[1]), bool)
    np.not_equal(spread[:, :-1], spread[:, 1:], out=differs[:, 0, :-1])
    np.not_equal(spread[:-1], spread[1:], out=differs[:-1, 1])
    differs[block.bottom :] = differs[:, :, block.right :] = False

    slots, ends = edge_table(max_edges + height + width)
    bands = len(window.planes)
    sides = np.zeros((len(ends), side_columns(bands * contrasts)))
    edges = _sum_sides(
        fixed(bands),
        window.planes.reshape(bands, -1),
        window.valid.ravel(),
        spread.ravel(),
        shape[0],
        shape[1],
        reach.near,
        reach.far,
        np.flatnonzero(differs),
        *(window.maps or Maps.blank(shape)),
        slots,
        ends,
        sides,
    )
    # A slice keeps the spare rows in memory. With a speckled mask, they are most.
    kept = np.copy if edges < 0.75 * len(ends) else np.asarray
    ends, sides = kept(ends[:edges]), kept(sides[:edges])
    return EarlyRegions(*sum_moments(window, labels, count, reach.span), ends, sides)


def sum_moments(
    window: Window, labels: Indices, count: int, span: int = 1
) -> tuple[Table, Table, NDArray[np.int64]]:
    """Return each region's moments, grain, and its first pixel's raster index."""
    bands, (top, left, _, _) = len(window.planes), window.block
    # One table, so that a pixel touches as few cache lines as can be.
    end = moment_count(bands)
    sums = aligned_zeros((count, 8 * math.ceil((end + 2) / 8)), np.float64)
    first, steps = np.empty(count, np.int64), np.empty((2, labels.shape[1]), "f4")
    totals = functools.reduce(np.add, window.planes)
    pixels = fixed(bands), window.planes, totals, top, left, labels
    _sum_moments(*pixels, span, end, steps, sums, first)
    moments, grains = sums[:, :end].copy(), np.empty((count, grain.N_COLUMNS))
    grains[:, grain.PAIRS], grains[:, grain.STEPS] = sums.T[end : end + 2]
    grains[:, grain.STEPS] /= np.sqrt(3 * bands)
    grain.note_mottle(grains, moments)
    rows, columns = np.divmod(first, labels.shape[1])
    return moments, grains, window.origin + rows * window.image_width + columns


@kernel
def _sum_moments(
    bands: int,
    planes: NDArray[np.float32],
    totals: NDArray[np.float32],
    top: int,
    left: int,
    labels: Indices,
    span: int,
    end: int,
    steps: NDArray[np.float32],
    sums: Table,
    first: NDArray[np.int64],
) -> None:
    """Add up the moments, and after their `end` the close pairs and their steps."""
    height, width = labels.shape
    for y in range(height - 1, -1, -1):  # backwards, so the first pixel is met last
        # Each pixel's share of the grain: from the pixels above it and before it.
        row, up = top + y, span * (y >= span)
        for x in range(width):
            same = np.float32((labels[y - up, x] == labels[y, x]) & (y >= span))
            step = totals[row, left + x] - totals[row - up, left + x]
            steps[0, x], steps[1, x] = same, same * abs(step)
        for x in range(span, width):
            same = np.float32(labels[y, x - span] == labels[y, x])
            step = totals[row, left + x] - totals[row, left + x - span]
            steps[0, x] += same
            steps[1, x] += same * abs(step)
        for x in range(width - 1, -1, -1):
            label, colour = labels[y, x], load_down(planes, (row, left + x), bands)
            if label != NONE:
                add_pixel(sums, label, join((colour,)))
                add_to(sums, (label, end), load_down(steps, x, 2))
                first[label] = y * width + x


@kernel
def _sum_sides(
    bands: int,
    planes: NDArray[np.float32],
    valid: NDArray[np.bool_],
    labels: Indices,
    height: int,
    width: int,
    near: int,
    far: int,
    cracks: NDArray[np.intp],
    maps: NDArray[np.float32],
    map_rows: Indices,
    map_columns: Indices,
    slots: Indices,
    ends: Indices,
    sides: Table,
) -> int:
    """List the edges, and return their number.

    Each crack adds the maps at its middle, and the colours behind it.
    """
    count = line = 0
    for i in range(len(cracks)):
        while cracks[i] >= (line + 1) * width:
            line += 1
        y, x, down = line >> 1, cracks[i] - line * width, line & 1
        stride, before, length = (width, y, height) if down else (1, x, width)
        pixel = y * width + x
        a, b = labels[pixel], labels[pixel + stride]
        edge = find_edge(slots, ends, count, a, b)
        if edge == NONE:
            continue
        count += edge == count
        if sides.shape[1] == MAPS:
            sides[edge, LENGTH] += 1
            continue
        middle = map_rows[line], map_columns[2 * x + 1 - down]
        add_to(sides, (edge, LENGTH), join((1.0, load(maps, middle, _MAP_COUNT))))
        for side in range(2):
            # Go as far back as there are pixels. A masked one gives way to a nearer.
            room, step = (length - 2 - before, stride) if side else (before, -stride)
            own = pixel + side * stride
            close = own + step * minimum(near, room)
            close = close if valid[close] else own
            distant = own + step * minimum(far, room)
            distant = distant if valid[distant] else close
            colours = load_down(planes, close, bands), load_down(planes, distant, bands)
            start = SAMPLES + 2 * bands * ((a > b) != side)
            add_to(sides, (edge, start), join(colours))
    return count
