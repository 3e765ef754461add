"""Seeds that follow the picture: each pixel drains toward its calmest neighbour.

This is a watershed cut. It depends on no grid and on no order of visiting, so a
mirrored or shifted picture has the same seeds, and their borders lie where the
colour changes fastest.

It reads colours from before the homography. That squeezes bright colours together,
so every pixel that is part blade and part white wall would look like the wall.
"""

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel
from .._regions.edges import NONE, Indices
from .._regions.forest import number_trees
from .measure import Window

Plane = NDArray[np.float32]

# A link costs the squared slopes at its two ends, plus this many times its own
# squared step. Above 1, a thin line keeps to itself. Below 3, a mixed pixel on an
# edge joins a side.
_STEP_WEIGHT = np.float32(2.8)
_BARRED, _ZERO = np.float32(np.inf), np.float32(0)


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
    labels = np.empty(window.block.shape, np.int32)
    _link(slopes, across, down, top, left, labels)
    if not whole:
        labels[~window.valid[window.block.slices]] = NONE
    return labels, number_trees(labels.ravel())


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
        up, below = y - (y > 0), y + (y < height - 1)
        own, has_up, has_below = valid[y], valid[up], valid[below]
        slope, right, under = slopes[y + 1, 1:], across[y + 1, 1:], down[y + 1, 1:]
        for band in range(bands):
            here, over, beneath = planes[band, y], planes[band, up], planes[band, below]
            for x in range(width - 1):
                step = here[x + 1] - here[x]
                steps[x + 1] = step if own[x] & own[x + 1] else _ZERO
            for x in range(width):
                rise, fall = here[x] - over[x], beneath[x] - here[x]
                rise = rise if has_up[x] else _ZERO
                fall = fall if has_below[x] else _ZERO
                dx, dy = steps[x] + steps[x + 1], rise + fall
                slope[x] += dx * dx + dy * dy
                right[x] += steps[x + 1] * steps[x + 1]
                under[x] += fall * fall


@kernel
def _link(
    slopes: Plane, across: Plane, down: Plane, top: int, left: int, links: Indices
) -> None:
    """Point each pixel along its cheapest link. Ties go to the first in the raster."""
    height, width = links.shape
    for y in range(height):
        above, own = slopes[top + y, left:], slopes[top + y + 1, left:]
        below, sideways = slopes[top + y + 2, left:], across[top + y + 1, left:]
        upward, downward = down[top + y, left:], down[top + y + 1, left:]
        row = links[y]
        for x in range(width):
            here = own[x + 1]
            to_up = here + above[x + 1] + _STEP_WEIGHT * upward[x + 1]
            to_left = here + own[x] + _STEP_WEIGHT * sideways[x]
            to_right = here + own[x + 2] + _STEP_WEIGHT * sideways[x + 1]
            to_down = here + below[x + 1] + _STEP_WEIGHT * downward[x + 1]
            back, forth = (
                to_up if to_up <= to_left else to_left,
                to_right if to_right <= to_down else to_down,
            )
            step_back = -width if to_up <= to_left else -1
            step_forth = 1 if to_right <= to_down else width
            step = step_back if back <= forth else step_forth
            free = (back < _BARRED) | (forth < _BARRED)
            row[x] = y * width + x + step * free
