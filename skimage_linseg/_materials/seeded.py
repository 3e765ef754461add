"""A region graph in which regions with different markers never merge."""

import numpy as np
from numpy.typing import NDArray

from .._graph.state import Context, RegionGraph
from .._regions.edges import NONE, Indices
from .._regions.tables import Regions


class SeededGraph(RegionGraph):
    """`seeds` holds each region's class, or `NONE`."""

    def __init__(
        self, regions: Regions, context: Context, seeds: NDArray[np.intp]
    ) -> None:
        super().__init__(regions, context)
        self.seeds = seeds
        self._lock_rivals()

    def merge(self, pairs: Indices) -> None:
        """Merge in turn, but skip a pair that earlier ones have made rivals."""
        seeds, parents, allowed = self.seeds.tolist(), list(range(len(self))), []
        for a, b in pairs.tolist():
            while parents[a] != a:
                parents[a] = a = parents[parents[a]]
            while parents[b] != b:
                parents[b] = b = parents[parents[b]]
            allowed.append(seeds[a] == seeds[b] or NONE in (seeds[a], seeds[b]))
            if allowed[-1]:
                parents[a], seeds[b] = b, max(seeds[a], seeds[b])
        first_seeds = self.seeds[self.mapping]
        super().merge(pairs[np.array(allowed, bool)])
        self.seeds = np.full(len(self), NONE)
        np.maximum.at(self.seeds, self.mapping, first_seeds)
        self._lock_rivals()

    def _lock_rivals(self) -> None:
        a, b = self.seeds[self.regions.ends.T]
        self.locked_edges = (a != b) & (a != NONE) & (b != NONE)
