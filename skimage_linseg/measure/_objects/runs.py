"""A label image as its runs: the stretches of a row that have one value, other than 0.

A pixel's *place* is ``row * stride + column``. The stride is two more than the width,
so a run that is moved sideways by a pixel stays out of the other rows.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import memory as _memory
from ..._base.input.blocks import Box, Shape, shelves_of
from ..._segment.graph.regions.forest import join_pairs

Integers = NDArray[np.int64]

_CELL = 1024  # values that begin in one such square share a window
_BYTES_PER_PIXEL = 60  # of a window, while it is worked on


@dataclass(frozen=True, eq=False)
class Runs:
    """Runs in raster order, none overlapping. A slice gives pixels, like an array's."""

    shape: Shape
    starts: Integers  # places
    ends: Integers  # exclusive
    values: Integers

    @classmethod
    def of(
        cls, image: Any, value_of: Callable[[NDArray[Any]], NDArray[Any]] = np.asarray
    ) -> "Runs":
        """Encode a function of an image, which need only give slices."""
        shape = image.shape
        return cls.joined(
            [
                cls.of_part(shape, x, value_of(image[x.slices]))
                for x in shelves_of(shape)
            ]
        )

    @classmethod
    def of_part(cls, shape: Shape, box: Box, values: NDArray[Any]) -> "Runs":
        """Encode the values in one box of an image."""
        flat = np.pad(values, ((0, 0), (1, 1))).ravel()
        changes = np.flatnonzero(flat[1:] != flat[:-1])
        (used,) = (own := flat[changes + 1]).nonzero()
        rows, columns = np.divmod(changes[used], box.shape[1] + 2)
        starts = (box.top + rows) * (shape[1] + 2) + box.left + columns
        ends = starts + changes[used + 1] - changes[used]
        return cls(shape, starts, ends, own[used].astype(np.int64))

    @classmethod
    def of_box(cls, shape: Shape, box: Box) -> "Runs":
        starts = np.arange(box.top, box.bottom) * (shape[1] + 2) + box.left
        return cls(shape, starts, starts + box.shape[1], np.ones_like(starts))

    @classmethod
    def joined(cls, parts: Sequence["Runs"]) -> "Runs":
        """Put together runs of one image, in any order, that do not overlap."""
        tables = zip(*((x.starts, x.ends, x.values) for x in parts), strict=True)
        whole = cls(parts[0].shape, *map(np.concatenate, tables))
        return whole.some(np.argsort(whole.starts, kind="stable"))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: tuple[slice, slice]) -> Integers:
        (top, bottom, _), (left, right, _) = map(slice.indices, index, self.shape)
        box = Box(top, left, bottom, right)
        rows, own = Runs.of_box(self.shape, box).shared_with(self)
        starts = own.starts - own.rows * self.stride - left + rows * box.shape[1]
        bounds = np.column_stack([starts, starts + own.lengths]).ravel()
        values = np.zeros(1 + len(bounds), np.int64)
        values[1::2] = own.values
        lengths = np.diff(bounds, prepend=0, append=box.shape[0] * box.shape[1])
        return values.repeat(lengths).reshape(box.shape)

    @property
    def stride(self) -> int:
        return self.shape[1] + 2

    @property
    def rows(self) -> Integers:
        return self.starts // self.stride

    @property
    def columns(self) -> Integers:
        """Those at which the runs start."""
        return self.starts % self.stride

    @property
    def lengths(self) -> Integers:
        return self.ends - self.starts

    @property
    def count(self) -> int:
        """The highest value."""
        return int(self.values.max(initial=0))

    def sums(self, weights: Any) -> NDArray[np.float64]:
        """Add up a number for each run by the runs' values, from 1."""
        return np.bincount(self.values, weights, 1 + self.count)[1:].astype(float)

    def areas(self) -> Integers:
        """Return the pixels of each value from 1."""
        return self.sums(self.lengths).astype(np.int64)

    def boxes(self) -> Integers:
        """Return the (values, 4) bounding boxes, in the order of `Box`."""
        rows, columns = np.divmod(self.starts, self.stride)
        # All four are minima, of the bottom and the right once they are negated.
        sides = rows, columns, -1 - rows, -columns - self.lengths
        boxes = np.full((4, self.count), np.iinfo(np.int64).max)
        for lowest, side in zip(boxes, sides, strict=True):
            np.minimum.at(lowest, self.values - 1, side)
        return boxes.T * (1, 1, -1, -1)

    def some(self, which: Any) -> "Runs":
        return Runs(
            self.shape, self.starts[which], self.ends[which], self.values[which]
        )

    def with_values(self, values: Any) -> "Runs":
        """Give each run a value. Those of 0 go, and equal ones that meet are joined."""
        own = replace(self, values=np.asarray(values, np.int64))
        own = own.some(own.values != 0)
        first, last = np.ones((2, len(own)), bool)
        first[1:] = last[:-1] = (own.starts[1:] != own.ends[:-1]) | (
            own.values[1:] != own.values[:-1]
        )
        return Runs(self.shape, own.starts[first], own.ends[last], own.values[first])

    def numbered(self) -> "Runs":
        """Renumber the values 1, 2, 3 and so on, in raster order."""
        _, firsts, codes = np.unique(self.values, True, True)
        return replace(self, values=1 + firsts.argsort().argsort()[codes])

    def moved(self, down: int, right: int, grown: int = 0) -> "Runs":
        """Move the runs, and lengthen both ends. They may then leave the image."""
        step = down * self.stride + right
        starts, ends = self.starts + (step - grown), self.ends + (step + grown)
        return Runs(self.shape, starts, ends, self.values)

    def at(self, places: Integers) -> Integers:
        """Return the values at some places."""
        before = self.starts.searchsorted(places, "right")
        inside = places < np.append(np.iinfo(np.int64).min, self.ends)[before]
        return np.append(0, self.values)[before] * inside

    def overlaps(self, other: "Runs") -> tuple[Integers, Integers]:
        """Return the indices of all pairs that share pixels: its own, the other's."""
        first = other.ends.searchsorted(self.starts, "right")
        counts = other.starts.searchsorted(self.ends) - first
        own = np.arange(len(self)).repeat(counts)
        return own, np.arange(len(own)) + (first + counts - counts.cumsum())[own]

    def shared_with(self, other: "Runs") -> tuple[Integers, "Runs"]:
        """Return the other's runs cut to its own, and the index of its own for each."""
        own, theirs = self.overlaps(other)
        starts = np.maximum(self.starts[own], other.starts[theirs])
        ends = np.minimum(self.ends[own], other.ends[theirs])
        return own, Runs(self.shape, starts, ends, other.values[theirs])

    def around(self, other: "Runs") -> tuple[Integers, Integers, Integers]:
        """Return the pairs of runs whose pixels share sides.

        Each has its own run's value, the other's, and the number of sides.
        """
        found = []
        for step in (-1, 0), (1, 0), (0, -1), (0, 1):
            own, shared = self.moved(*step).shared_with(other)
            found.append((self.values[own], shared.values, shared.lengths))
        ours, theirs, sides = map(np.concatenate, zip(*found, strict=True))
        return ours, theirs, sides

    def gaps(self) -> "Runs":
        """Return the runs of the pixels that are 0, with the value 1."""
        starts = np.append(0, self.ends)
        ends = np.append(self.starts, self.shape[0] * self.stride)
        between = Runs(self.shape, starts, ends, np.ones_like(starts))
        whole = Runs.of_box(self.shape, Box(0, 0, *self.shape))
        return whole.shared_with(between.some(ends > starts))[1]

    def holes(self) -> "Runs":
        """Return the pieces of 0 that it encloses, each with a value of its own."""
        gaps = self.gaps().pieces(corners=False)
        return gaps.some(~gaps.on_frame()[gaps.values - 1])

    def on_frame(self) -> NDArray[np.bool_]:
        """Return whether each value from 1 has a pixel on the image's border."""
        return np.asarray((self.boxes() == (0, 0, *self.shape)).any(axis=1))

    def pieces(self, corners: bool = True) -> "Runs":
        """Number the connected pieces in raster order, whatever their values.

        With `corners`, pixels that meet at a corner are connected.
        """
        own = self.with_values(np.ones(len(self)))
        pairs = np.column_stack(own.moved(1, 0, int(corners)).overlaps(own))
        numbers, _ = join_pairs(len(own), pairs.astype(np.int32))
        return replace(own, values=numbers + np.int64(1))

    def windows(self) -> Iterator[tuple[Box, "Runs"]]:
        """Yield boxes that fit in memory, each with some of the values, whole."""
        if not len(self):
            return
        boxes = self.boxes()[self.values - 1]
        cells = (boxes[:, :2] // _CELL) @ (self.stride, 1)
        order = np.argsort(cells, kind="stable")
        for which in np.split(order, np.flatnonzero(np.diff(cells[order])) + 1):
            low, high = np.hsplit(boxes[which], 2)
            box = Box(*low.min(axis=0).tolist(), *high.max(axis=0).tolist())
            rows, columns = box.shape
            if _BYTES_PER_PIXEL * rows * columns > _memory.available():
                raise ValueError(
                    f"An object of about {rows:,} by {columns:,} pixels is too large "
                    "to split or to outline in memory. Measure the image in parts."
                )
            yield box, self.some(which)


def commonest(owners: Integers, values: Integers, weights: Any, count: int) -> Integers:
    """Return the value of most weight for each owner from 1 to `count`, or 0."""
    size = values.max(initial=0) + 1
    keys, places = np.unique(owners * size + values, return_inverse=True)
    order = np.lexsort((-np.bincount(places, weights), keys // size))
    which, firsts = np.unique(keys[order] // size, return_index=True)
    found = np.zeros(1 + count, np.int64)
    found[which] = keys[order[firsts]] % size
    return found[1:]
