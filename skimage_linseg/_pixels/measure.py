"""Gather the statistics of a block's regions from its pixels."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel
from .._input.blocks import Box
from .._model import grain
from .._model.boundary import LENGTH, SAMPLES, side_columns
from .._model.moments import Table, add_pixel, moment_count
from .._regions.edges import NONE, Indices, Unsigned, renumber_edges, unsigned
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
    (height, width), block = labels.shape, window.block
    spread = np.full(window.valid.shape, NONE, np.int32)
    spread[block.slices] = labels
    beyond = count + np.arange(height + width)
    rows, columns = block.slices
    spread[rows, block.right : block.right + 1] = beyond[:height, np.newaxis]
    spread[block.bottom : block.bottom + 1, columns] = beyond[height:]

    cracks, places = _find_cracks(spread, block)
    ends, owners = renumber_edges(cracks, spread.ravel(), max_edges + height + width)
    bands = len(window.planes) * contrasts
    sides = np.zeros((len(ends), side_columns(bands)))
    _sum_sides(
        window.planes.reshape(len(window.planes), -1),
        unrolled(bands),
        window.valid.ravel(),
        spread.ravel(),
        unsigned(cracks),
        places,
        _samples(spread.shape, reach),
        owners,
        sides,
    )
    moments, grains, first_pixels = sum_moments(window, labels, count, reach.span)
    return EarlyRegions(moments, grains, first_pixels, ends.copy(), sides)


def _find_cracks(labels: Indices, block: Box) -> tuple[Indices, Unsigned]:
    """Return the pairs of pixels that differ, of which the first is in the block.

    Also return the column of each, or for one between rows, the width plus its row.
    """
    height, width = labels.shape
    differs = np.zeros((height, 2, width), bool)  # row by row: across, and then down
    np.not_equal(labels[:, :-1], labels[:, 1:], out=differs[:, 0, :-1])
    np.not_equal(labels[:-1], labels[1:], out=differs[:-1, 1])
    differs[block.bottom :] = differs[:, :, block.right :] = False
    found = np.flatnonzero(differs).astype(np.uint32)
    lines = found // width
    columns, rows, down = found - lines * width, lines >> 1, lines & 1
    cracks = np.empty((len(found), 2), np.int32)
    cracks[:, 0] = first = rows * width + columns
    cracks[:, 1] = first + (down * (width - 1) + 1)
    return cracks, columns + down * (width + rows - columns)


def _samples(shape: tuple[int, ...], reach: Reach) -> NDArray[np.int64]:
    """Return the raster steps from each side of a crack to its near and far samples.

    They go as far back as there are pixels. The last axis is the crack's place.
    """
    (height, width), steps = shape, np.array(reach)[:, np.newaxis]
    before = np.concatenate([np.arange(width), np.arange(height)])
    after = np.repeat([width - 2, height - 2], [width, height]) - before
    strides = np.repeat([1, width], [width, height])
    return np.array([-np.minimum(steps, before), np.minimum(steps, after)]) * strides


def sum_moments(
    window: Window, labels: Indices, count: int, span: int = 1
) -> tuple[Table, Table, NDArray[np.int64]]:
    """Return each region's moments, grain, and its first pixel's raster index."""
    bands, (top, left, _, _) = len(window.planes), window.block
    moments = np.zeros((count, moment_count(bands)))
    grains = np.zeros((count, grain.N_COLUMNS))
    first = np.empty(count, np.int64)
    totals = window.planes[:, *window.block.slices].sum(axis=0)
    _sum_moments(
        window.planes,
        unrolled(bands),
        totals,
        top,
        left,
        unsigned(labels),
        span,
        moments,
        grains,
        first,
    )
    grains[:, grain.STEPS] /= np.sqrt(3 * bands)
    grain.note_mottle(grains, moments)
    rows, columns = np.divmod(first, labels.shape[1])
    return moments, grains, window.origin + rows * window.image_width + columns


@kernel
def _sum_moments(
    planes: NDArray[np.float32],
    bands: Any,
    totals: NDArray[np.float32],
    top: int,
    left: int,
    labels: Unsigned,
    span: int,
    moments: Table,
    grains: Table,
    first: NDArray[np.int64],
) -> None:
    height, width = labels.shape
    for y in range(height - 1, -1, -1):  # backwards, so the first pixel is met last
        up = y - span * (y >= span)
        for place in range(width - 1, -1, -1):
            x, back = np.uint64(place), np.uint64(place - span * (place >= span))
            label = labels[y, x]
            if label >= len(first):  # masked
                continue
            add_pixel(bands, moments[label], planes, top + y, np.uint64(left + place))
            first[label] = y * width + place
            beside = np.float32((labels[y, back] == label) & (place >= span))
            above = np.float32((labels[up, x] == label) & (y >= span))
            across, down = totals[y, x] - totals[y, back], totals[y, x] - totals[up, x]
            grains[label, grain.PAIRS] += beside + above
            grains[label, grain.STEPS] += beside * abs(across) + above * abs(down)


@kernel
def _sum_sides(
    planes: NDArray[np.float32],
    bands: Any,
    valid: NDArray[np.bool_],
    labels: Indices,
    cracks: Unsigned,
    places: Unsigned,
    samples: NDArray[np.int64],
    owners: Indices,
    sides: Table,
) -> None:
    """Add the colours behind each crack. A masked sample gives way to a nearer one."""
    for crack in range(len(cracks)):
        if owners[crack] < 0:
            continue
        edge, place = owners[crack], places[crack]
        sides[edge, LENGTH] += 1
        turned = labels[cracks[crack, 0]] > labels[cracks[crack, 1]]
        for side in range(2):
            pixel = own = cracks[crack, side]
            for step in range(2):
                sample = np.uint32(own + samples[side, step, place])
                pixel = sample if valid[sample] else pixel
                start = SAMPLES + len(bands) * (2 * (turned != side) + step)
                for band in range(len(bands)):
                    sides[edge, start + band] += planes[band, pixel]
