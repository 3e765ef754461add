"""Seeds that follow the picture: each pixel drains toward its calmest neighbour.

This is a watershed cut. It depends on no grid and on no order of visiting, so a
mirrored or shifted picture has the same seeds, and their borders lie where the
colour changes fastest.

It reads colours from before the homography. That squeezes bright colours together,
so every pixel that is part blade and part white wall would look like the wall.
"""

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import kernel
from ..graph.regions.edges import NONE, Indices
from ..graph.regions.forest import number_trees, relabel
from .measure import Window

Plane = NDArray[np.float32]

# A link costs the squared slopes at its two ends, plus this many times its own
# squared step. Above 1, a thin line keeps to itself. Below 3, a mixed pixel on an
# edge joins a side.
_STEP_WEIGHT = np.float32(2.8)
_BARRED = np.float32(np.inf)


def find_basins(window: Window) -> tuple[Indices, int]:
    """Return the basin of each pixel of a block, and how many there are."""
    height, width = window.valid.shape
    # With a margin of one all round, so that each pixel has four neighbours.
    slopes, across, down = np.zeros((3, height + 2, width + 2), np.float32)
    row = np.zeros(width + 1, np.float32)
    planes = window.planes if window.plain is None else window.plain
    _measure_steps(planes, window.valid, row, slopes, across, down)
    whole = window.valid.all()
    if not whole:
        slopes[1:-1, 1:-1][~window.valid] = _BARRED
    top, left, bottom, right = window.block
    slopes[[top, bottom + 1]] = slopes[:, [left, right + 1]] = _BARRED
    links = np.empty(window.block.shape, np.int32)
    _link(slopes, across, down, top, left, links)
    labels, count = number_trees(links.ravel())
    labels = labels.reshape(links.shape)
    if not whole:  # each masked pixel is a tree of its own
        kept = np.ones(count, bool)
        kept[labels[~window.valid[window.block.slices]]] = False
        numbers = np.where(kept, kept.cumsum() - 1, NONE).astype(np.int32)
        labels, count = relabel(labels, numbers), int(kept.sum())
    return labels, count


@kernel
def _measure_steps(
    planes: Plane,
    valid: NDArray[np.bool_],
    steps: Plane,
    slopes: Plane,
    across: Plane,
    down: Plane,
) -> None:
    """Sum over bands each pixel's squared slope, and steps to the right and down."""
    bands, height, width = planes.shape
    for y in range(height):
        up, below, row = y - (y > 0), y + (y < height - 1), y + 1
        for band in range(bands):
            for x in range(width - 1):
                step = planes[band, y, x + 1] - planes[band, y, x]
                steps[x + 1] = step * (valid[y, x] & valid[y, x + 1])
            for x in range(width):
                here, right, column = planes[band, y, x], steps[x + 1], x + 1
                rise = (here - planes[band, up, x]) * valid[up, x]
                fall = (planes[band, below, x] - here) * valid[below, x]
                dx, dy = steps[x] + right, rise + fall
                slopes[row, column] += dx * dx + dy * dy
                across[row, column] += right * right
                down[row, column] += fall * fall


@kernel
def _link(
    slopes: Plane, across: Plane, down: Plane, top: int, left: int, links: Indices
) -> None:
    """Point each pixel along its cheapest link. Ties go to the first in the raster."""
    height, width = links.shape
    for y in range(height):
        above = top + y
        row = above + 1
        for x in range(width):
            before = left + x
            column = before + 1
            here = slopes[row, column]
            to_up = here + slopes[above, column] + _STEP_WEIGHT * down[above, column]
            to_left = here + slopes[row, before] + _STEP_WEIGHT * across[row, before]
            to_right = (
                here + slopes[row, column + 1] + _STEP_WEIGHT * across[row, column]
            )
            to_down = here + slopes[row + 1, column] + _STEP_WEIGHT * down[row, column]
            back, step_back = (to_up, -width) if to_up <= to_left else (to_left, -1)
            forth, step_forth = (
                (to_right, 1) if to_right <= to_down else (to_down, width)
            )
            cost, step = (back, step_back) if back <= forth else (forth, step_forth)
            links[y, x] = y * width + x + step * (cost < _BARRED)
