"""Union-find, with each set's lowest index as its root."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, kernel
from .edges import NONE, Indices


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
            parent[max(a, b)] = min(a, b)
            pairs[count, 0], pairs[count, 1] = pairs[i, 0], pairs[i, 1]
            count += 1
    number_sets(parent)
    return count


def relabel(labels: Indices, mapping: NDArray[Any], masked: int = NONE) -> NDArray[Any]:
    """Return ``mapping[labels]``, with `masked` for masked pixels."""
    return np.append(mapping, mapping.dtype.type(masked)).take(labels)
