"""A region adjacency graph as plain arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import kernel
from ...model.appearance import Unproject
from ...model.boundary import MAPS, SAMPLES, contrasts
from ...model.grain import RIM_COLUMNS, superpixel_contrasts
from ...model.moments import Table
from .edges import NONE, Indices, renumber_edges
from .forest import relabel

_RIMS_TWICE = np.tile(RIM_COLUMNS, 2)


class Regions(NamedTuple):
    """Regions and the boundaries between them. Every column is additive."""

    moments: Table  # one row a region
    grains: Table  # one row a region, or no columns
    ends: Indices  # (edges, 2)
    boundaries: Table  # one row an edge: its length and contrasts, or no columns

    @classmethod
    def bare(cls, moments: Table, ends: Indices) -> "Regions":
        """Return regions with no more than merging by rank needs."""
        return cls(moments, np.empty((len(moments), 0)), ends, np.empty((len(ends), 0)))

    def merged(self, mapping: Indices) -> "Regions":
        """Return the graph in which region i has become ``mapping[i]``."""
        return self.merged_with_rows(mapping)[0]

    def rims(self) -> Table:
        """Return the sums of `RIM_COLUMNS` along each region's outline."""
        halves = self.boundaries.take(_RIMS_TWICE, axis=1).reshape(-1, len(RIM_COLUMNS))
        return sum_rows(halves, self.ends.ravel(), len(self.moments))

    def merged_with_rows(self, mapping: Indices) -> tuple["Regions", Indices]:
        """Also return what has become of each edge."""
        ends, rows = renumber_edges(self.ends, mapping)
        moments = sum_rows(self.moments, mapping)
        grains = sum_rows(self.grains, mapping, len(moments))
        boundaries = sum_rows(self.boundaries, rows, len(ends))
        return Regions(moments, grains, ends, boundaries), rows


class EarlyRegions(NamedTuple):
    """Regions whose boundaries still hold the colours on each side."""

    moments: Table
    grains: Table
    first_pixels: NDArray[np.int64]  # raster index in the whole image
    ends: Indices
    sides: Table  # the first side is that of ``ends[:, 0]``

    def merged(self, mapping: Indices) -> "EarlyRegions":
        """Return the graph in which region i has become ``mapping[i]``."""
        moments = sum_rows(self.moments, mapping)
        first_pixels = self._first_pixels(mapping)
        grains = sum_rows(self.grains, mapping, len(moments))
        ends, sides = _renumber_sides(self.ends, self.sides, mapping)
        return EarlyRegions(moments, grains, first_pixels, ends, sides)

    def in_raster_order(self, mapping: Indices) -> Indices:
        """Return the same mapping, with its results numbered by their first pixels."""
        # They come in long sorted runs, which the stable sort only has to merge.
        order = np.argsort(self._first_pixels(mapping), kind="stable")
        numbers = np.empty(len(order), np.int32)
        numbers[order] = np.arange(len(order))
        return relabel(mapping, numbers)

    def with_contrasts(self, unproject: Unproject) -> Regions:
        """Return these as the superpixels of a graph."""
        if self.sides.shape[1] == MAPS:  # only lengths were measured
            return Regions(self.moments, self.grains, self.ends, self.sides)
        wide = superpixel_contrasts(self.moments, self.grains, self.ends, unproject)
        boundaries = contrasts(self.sides, wide, unproject)
        regions = Regions(self.moments, self.grains, self.ends, boundaries)
        return regions._replace(grains=np.hstack([self.grains, regions.rims()]))

    def _first_pixels(self, mapping: Indices) -> NDArray[np.int64]:
        first_pixels = np.full(mapping.max(initial=NONE) + 1, np.iinfo(np.int64).max)
        np.minimum.at(first_pixels, mapping, self.first_pixels)
        return first_pixels


def _renumber_sides(
    ends: Indices, sides: Table, mapping: Indices
) -> tuple[Indices, Table]:
    """Map the ends of edges, and add up the sides of those that coincide."""
    new_ends, rows = renumber_edges(ends, mapping)
    places = relabel(ends, mapping)
    # Edges whose ends have changed places are summed apart, and then turned round.
    count, half = len(new_ends), (sides.shape[1] - SAMPLES) // 2
    rows += np.int32(count) * ((places[:, 0] > places[:, 1]) & (rows != NONE))
    sums, turned = sum_rows(sides, rows, 2 * count).reshape(2, count, sides.shape[1])
    columns = list(range(sides.shape[1]))
    columns[SAMPLES:] = columns[SAMPLES + half :] + columns[SAMPLES : SAMPLES + half]
    return new_ends, sums + turned.take(columns, axis=1)


def sum_rows(table: Table, groups: Indices, count: int | None = None) -> Table:
    """Add up a table's rows by group, leaving out the group `NONE`."""
    # scipy.sparse takes seven times as long, or 6% of a call, after 0.15 s to import.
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
