"""Edge lists: finding them in a label image, and renumbering them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import formula, kernel
from ...._base.compile.vectors import maximum, minimum

Indices = NDArray[np.int32]
#: Kernels widen an index to 64 bits before a call, so the callee compiles once.
Index = int | np.int64

#: The label of a masked pixel, and the mark of an empty place.
NONE = -1

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_SCATTER = 0x9E3779B1  # likewise, for 32 bits
_EMPTY = 2**31 - 1
_RECENT_BITS = 12  # so many edges fit in the nearest cache
_UNUSED_BITS = np.uint64(64 - _RECENT_BITS)


def pixel_edges(labels: Indices) -> Indices:
    """Return the pairs of labels that touch, either way round, and some twice."""
    width, flat = labels.shape[1], labels.ravel()
    # Whether each pixel differs from the one before it, and from the one above.
    before, above = np.empty((2, len(flat)), bool)
    np.not_equal(flat[1:], flat[:-1], out=before[1:])
    np.not_equal(flat[width:], flat[:-width], out=above[width:])
    before[::width] = above[:width] = True
    # Where just two cracks meet, at a pixel's top left corner, they part the same
    # labels. Only the one that comes first in the raster is kept.
    meeting = before.view(np.uint8) + above.view(np.uint8)
    meeting[1:] += above[:-1].view(np.uint8)
    meeting[width:] += before[:-width].view(np.uint8)
    junction = meeting != 2
    across, down = before & junction, above & (before | junction)
    down[width:-1] &= junction[width + 1 :] | ~before[1:-width]
    across[::width] = False
    (lefts,), (uppers,) = across[1:].nonzero(), down[width:].nonzero()
    ends = np.empty((len(lefts) + len(uppers), 2), np.int32)
    ends[: len(lefts), 0], ends[: len(lefts), 1] = flat[lefts], flat[1:][lefts]
    ends[len(lefts) :, 0], ends[len(lefts) :, 1] = flat[uppers], flat[width:][uppers]
    if ends.min(initial=0) != NONE:
        return ends
    return ends[(ends[:, 0] != NONE) & (ends[:, 1] != NONE)]


def renumber_edges(ends: Indices, mapping: Indices) -> tuple[Indices, Indices]:
    """Map the ends, and drop loops, repeats and edges to `NONE`.

    Returns the new edges, lower end first, and the new row of each old one.
    """
    slots, new_ends = edge_table(len(ends))
    rows = np.empty(len(ends), np.int32)
    return new_ends[: _renumber(ends, mapping, slots, new_ends, rows)], rows


@kernel
def _renumber(
    ends: Indices, mapping: Indices, slots: Indices, new_ends: Indices, rows: Indices
) -> int:
    count = 0
    for edge in range(len(ends)):
        a, b = mapping[ends[edge, 0]], mapping[ends[edge, 1]]
        rows[edge] = row = find_edge(slots, new_ends, count, a, b)
        count += row == count
    return count


def edge_table(most: int) -> tuple[Indices, Indices]:
    """Return the slots of an empty hash table, and room for so many edges."""
    slots = np.full(1 << (3 * most).bit_length(), _EMPTY, np.int32)
    return slots, np.empty((most + 1, 2), np.int32)


@formula
def find_edge(slots: Indices, ends: Indices, count: int, a: Any, b: Any) -> Any:
    """Return an edge's row. A new one gets `count`, and a loop `NONE`.

    So does an edge to `NONE`.
    """
    low, high = minimum(a, b), maximum(a, b)
    if (low == high) | (low == NONE):
        return NONE
    # An empty slot leads to this copy, so a new edge needs no branch of its own.
    ends[count, 0], ends[count, 1] = low, high
    # Edges that are close in the image start at close slots, which are in the cache.
    # After a second collision, each goes its own way.
    leap = (np.int64(low) * _SCATTER >> 24) + high
    slot, step = (low + high) * 8 + (leap & 7), 1
    while True:
        slot &= len(slots) - 1
        row = minimum(slots[slot], count)
        if (ends[row, 0] == low) & (ends[row, 1] == high):
            slots[slot] = row
            return row
        slot, step = slot + step, leap | 1


def thin_edges(ends: Indices, mapping: Indices) -> Indices:
    """Map the ends, and drop loops and most repeats.

    Repeats lie close together in the list, so a short memory finds nearly all,
    at half the cost of `renumber_edges`.
    """
    new_ends = np.empty((len(ends) + 1, 2), np.int32)
    recent = np.zeros(1 << _RECENT_BITS, np.int64)
    return new_ends[: _thin(ends, mapping, recent, new_ends)]


@kernel
def _thin(
    ends: Indices, mapping: Indices, recent: NDArray[np.int64], new_ends: Indices
) -> int:
    # Every pair is written, and kept by advancing the count: a branch that
    # follows the picture would be mispredicted half of the time.
    count = 0
    for edge in range(len(ends)):
        a, b = mapping[ends[edge, 0]], mapping[ends[edge, 1]]
        low, high = minimum(a, b), maximum(a, b)
        key = np.int64(low) << 32 | high
        slot = (np.uint64(key) * _GOLDEN_RATIO) >> _UNUSED_BITS
        new_ends[count, 0], new_ends[count, 1] = low, high
        count += (a != b) & (recent[slot] != key)
        recent[slot] = key
    return count
