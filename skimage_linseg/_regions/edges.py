"""Edge lists: finding them in a label image, and renumbering them."""

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, kernel

Indices = NDArray[np.int32]
#: Kernels widen an index to 64 bits before a call, so the callee compiles once.
Index = int | np.int64

#: The label of a masked pixel, and the mark of an empty slot.
NONE = -1

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_RECENT_BITS = 12  # so many edges fit in the nearest cache


def edge_table(n_edges: int) -> Indices:
    """Return an empty hash table with room for this many edges."""
    return np.full(1 << (2 * n_edges + 1).bit_length(), NONE, np.int32)


@formula
def find_or_add(table: Indices, ends: Indices, count: int, a: int, b: int) -> int:
    """Return the row of `ends` that joins a and b. A new edge gets row `count`."""
    low, high = (a, b) if a < b else (b, a)
    key = np.uint64(low) * np.uint64(0x01000193) + np.uint64(high)
    slot = np.int64((key * _GOLDEN_RATIO) >> np.uint64(32))
    while True:
        slot &= len(table) - 1
        row = table[slot]
        if row == NONE:
            table[slot] = count
            ends[count, 0], ends[count, 1] = low, high
            return count
        if ends[row, 0] == low and ends[row, 1] == high:
            return row
        slot += 1


def pixel_edges(labels: Indices) -> Indices:
    """Return the pairs of labels that touch. A pair may come more than once."""
    ends = np.empty((2 * labels.size + 1, 2), np.int32)
    return ends[: _list_edges(labels, ends)]


@kernel
def _list_edges(labels: Indices, ends: Indices) -> int:
    # Every pair is written, and kept by advancing the count: a branch that
    # follows the picture would be mispredicted half of the time.
    height, width = labels.shape
    count = 0
    for y in range(height):
        row, above = labels[y], labels[y - (y > 0)]
        left, above_left = row[0], np.int32(NONE)
        for x in range(width):
            here, up = row[x], above[x]
            ends[np.uint64(count), 0], ends[np.uint64(count), 1] = left, here
            repeated = (y > 0) & (here == up) & (left == above_left)
            count += (here != left) & (here != NONE) & (left != NONE) & ~repeated
            ends[np.uint64(count), 0], ends[np.uint64(count), 1] = up, here
            repeated = (here == left) & (up == above_left)
            count += (here != up) & (here != NONE) & (up != NONE) & ~repeated
            left, above_left = here, up
    return count


def renumber_edges(ends: Indices, mapping: Indices) -> tuple[Indices, Indices]:
    """Map the ends, and drop loops, repeats and edges to `NONE`.

    Returns the new edges, lower end first, and the new row of each old one.
    """
    new_ends = np.empty_like(ends)
    rows = np.empty(len(ends), np.int32)
    count = _renumber(ends, mapping, edge_table(len(ends)), new_ends, rows)
    return new_ends[:count], rows


@kernel
def _renumber(
    ends: Indices, mapping: Indices, table: Indices, new_ends: Indices, rows: Indices
) -> int:
    count = 0
    for edge in range(len(ends)):
        a, b = mapping[ends[edge, 0]], mapping[ends[edge, 1]]
        row = NONE
        if (a != b) & (a != NONE) & (b != NONE):
            row = find_or_add(table, new_ends, count, a, b)
            count += row == count
        rows[edge] = row
    return count


def thin_edges(ends: Indices, mapping: Indices) -> Indices:
    """Map the ends, and drop loops and most repeats.

    Repeats lie close together in the list, so a short memory finds nearly all,
    at a fifth of the cost of `renumber_edges`.
    """
    new_ends = np.empty((len(ends) + 1, 2), np.int32)
    recent = np.zeros(1 << _RECENT_BITS, np.uint64)
    return new_ends[: _thin(ends, mapping, recent, new_ends)]


@kernel
def _thin(
    ends: Indices, mapping: Indices, recent: NDArray[np.uint64], new_ends: Indices
) -> int:
    count = 0
    for edge in range(len(ends)):
        a, b = mapping[np.uint32(ends[edge, 0])], mapping[np.uint32(ends[edge, 1])]
        low, high = (a, b) if a < b else (b, a)
        key = (np.uint64(low) << np.uint64(32)) | np.uint64(high)
        slot = (key * _GOLDEN_RATIO) >> np.uint64(64 - _RECENT_BITS)
        new_ends[np.uint64(count), 0], new_ends[np.uint64(count), 1] = low, high
        count += (a != b) & (recent[slot] != key)
        recent[slot] = key
    return count
