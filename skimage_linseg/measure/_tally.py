"""One image's measurements, from which the table, overlay and report are made."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.units import Units
from .._materials.classes import Classes, as_hex
from ._columns import Row
from ._counting import DOUBTS, PIXELS
from ._objects.table import Objects
from ._zones import Zones

# The share of one class's doubt that is about another, even if that one has none.
_UNSEEN = 0.003


class Doubt(NamedTuple):
    """How much a picture needs checking. They sort from the surest."""

    points: float = 0.0  # the highest percent_doubt of its rows
    pixels: float = 0.0  # the highest doubtful_area. It decides if no percentage varies
    mean: float = 0.0

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Doubt":
        columns = "percent_doubt", "doubtful_area", "doubt"
        each = (cls._make(row.get(x) or 0 for x in columns) for row in rows)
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
    dropped_pieces: int | None = None  # too small to be zones, if the zones are pieces

    @property
    def dropped(self) -> dict[str, int]:
        """How many things of each kind were too small, and how many ``pieces``."""
        layers = () if self.objects is None else self.objects.layers
        found = {layer.kind.name: layer.specks.count for layer in layers}
        if self.dropped_pieces is not None:
            found["pieces"] = self.dropped_pieces
        return found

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
                row |= {"doubt": doubt, "percent_doubt": None, "doubtful_area": None}
                if row["percent"] is not None and classes.percentages_vary:
                    row["percent_doubt"] = _percent_doubt(sums, counted, code)
                if doubt is not None and number not in classes.ground:
                    own = sums[DOUBTS, code]
                    row["doubtful_area"] = _disputed(own, sums[DOUBTS].sum() - own)
            yield row

    def _mean_doubt(self, sums: NDArray[np.float64]) -> float | None:
        pixels, _, doubts = sums.sum(axis=1)
        return float(doubts / pixels) if self.has_doubt and pixels else None


def _disputed(a: float, b: float) -> float:
    """Return how many pixels two sets of classes dispute, given their summed doubts.

    A pixel's doubt does not say which other class it might be. But doubt between two
    classes lies in both, so their geometric mean is taken.
    """
    return math.sqrt(max((a + _UNSEEN * b) * (b + _UNSEEN * a), 0))


def _percent_doubt(
    sums: NDArray[np.float64], counted: NDArray[np.bool_], code: int
) -> float:
    """Return by how many points a class's percentage could move.

    What the ground disputes also moves the whole.
    """
    whole, own = sums[PIXELS] @ counted, sums[DOUBTS, code]
    share, others = sums[PIXELS, code] / whole, sums[DOUBTS] @ counted - own
    moved = _disputed(own, others)
    if ground := sums[DOUBTS] @ ~counted:
        moved += (1 - share) * _disputed(own, ground) + share * _disputed(
            others, ground
        )
    return float(100 * min(moved / whole, max(share, 1 - share)))
