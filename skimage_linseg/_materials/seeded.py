"""Grow marks by the rule, which never joins regions with different markers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel
from .._compile.vectors import maximum
from .._graph.state import Context, Flags, RegionGraph
from .._methods.adaptive.materials import merge_materials
from .._methods.adaptive.rounds import merge_at_once
from .._methods.adaptive.rule import fitted_rule
from .._regions.edges import NONE, Indices
from .._regions.forest import find_root
from .._regions.tables import Regions
from .looks import Codes

_SURE = 0.6  # the scale up to which the rule is sure


class Growth(NamedTuple):
    """For each first region, at each stage: sure merges, likely ones, and all."""

    segments: tuple[Indices, Indices]
    #: The class that its segment holds, or `NONE`.
    reached: tuple[Codes, Codes, Codes]
    odds: NDArray[np.float64]  # the rule's log odds against going on from likely


def grow(first: RegionGraph, seeds: Codes) -> Growth:
    """`seeds` holds each first region's class, or `NONE`."""
    graph = SeededGraph(first.regions, first.context, seeds)
    merge_materials(graph, _SURE)
    fine, sure = graph.mapping, graph.seeds[graph.mapping]
    merge_materials(graph)
    coarse, likely = graph.mapping, graph.seeds[graph.mapping]
    odds = merge_at_once(graph, fitted_rule().judge)[coarse]
    return Growth((fine, coarse), (sure, likely, graph.seeds[graph.mapping]), odds)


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
        pairs, allowed = (
            np.array(pairs, np.int32, order="C"),
            np.empty(len(pairs), bool),
        )
        _allow(pairs, np.arange(len(self), dtype=np.int32), self.seeds.copy(), allowed)
        first_seeds = self.seeds[self.mapping]
        super().merge(pairs.compress(allowed, axis=0))
        self.seeds = np.full(len(self), NONE)
        np.maximum.at(self.seeds, self.mapping, first_seeds)
        self._lock_rivals()

    def _lock_rivals(self) -> None:
        a, b = self.seeds[self.regions.ends.T]
        self.locked_edges = (a != b) & (a != NONE) & (b != NONE)


@kernel
def _allow(pairs: Indices, parents: Indices, seeds: Codes, allowed: Flags) -> None:
    for i in range(len(pairs)):
        a = find_root(parents, np.int64(pairs[i, 0]))
        b = find_root(parents, np.int64(pairs[i, 1]))
        allowed[i] = (seeds[a] == seeds[b]) | (seeds[a] == NONE) | (seeds[b] == NONE)
        if allowed[i]:
            parents[a], seeds[b] = b, maximum(seeds[a], seeds[b])
