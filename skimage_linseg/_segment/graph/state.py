"""The region graph as arrays: the form that every pass of ours works on."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._base.colour.space import WorkingSpace
from ..model.moments import COUNT
from ..model.scene import ImageStatistics
from .greedy.criteria import Criterion
from .greedy.merging import Bars, Stop, merge_greedily
from .greedy.records import as_records
from .names import Names, name_each
from .regions.edges import Indices
from .regions.forest import join_pairs
from .regions.tables import Regions

Flags = NDArray[np.bool_]


class MergingMethod(Protocol):
    """What the passes need from the method that made the graph."""

    @property
    def tolerance(self) -> float:
        """σ0, for the rank merges."""

    def merge_on(self, graph: "RegionGraph", smaller_than: float) -> None:
        """Whatever the locks, merge until no region this small has a neighbour."""


class Context(NamedTuple):
    """What the passes need to know beyond nodes and edges."""

    method: MergingMethod
    space: WorkingSpace
    scene: ImageStatistics
    span: int  # pixels between the nearest samples on the two sides of a boundary
    scale: float
    #: Merges may be taken back until there are this many regions, or 0.
    finest: float
    foreign: bool = False  # whether the superpixels are a user's, and not our own


class RegionGraph:
    """Regions, their locks, and the merges made so far.

    A region goes by the label of one of the superpixels that it holds.
    """

    def __init__(
        self, regions: Regions, context: Context, names: Names | None = None
    ) -> None:
        count = len(regions.moments)
        self.first, self.context = regions, context
        self.names = np.arange(count) if names is None else names
        self.locked_nodes = np.zeros(count, bool)
        self.l_shape_threshold: float | None = None
        #: Pairs of names, in the order of merging.
        self.merges: NDArray[Any] = np.empty((0, 2), np.int64)
        #: The present position of each region that the graph was made with.
        self.mapping = np.arange(count, dtype=np.int32)
        self._keep(regions, np.zeros(len(regions.ends), bool))

    def __len__(self) -> int:
        return len(self.names)

    def merge(self, pairs: Indices) -> None:
        """Merge pairs of neighbours, given by position, in turn."""
        mapping, pairs = join_pairs(len(self), pairs)
        if len(pairs) == 0:
            return
        self.merges = np.concatenate([self.merges, self.names.take(pairs)])
        self.mapping = mapping.take(self.mapping)
        sizes = self.regions.moments[:, COUNT]
        self.names = name_each(mapping, self.names, sizes, self.names.max())
        self.locked_nodes = _any_of_each(mapping, self.locked_nodes, len(self))
        regions, rows = self.regions.merged_with_rows(mapping)
        self._keep(regions, _any_of_each(rows, self.locked_edges, len(regions.ends)))

    def merge_greedily(
        self, criterion: Criterion, stop: Stop, bars: Bars, heed_locks: bool = True
    ) -> None:
        """Merge along the cheapest edge, again and again."""
        locks = (self.locked_nodes, self.locked_edges) if heed_locks else None
        if stop.budget < 0 or not len(self.regions.ends):
            return
        records = as_records(self.regions, locks)
        self.merge(merge_greedily(records, criterion, stop, bars))

    def _keep(self, regions: Regions, locked_edges: Flags) -> None:
        # networkx lists edges in this order, so ties break alike in both forms.
        narrow = np.min_scalar_type(len(regions.moments))  # which sorts by radix
        order = regions.ends[:, 0].astype(narrow).argsort(kind="stable")
        self.locked_edges = locked_edges[order]
        self.regions = regions._replace(
            ends=regions.ends.take(order, axis=0),
            boundaries=regions.boundaries.take(order, axis=0),
        )


def _any_of_each(groups: Indices, flags: Flags, count: int) -> Flags:
    found = np.zeros(count + 1, bool)  # the last is for NONE
    found[groups[flags]] = True
    return found[:-1]
