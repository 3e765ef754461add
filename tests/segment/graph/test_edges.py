"""Edge lists and forests, against sets, dictionaries and SciPy."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import same_partition
from scipy import sparse

from skimage_linseg._segment.graph.regions.edges import pixel_edges, renumber_edges
from skimage_linseg._segment.graph.regions.forest import number_trees


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2), (3, 4), (7, 6)])
def test_every_pair_of_labels_that_touch_is_listed(shape):
    rng = np.random.default_rng(0)
    for _ in range(300):
        # A common label makes long boundaries with bends, and islands.
        odds = rng.dirichlet([0.3, 2, 0.5, 0.5, 0.5])
        labels = rng.choice(np.arange(-1, 4, dtype="i4"), shape, p=odds)
        pairs = [
            sorted(pair)
            for row in (*labels.tolist(), *labels.T.tolist())
            for pair in pairwise(row)
        ]
        expected = {(a, b) for a, b in pairs if 0 <= a < b}
        assert set(map(tuple, np.sort(pixel_edges(labels)).tolist())) == expected


STEPS = np.arange(3000)
GRAPHS = {
    "none": np.empty((0, 2)),
    "random": np.random.default_rng(0).integers(0, 60, (3000, 2)),
    "a hub": np.column_stack([STEPS, 0 * STEPS + 1500]),
    "equal sums": np.column_stack([STEPS, STEPS[::-1]]),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_renumbered_edges_come_once_and_in_order(name):
    ends, mapping = GRAPHS[name].astype("i4"), STEPS.astype("i4")
    mapping[::7], mapping[1::7] = -1, 3
    seen = {}
    expected = [
        seen.setdefault((a, b), len(seen)) if 0 <= a < b else -1
        for a, b in np.sort(mapping[ends]).tolist()
    ]
    found, rows = renumber_edges(ends, mapping)
    assert list(map(tuple, found.tolist())) == list(seen)
    assert rows.tolist() == expected


@pytest.mark.parametrize("reach", [1, 3, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_trees_are_numbered_however_their_paths_wind(seed, reach):
    rng = np.random.default_rng(seed)
    nodes, links = rng.permutation(1000), np.arange(1000, dtype="i4")
    for i in np.flatnonzero(rng.random(1000) > 0.01):
        links[nodes[i]] = nodes[max(i - rng.integers(1, reach + 1), 0)]
    for root in np.flatnonzero(links == np.arange(1000))[::2]:  # these become pairs
        links[root] = np.flatnonzero(links == root)[-1]
    graph = sparse.coo_matrix((np.ones(1000), (np.arange(1000), links)), (1000, 1000))
    count, expected = sparse.csgraph.connected_components(graph, directed=False)
    numbers, found = number_trees(links.copy())
    assert found == count == numbers.max() + 1
    assert same_partition(numbers, expected)
