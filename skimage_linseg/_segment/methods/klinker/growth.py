"""Segments take in the pixels around them that fit their line or their plane."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import kernel
from ...._base.compile.vectors import dot, join, load, square
from ...graph.regions.edges import NONE, Indices
from ...model.moments import Table
from .models import Models, moments_of

Floats = NDArray[np.float32]

# In levels², how much better a later segment must fit a pixel, to take it away.
_MARGIN = 64.0


class Slab(NamedTuple):
    """Colours near a line or a plane, and at least so far along some direction."""

    mean: Table
    first: Table  # across it
    second: Table  # likewise, or zero for a plane
    direction: Table
    least: float


def grow(
    colours: Floats,
    labels: Indices,
    growers: NDArray[np.intp],
    limit: float,
    slab_of: Callable[[int, Models], Slab],
) -> None:
    """Grow these segments in turn, and change `labels`. `colours` has a row a pixel.

    A pixel that one has fitted goes to a later one only if that fits it far better.
    """
    flat = labels.ravel()
    order = flat.argsort(kind="stable").astype(np.int32)
    bounds = flat[order].searchsorted([growers, growers + 1]).T.tolist()
    misses, queue = np.full(len(flat), limit * limit, np.float32), np.empty_like(order)
    for label, (start, end) in zip(growers.tolist(), bounds, strict=True):
        own = order[start:end]
        own = own[flat[own] == label]
        if 2 * len(own) > end - start:  # or else it has been all but absorbed
            *vectors, least = slab_of(label, Models.of(moments_of(colours[own])))
            queue[: len(own)], model = own, np.array(vectors)
            _flood(
                colours,
                labels.shape[1],
                label,
                model,
                least,
                flat,
                misses,
                queue,
                len(own),
            )


@kernel
def _flood(
    colours: Floats,
    width: int,
    label: int,
    model: Table,
    least: float,
    labels: Indices,
    misses: Floats,
    queue: Indices,
    count: int,
) -> None:
    """`model` is a slab's vectors. `queue` starts with `count` seeds."""
    mean, first, second = load(model, 0, 3), load(model, 1, 3), load(model, 2, 3)
    direction, seeds, head = load(model, 3, 3), count, 0
    while head < count:
        pixel = queue[head]
        column = pixel % width
        for side in range(5):
            step = (0, -1, 1, -width, width)[side]
            other = pixel + step
            beyond = (side == 1 and column == 0) or (side == 2 and column == width - 1)
            if beyond or other < 0 or other >= len(labels) or labels[other] == NONE:
                continue
            is_seed = side == 0 and head < seeds
            if labels[other] == label and not is_seed:
                continue
            colour = join((load(colours, other, 3),))
            miss = square(join((dot(colour - mean, first), dot(colour - mean, second))))
            if miss < misses[other] and (is_seed or dot(colour, direction) >= least):
                labels[other], misses[other] = label, miss - _MARGIN
                if not is_seed:
                    queue[count] = other
                    count += 1
        head += 1
