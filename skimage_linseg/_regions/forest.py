"""Union-find, with each set's lowest index as its root."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, kernel
from .edges import NONE, Indices

_CACHED_PIXELS = 2**15


@formula
def find_root(parent: Indices, node: Any) -> Any:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@formula
def number_sets(parent: Indices) -> int:
    """Replace each parent with its set's number, and return how many there are."""
    count = 0
    for node in range(len(parent)):
        if parent[node] == node:
            parent[node] = count
            count += 1
        else:
            parent[node] = parent[parent[node]]  # lower, so numbered already
    return count


def join_pairs(n_nodes: int, pairs: Indices) -> tuple[Indices, Indices]:
    """Join pairs of nodes in turn.

    Returns each node's set, numbered by lowest member, and the pairs that
    joined two sets.
    """
    pairs = np.array(pairs, np.int32, order="C").reshape(-1, 2)
    mapping = np.arange(n_nodes, dtype=np.int32)
    return mapping, pairs[: _join_pairs(mapping, pairs)]


@kernel
def _join_pairs(parent: Indices, pairs: Indices) -> int:
    count = 0
    for i in range(len(pairs)):
        a = find_root(parent, np.int64(pairs[i, 0]))
        b = find_root(parent, np.int64(pairs[i, 1]))
        if a != b:
            parent[a if a > b else b] = b if a > b else a
            pairs[count, 0], pairs[count, 1] = pairs[i, 0], pairs[i, 1]
            count += 1
    number_sets(parent)
    return count


def compose(steps: list[Indices]) -> Indices:
    """Return the mapping that does what these do in turn."""
    mapping = steps[-1]
    for step in steps[-2::-1]:  # from the short end, which is far less work
        mapping = mapping.take(step)
    return mapping


def relabel(
    labels: NDArray[Any], mapping: NDArray[Any], masked: int = NONE, out: Any = None
) -> NDArray[Any]:
    """Return ``mapping[labels]`` for an image, with `masked` for masked pixels."""
    table = np.append(mapping, mapping.dtype.type(masked))
    result: NDArray[Any] = np.empty(labels.shape, table.dtype) if out is None else out
    # NumPy widens the indices first. A few rows at a time, they stay in the cache.
    rows = max(_CACHED_PIXELS * len(labels) // max(labels.size, 1), 1)
    for top in range(0, len(labels), rows):
        result[top : top + rows] = table.take(labels[top : top + rows])
    return result


def number_trees(links: Indices) -> int:
    """Replace each node's link with its tree's number, and return how many there are.

    A tree's root links to itself, or is a pair that link to each other. A node
    whose link is `NONE` keeps it.
    """
    return _number_trees(links, np.empty_like(links))


@kernel
def _number_trees(links: Indices, numbers: Indices) -> int:
    # No branch follows the picture, and unsigned indices spare each lookup a test.
    count, last = 0, len(links) - 1
    for node in range(len(links)):
        absent = links[node] == NONE
        link = node if absent else links[node]
        root = absent | ((link >= node) & (links[np.uint32(link)] == node))
        links[node] = node if root else links[np.uint32(link)] if link < node else link
        numbers[node] = NONE if absent else count
        count += root & ~absent
    moved = True
    while moved:  # each sweep shortens all paths that run against it to one link
        moved = False
        for step in range(len(links)):
            place = np.uint32(last - step)
            links[place] = links[np.uint32(links[place])]
        for node in range(len(links)):
            above = links[np.uint32(links[node])]
            links[node] = links[np.uint32(above)]
            moved |= links[node] != above
    for node in range(len(links)):
        links[node] = numbers[np.uint32(links[node])]
    return count
