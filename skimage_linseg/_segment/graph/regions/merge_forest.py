"""Merges as a forest, in which each leaf links to the one that took it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .edges import Indices


class MergeForest(NamedTuple):
    """The larger part of a merge always takes the other, so the trees are shallow."""

    heirs: NDArray[np.intp]  # of each leaf. A root is its own
    ends: NDArray[np.intp]  # the merge in which each is taken, or their number

    @classmethod
    def of(cls, leaf_sizes: NDArray[np.intp], merges: Indices) -> "MergeForest":
        sizes, heirs = leaf_sizes.tolist(), list(range(len(leaf_sizes)))
        ends = np.full(len(sizes), len(merges))

        def root(leaf: int) -> int:
            while heirs[leaf] != leaf:
                leaf = heirs[leaf]
            return leaf

        for step, pair in enumerate(merges.tolist()):
            gone, kept = sorted(map(root, pair), key=sizes.__getitem__)
            heirs[gone], ends[gone] = kept, step
            sizes[kept] += sizes[gone]
        return cls(np.array(heirs, np.intp), ends)

    def meeting(self, a: Indices, b: Indices) -> NDArray[np.intp]:
        """Return the merge that joins each pair of different leaves of one tree."""
        steps, apart = np.empty(len(a), np.intp), np.arange(len(a))
        while len(apart):
            first, b = np.where(self.ends[a] < self.ends[b], (a, b), (b, a))
            steps[apart], a = self.ends[first], self.heirs[first]
            apart, a, b = (x[a != b] for x in (apart, a, b))
        return steps
