"""Seeded region growing: merge as usual, but never join two different classes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.compile import kernel
from .._base.compile.vectors import maximum
from .._segment.graph.regions.edges import NONE, Indices
from .._segment.graph.regions.forest import find_root
from .._segment.graph.regions.tables import Regions
from .._segment.graph.state import Context, Flags, RegionGraph
from .._segment.methods.adaptive.edge_classifier import fitted_edge_classifier
from .._segment.methods.adaptive.materials import merge_materials
from .._segment.methods.adaptive.rounds import merge_at_once
from .colour_features import Codes

_SURE = 0.6  # the scale up to which merges count as sure


class Growth(NamedTuple):
    """What became of each superpixel, at three stages.

    They are after the sure merges, after the default's, and after all that join no two
    classes.
    """

    #: Its segment, at the first two stages.
    segments: tuple[Indices, Indices]
    #: The code of the class that its segment holds, or `NONE`.
    reached: tuple[Codes, Codes, Codes]
    #: The lowest logit on its segment's outline, at the second stage.
    logits: NDArray[np.float64]


def grow(first: RegionGraph, seeds: Codes) -> Growth:
    """Merge a copy of the graph. `seeds` holds each superpixel's code, or `NONE`."""
    graph = SeededGraph(first.regions, first.context, seeds)
    merge_materials(graph, _SURE)
    fine, sure = graph.mapping, graph.seeds[graph.mapping]
    merge_materials(graph)
    coarse, likely = graph.mapping, graph.seeds[graph.mapping]
    logits = merge_at_once(graph, fitted_edge_classifier().smoothed_logits)[coarse]
    return Growth((fine, coarse), (sure, likely, graph.seeds[graph.mapping]), logits)


class SeededGraph(RegionGraph):
    """A graph whose edges between regions of different `seeds` are locked."""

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
    """Go through the pairs with a union-find, and flag those that may merge."""
    for i in range(len(pairs)):
        a = find_root(parents, np.int64(pairs[i, 0]))
        b = find_root(parents, np.int64(pairs[i, 1]))
        allowed[i] = (seeds[a] == seeds[b]) | (seeds[a] == NONE) | (seeds[b] == NONE)
        if allowed[i]:
            parents[a], seeds[b] = b, maximum(seeds[a], seeds[b])
