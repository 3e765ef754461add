"""A region adjacency graph as plain arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel
from .._model.boundary import LENGTH, N_SIDES, NEAR, OTHER_SIDE, contrasts
from .._model.moments import Table
from .edges import NONE, Indices, renumber_edges


class Regions(NamedTuple):
    """Regions and the boundaries between them. Every column is additive."""

    moments: Table  # one row a region
    ends: Indices  # (edges, 2)
    boundaries: Table  # one row an edge: its length and contrasts, or no columns

    @classmethod
    def bare(cls, moments: Table, ends: Indices) -> "Regions":
        """Return regions with no more than merging by rank needs."""
        return cls(moments, ends, np.empty((len(ends), 0)))

    def merged(self, mapping: Indices) -> "Regions":
        """Return the graph in which region i has become ``mapping[i]``."""
        return self.merged_with_rows(mapping)[0]

    def merged_with_rows(self, mapping: Indices) -> tuple["Regions", Indices]:
        """Also return what has become of each edge."""
        ends, rows = renumber_edges(self.ends, mapping)
        moments = sum_rows(self.moments, mapping)
        return Regions(moments, ends, sum_rows(self.boundaries, rows)), rows


class EarlyRegions(NamedTuple):
    """Regions whose boundaries still hold the colours on each side."""

    moments: Table
    first_pixels: NDArray[np.int64]  # raster index in the whole image
    ends: Indices
    sides: Table  # the first side is that of ``ends[:, 0]``

    def merged(self, mapping: Indices) -> "EarlyRegions":
        """Return the graph in which region i has become ``mapping[i]``."""
        moments = sum_rows(self.moments, mapping)
        first_pixels = np.full(len(moments), np.iinfo(np.int64).max)
        np.minimum.at(first_pixels, mapping, self.first_pixels)
        return EarlyRegions(
            moments, first_pixels, *renumber_sides(self.ends, self.sides, mapping)
        )

    def raster_order(self) -> Indices:
        """Return the mapping that numbers the regions by their first pixels."""
        return np.argsort(np.argsort(self.first_pixels)).astype(np.int32)

    def with_contrasts(self) -> Regions:
        boundaries = np.ascontiguousarray(contrasts(self.sides))
        return Regions(self.moments, self.ends, boundaries)


def renumber_sides(
    ends: Indices, sides: Table, mapping: Indices
) -> tuple[Indices, Table]:
    """Map the ends of edges, and add up the sides of those that coincide."""
    new_ends, rows = renumber_edges(ends, mapping)
    sums = np.zeros((len(new_ends), N_SIDES))
    _add_sides(sides, rows, mapping[ends[:, 0]] > mapping[ends[:, 1]], sums)
    return new_ends, sums


def sum_rows(table: Table, groups: Indices, count: int | None = None) -> Table:
    """Add up a table's rows by group, leaving out the group `NONE`."""
    if count is None:
        count = int(groups.max(initial=NONE)) + 1
    sums = np.zeros((count, table.shape[1]))
    _add_rows(table, groups, sums)
    return sums


@kernel
def _add_rows(table: Table, groups: Indices, sums: Table) -> None:
    for row in range(len(table)):
        group = groups[row]
        if group != NONE:
            for column in range(table.shape[1]):
                sums[group, column] += table[row, column]


@kernel
def _add_sides(
    sides: Table, groups: Indices, turned: NDArray[np.bool_], sums: Table
) -> None:
    for row in range(len(sides)):
        group, shift = groups[row], OTHER_SIDE * turned[row]
        if group != NONE:
            sums[group, LENGTH] += sides[row, LENGTH]
            for column in range(NEAR, NEAR + OTHER_SIDE):
                sums[group, column + shift] += sides[row, column]
                sums[group, column + OTHER_SIDE - shift] += sides[
                    row, column + OTHER_SIDE
                ]
