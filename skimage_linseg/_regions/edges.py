"""Edge lists: finding them in a label image, and renumbering them."""

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel

Indices = NDArray[np.int32]
#: Indices with no `NONE`. They spare each lookup in a kernel the test for a negative.
Unsigned = NDArray[np.uint32]
#: Kernels widen an index to 64 bits before a call, so the callee compiles once.
Index = int | np.int64

#: The label of a masked pixel, and the mark of an empty place.
NONE = -1

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_SCATTER = 0x9E3779B1  # likewise, for 32 bits
_EMPTY = 2**32 - 1
_RECENT_BITS = 12  # so many edges fit in the nearest cache
_HALF_WORD, _UNUSED_BITS = np.uint64(32), np.uint64(64 - _RECENT_BITS)


def unsigned(indices: Indices) -> Unsigned:
    return indices.view(np.uint32)


def pixel_edges(labels: Indices) -> Indices:
    """Return the pairs of labels that touch. A pair may come more than once."""
    width, flat = labels.shape[1], labels.ravel()
    # Whether each pixel differs from the one before it, and from the one above.
    before, above = np.ones((2, len(flat)), bool)
    np.not_equal(flat[1:], flat[:-1], out=before[1:])
    np.not_equal(flat[width:], flat[:-width], out=above[width:])
    before[::width] = True
    # Where just two cracks meet, at a pixel's top left corner, they part the same
    # labels. Only the one that comes first in the raster is kept.
    meeting = before.view(np.uint8) + above.view(np.uint8)
    meeting[1:] += above[:-1].view(np.uint8)
    meeting[width:] += before[:-width].view(np.uint8)
    junction = meeting != 2
    across, down = before & junction, above & (before | junction)
    down[width:-1] &= junction[width + 1 :] | ~before[1:-width]
    across[::width] = False
    lefts, uppers = np.flatnonzero(across[1:]), np.flatnonzero(down[width:])
    pixels = np.empty((len(lefts) + len(uppers), 2), np.int32)
    np.concatenate([lefts, uppers], out=pixels[:, 0])
    np.concatenate([lefts + 1, uppers + width], out=pixels[:, 1])
    ends = thin_edges(pixels, flat)
    return ends if ends.min(initial=0) != NONE else ends[ends[:, 1] != NONE]


def renumber_edges(
    ends: Indices, mapping: Indices, most: int | None = None
) -> tuple[Indices, Indices]:
    """Map the ends, and drop loops, repeats and edges to `NONE`.

    Returns the new edges, lower end first, and the new row of each old one. `most`
    is a bound on their number.
    """
    most = len(ends) if most is None else most
    table = np.full(1 << (3 * most).bit_length(), _EMPTY, np.uint32)
    new_ends, rows = np.empty((most + 1, 2), np.int32), np.empty(len(ends), np.int32)
    return new_ends[: _renumber(unsigned(ends), mapping, table, new_ends, rows)], rows


@kernel
def _renumber(
    ends: Unsigned, mapping: Indices, table: Unsigned, new_ends: Indices, rows: Indices
) -> int:
    count, last = 0, len(table) - 1
    for edge in range(len(ends)):
        a, b = mapping[ends[edge, 0]], mapping[ends[edge, 1]]
        low, high = (a, b) if a < b else (b, a)
        rows[edge] = NONE
        if (low == high) | (low == NONE):
            continue
        # An empty slot leads to this copy, so a new edge needs no branch of its own.
        new_ends[count, 0], new_ends[count, 1] = low, high
        # Edges that are close in the image start at close slots, which are in the
        # cache. After a collision, each goes its own way.
        leap = (np.int64(low) * _SCATTER >> 24) + high
        slot = (np.int64(low) + high) * 8 + (leap & 7)
        while True:
            slot &= last
            row = table[slot] if table[slot] < count else count
            if (new_ends[row, 0] == low) & (new_ends[row, 1] == high):
                break
            slot += leap | 1
        table[slot] = rows[edge] = row
        count += row == count
    return count


def thin_edges(ends: Indices, mapping: Indices) -> Indices:
    """Map the ends, and drop loops and most repeats.

    Repeats lie close together in the list, so a short memory finds nearly all,
    at half the cost of `renumber_edges`. An end that is `NONE` comes second.
    """
    new_ends = np.empty((len(ends) + 1, 2), np.int32)
    recent = np.zeros(1 << _RECENT_BITS, np.uint64)
    count = _thin(unsigned(ends), unsigned(mapping), recent, unsigned(new_ends))
    return new_ends[:count]


@kernel
def _thin(
    ends: Unsigned, mapping: Unsigned, recent: NDArray[np.uint64], new_ends: Unsigned
) -> int:
    # Every pair is written, and kept by advancing the count: a branch that
    # follows the picture would be mispredicted half of the time.
    count = 0
    for edge in range(len(ends)):
        a, b = mapping[ends[edge, 0]], mapping[ends[edge, 1]]
        low, high = (a, b) if a < b else (b, a)
        key = (np.uint64(low) << _HALF_WORD) | high
        slot = (key * _GOLDEN_RATIO) >> _UNUSED_BITS
        new_ends[count, 0], new_ends[count, 1] = low, high
        count += (a != b) & (recent[slot] != key)
        recent[slot] = key
    return count
