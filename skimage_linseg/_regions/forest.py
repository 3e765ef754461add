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


def join_pairs(n_nodes: int, pairs: Indices) -> tuple[Indices, Indices]:
    """Join pairs of nodes in turn.

    Returns each node's set, numbered by lowest member, and the pairs that
    joined two sets.
    """
    pairs = np.array(pairs, np.int32, order="C").reshape(-1, 2)
    parent = np.arange(n_nodes, dtype=np.int32)
    count = _join_pairs(parent, pairs)
    return number_trees(parent)[0], pairs[:count]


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
        table.take(labels[top : top + rows], out=result[top : top + rows], mode="wrap")
    return result


def number_trees(links: Indices) -> tuple[Indices, int]:
    """Return the number of each node's tree, and how many there are.

    A tree's root links to itself, or is a pair that link to each other. `links` is
    used up.
    """
    numbers = np.empty_like(links)
    return numbers, _number_trees(links, numbers)


@kernel
def _number_trees(links: Indices, numbers: Indices) -> int:
    # Each sweep shortens all paths that run against it to one link, with no branch
    # that follows the picture. Few paths turn so often that the last has to walk.
    count, last = 0, len(links) - 1
    for node in range(len(links)):
        link = links[node]
        above = links[link]
        root = (link >= node) & (above == node)
        links[node] = above if root | (link < node) else link
        numbers[node] = count
        count += root
    for step in range(len(links)):
        place = last - step
        links[place] = links[links[links[place]]]
    for node in range(len(links)):
        link = links[links[node]]
        while links[link] != link:
            links[link] = links[links[link]]
            link = links[link]
        links[node], numbers[node] = link, numbers[link]
    return count
