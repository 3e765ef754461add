"""Add up a picture's classes, in all and zone by zone, a block at a time."""

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box, blocks_of
from .classes import Classes, as_hex
from .units import Units
from .zones import Zones

#: Figures by the names of their columns. One that has no value is None.
Row = dict[str, Any]
_PIXELS, _AREAS = range(2)  # and then the doubts


class Tally:
    def __init__(
        self, classes: Classes, units: Units | None, zones: Zones | None = None
    ) -> None:
        self.classes, self.units, self.zones = classes, units, zones
        # The first zone is the whole picture, and the first class is what is masked.
        count = 0 if zones is None else len(zones.names)
        self._sums = np.zeros((3, 1 + count, 1 + len(classes.numbers)))
        self._has_doubt, self._lock = False, threading.Lock()

    def add_all(self, labels: NDArray[Any], doubt: Any = None) -> "Tally":
        for box in blocks_of((len(labels), labels.shape[1])):
            own = None if doubt is None else doubt[box.slices]
            self.add(box, labels[box.slices], own)
        return self

    def add(self, box: Box, labels: NDArray[Any], doubt: Any) -> None:
        """Threads may call it at once."""
        codes, self._has_doubt = self.classes.codes_of(labels), doubt is not None
        areas = None if self.units is None else self.units.within(box)
        self._count(codes, ..., areas, doubt)
        for part, places in () if self.zones is None else self.zones.within(box):
            index = part.within(box).slices
            keys = (places * self._sums.shape[2] + codes[index]) * (places > 0)
            self._count(keys, index, areas, doubt)

    def _count(self, keys: NDArray[np.intp], index: Any, *weights: Any) -> None:
        flat = keys.ravel()
        found = {_PIXELS: np.bincount(flat)}
        for row, own in enumerate(weights, _AREAS):
            if own is not None:
                found[row] = np.bincount(flat, own[index].ravel())
        with self._lock:
            for row, sums in found.items():
                self._sums[row].ravel()[: len(sums)] += sums

    @property
    def doubt(self) -> float | None:
        """The mean over all that is not masked."""
        return self._doubt(self._sums[:, 0, 1:])

    def totals(self) -> Iterator[Row]:
        """Yield a row for each class, whatever the zones."""
        return self._rows(self._sums[:, 0, 1:])

    def rows(self) -> Iterator[Row]:
        """Yield a row for each class in each zone, or in the picture if it has none."""
        if self.zones is None:
            yield from self.totals()
            return
        for place, name in enumerate(self.zones.names, 1):
            yield from (
                x | {"zone": name} for x in self._rows(self._sums[:, place, 1:])
            )
        if not self.zones.names:  # an empty tray is a result too
            empty = self._rows(0 * self._sums[:, 0, 1:])
            yield from (row | {"zone": None, "doubt": self.doubt} for row in empty)

    def _rows(self, sums: NDArray[np.float64]) -> Iterator[Row]:
        classes, doubt = self.classes, self._doubt(sums)
        counted = [number not in classes.ground for number in classes.numbers]
        whole = sums[_PIXELS] @ counted
        for number, (pixels, area, _) in zip(classes.numbers, sums.T, strict=True):
            row: Row = {"label": number, "area": int(pixels), "percent": None}
            if whole and number not in classes.ground:
                row["percent"] = float(f"{100 * pixels / whole:.6g}")
            if number in classes.paints:
                row["stroke_colour"] = as_hex(classes.paints[number])
            if number in classes.names:
                row["name"] = classes.names[number]
            if self.units is not None:
                row[self.units.column] = float(f"{area:.9g}")
            yield row | ({"doubt": doubt} if self._has_doubt else {})

    def _doubt(self, sums: NDArray[np.float64]) -> float | None:
        pixels, _, doubts = sums.sum(axis=1)
        return round(float(doubts / pixels), 5) if self._has_doubt and pixels else None
