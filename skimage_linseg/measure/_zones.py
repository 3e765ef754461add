"""The plots, wells or cores that each get rows of their own."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .._base.checks import warn
from .._base.chunks.packed import Packed
from .._base.input.blocks import Box, Shape, shelves_of, split
from .._base.input.containers import in_memory

_READ = 1024  # rows of a label image at a time


class Zones(Protocol):
    """The zones of one image."""

    @property
    def names(self) -> Sequence[str | int]: ...

    def within(self, box: Box) -> Iterator[tuple[Box, NDArray[np.intp]]]:
        """Yield parts of a box, which may overlap, with each pixel's zone or 0.

        The zones count from 1, in the order of their names.
        """


class ZoneSource:
    """Zones that can be laid on an image, once its rows and columns are known."""

    def __init__(self, lay: Callable[[Shape], tuple[Zones, list[str]]]) -> None:
        """`lay` returns the zones, and anything to warn of."""
        self._lay = lay
        self._last: tuple[Shape, Zones, list[str]] | None = None

    def lay(self, shape: Shape) -> Zones:
        """Return the zones of such an image, or raise. The last are remembered."""
        if (last := self._last) is None or last[0] != shape:
            self._last = last = shape, *self._lay(shape)
        for remark in last[2]:
            warn(remark)
        return last[1]


class NumberedZones(NamedTuple):
    """Zones that a label image holds."""

    names: Sequence[int]
    values: Any  # (rows, columns). It need only give slices
    places: Callable[[NDArray[Any]], NDArray[np.intp]]  # from those values to zones

    @classmethod
    def of(cls, source: Any) -> "NumberedZones":
        """Read a (rows, columns) array, which may be lazy, a strip at a time."""
        if source.ndim != 2 or source.dtype.kind not in "buif" or 0 in source.shape:
            raise ValueError(
                "Zones need a number for each pixel. Give a 2-D label image, or what "
                'io.read_zones returns, or zones="pieces".'
            )
        values, found = Packed(source.shape, source.dtype), [np.zeros(1, source.dtype)]
        for strip in split(Box(0, 0, *source.shape), (_READ, source.shape[1])):
            part = np.ma.filled(in_memory(source[strip.slices]), 0)
            values[strip.slices], changes = part, part[:, 1:] != part[:, :-1]
            found += [np.unique(part[:, 1:][changes]), np.unique(part[:, 0])]
        known = np.unique(np.concatenate(found))
        if len(known) == 1 or known[0] < 0 or (known % 1 != 0).any():
            raise ValueError("Number the zones 1, 2, 3 and so on, with 0 between them.")
        return cls([int(n) for n in known[1:]], values, known.searchsorted)

    def lay(self, shape: Shape) -> "NumberedZones":
        """Return the zones, or raise if they are not for an image of this shape."""
        if self.values.shape != shape:
            raise ValueError(
                f"The zones have shape {self.values.shape}, but must have the image's "
                f"rows and columns, {shape}."
            )
        return self

    def within(self, box: Box) -> Iterator[tuple[Box, NDArray[np.intp]]]:
        yield box, self.places(self.values[box.slices])


def centres_of(zones: Zones, shape: Shape) -> dict[str, tuple[float, float]]:
    """Return the row and column of each zone that is in the picture."""
    sums = np.zeros((3, 1 + len(zones.names)))
    for shelf in shelves_of(shape):
        for box, places in zones.within(shelf):
            rows, columns = np.nonzero(places[::2, ::2])
            own = places[2 * rows, 2 * columns]
            weights = None, box.top + 2 * rows, box.left + 2 * columns
            sums += [np.bincount(own, x, sums.shape[1]) for x in weights]
    return {
        str(name): (row / count, column / count)
        for name, (count, row, column) in zip(zones.names, sums.T[1:], strict=True)
        if count
    }
