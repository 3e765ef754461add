"""Union-find, with each set's lowest index as its root."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import formula, kernel
from .edges import NONE, Indices

_WORDS = {size: np.dtype(f"i{size}") for size in (1, 2, 4, 8)}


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
        mapping = relabel(step, mapping)
    return mapping


def relabel(
    labels: NDArray[Any], mapping: NDArray[Any], masked: int = NONE
) -> NDArray[Any]:
    """Return ``mapping[labels]``, with `masked` where the label is `NONE`.

    NumPy would widen all the labels first, and takes three times as long.
    """
    table = np.empty(1 + len(mapping), mapping.dtype)
    table[0], table[1:] = masked, mapping
    result = np.empty(labels.shape, table.dtype)
    words = _WORDS[table.itemsize]  # so that it compiles once for each size
    flat = np.ascontiguousarray(labels, np.int32).ravel()
    _look_up(flat, table.view(words), result.ravel().view(words))
    return result


@kernel
def _look_up(labels: Indices, table: NDArray[Any], result: NDArray[Any]) -> None:
    for i in range(len(labels)):
        result[i] = table[labels[i] - NONE]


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
