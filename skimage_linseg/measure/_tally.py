"""One image's measurements, from which the table, overlay and report are made."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._materials.classes import Classes, as_hex
from ._counting import PIXELS
from ._units import Units
from ._zones import Zones

#: Figures by the names of their columns. One that has no value is None.
Row = dict[str, Any]


class Tally(NamedTuple):
    """The sums of an image's classes, in all and zone by zone."""

    labels: Any  # (rows, columns). It gives slices, and may give no more
    classes: Classes
    units: Units | None
    zones: Zones | None
    #: (3, 1 + zones, classes): pixels, areas and doubts, first in the whole image.
    sums: NDArray[np.float64]
    has_doubt: bool

    @property
    def doubt(self) -> float | None:
        """The mean over all that is not masked."""
        return self._mean_doubt(self.sums[:, 0])

    def totals(self) -> Iterator[Row]:
        """Yield a row for each class, whatever the zones."""
        return self._rows(self.sums[:, 0])

    def rows(self) -> Iterator[Row]:
        """Yield a row for each class in each zone, or in the image if it has none."""
        if self.zones is None:
            yield from self.totals()
            return
        for place, name in enumerate(self.zones.names, 1):
            yield from (row | {"zone": name} for row in self._rows(self.sums[:, place]))
        if not self.zones.names:  # an empty tray is a result too
            doubt = {"doubt": self.doubt} if self.has_doubt else {}
            for row in self._rows(0 * self.sums[:, 0]):
                yield row | {"zone": None} | doubt

    def _rows(self, sums: NDArray[np.float64]) -> Iterator[Row]:
        classes, doubt = self.classes, self._mean_doubt(sums)
        whole = sums[PIXELS] @ [n not in classes.ground for n in classes.numbers]
        for number, (pixels, area, _) in zip(classes.numbers, sums.T, strict=True):
            row: Row = {"label": number, "area": int(pixels), "percent": None}
            if whole and number not in classes.ground:
                row["percent"] = float(100 * pixels / whole)
            if number in classes.colours:
                row["stroke_colour"] = as_hex(classes.colours[number])
            if number in classes.names:
                row["name"] = classes.names[number]
            if self.units is not None:
                row[self.units.column] = float(area)
            yield row | ({"doubt": doubt} if self.has_doubt else {})

    def _mean_doubt(self, sums: NDArray[np.float64]) -> float | None:
        pixels, _, doubts = sums.sum(axis=1)
        return float(doubts / pixels) if self.has_doubt and pixels else None
