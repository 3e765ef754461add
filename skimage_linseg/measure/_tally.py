"""One image's measurements, from which the table, overlay and report are made."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._materials.classes import Classes, as_hex
from ._columns import Row
from ._counting import DOUBTS, PIXELS
from ._objects.table import Objects
from ._units import Units
from ._zones import Zones

# The share of one class's doubt that is about another, even if that one has none.
_UNSEEN = 0.003


class Doubt(NamedTuple):
    """How much a picture needs checking. They sort from the surest."""

    points: float = 0.0  # the highest percent_doubt of its rows
    mean: float = 0.0  # it decides where there is only one class besides the ground

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Doubt":
        each = (cls(x.get("percent_doubt") or 0, x.get("doubt") or 0) for x in rows)
        return max(each, default=cls())


class Tally(NamedTuple):
    """The sums of an image's classes, in all and zone by zone."""

    labels: Any  # (rows, columns). It gives slices, and may give no more
    classes: Classes
    units: Units | None
    zones: Zones | None
    #: (3, 1 + zones, classes): pixels, areas and doubts, first in the whole image.
    sums: NDArray[np.float64]
    has_doubt: bool
    objects: Objects | None = None

    @property
    def doubt(self) -> float | None:
        """The mean over all that is not masked."""
        return self._mean_doubt(self.sums[:, 0])

    def totals(self) -> Iterator[Row]:
        """Yield a row for each class, whatever the zones."""
        return self._rows(self.sums[:, 0], 0)

    def rows(self) -> Iterator[Row]:
        """Yield a row for each class in each zone, or in the image if it has none."""
        if self.zones is None:
            yield from self.totals()
            return
        for place, name in enumerate(self.zones.names, 1):
            yield from (
                row | {"zone": name} for row in self._rows(self.sums[:, place], place)
            )
        if not self.zones.names:  # an empty tray is a result too
            doubt = {"doubt": self.doubt} if self.has_doubt else {}
            for row in self._rows(0 * self.sums[:, 0], 1):
                yield row | {"zone": None} | doubt

    def _rows(self, sums: NDArray[np.float64], zone: int) -> Iterator[Row]:
        classes, doubt = self.classes, self._mean_doubt(sums)
        counted = classes.counted[1:]
        whole = sums[PIXELS] @ counted
        for code, number in enumerate(classes.numbers):
            pixels, area, _ = sums[:, code]
            row: Row = {"label": number, "area": int(pixels), "percent": None}
            if whole and number not in classes.ground:
                row["percent"] = float(100 * pixels / whole)
            if number in classes.colours:
                row["stroke_colour"] = as_hex(classes.colours[number])
            if number in classes.names:
                row["name"] = classes.names[number]
            if (units := self.units) is not None:
                row[units.column] = float(area) if units.known else None
                if units.from_reference:
                    side = math.sqrt(units.areas.item())
                    row[units.side_column] = side if units.known else None
            if self.objects is not None:
                row |= self.objects.counts(number, zone)
            if self.has_doubt:
                row |= {"doubt": doubt, "percent_doubt": None}
                if row["percent"] is not None:
                    row["percent_doubt"] = _percent_doubt(sums, counted, code)
            yield row

    def _mean_doubt(self, sums: NDArray[np.float64]) -> float | None:
        pixels, _, doubts = sums.sum(axis=1)
        return float(doubts / pixels) if self.has_doubt and pixels else None


def _percent_doubt(
    sums: NDArray[np.float64], counted: NDArray[np.bool_], code: int
) -> float:
    """Return by how many points a class's percentage could move.

    A pixel's doubt does not say which other class it might be. But doubt between two
    classes lies in both, so the area that they dispute is taken as the geometric mean
    of their summed doubts. What the ground disputes also moves the whole.
    """

    def disputed(a: float, b: float) -> float:
        return math.sqrt(max((a + _UNSEEN * b) * (b + _UNSEEN * a), 0))

    if np.count_nonzero(counted) == 1:  # it is always 100
        return 0.0
    whole, own = sums[PIXELS] @ counted, sums[DOUBTS, code]
    share, others = sums[PIXELS, code] / whole, sums[DOUBTS] @ counted - own
    moved = disputed(own, others)
    if ground := sums[DOUBTS] @ ~counted:
        moved += (1 - share) * disputed(own, ground) + share * disputed(others, ground)
    return float(100 * min(moved / whole, max(share, 1 - share)))
