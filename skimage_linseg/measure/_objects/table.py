"""One picture's things, and a row of measurements for each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.input.blocks import shelves_of
from ..._base.units import Units
from ..._materials.classes import Classes
from .._columns import Row
from .._zones import Zones
from . import shapes
from .colours import body_colours
from .finding import Finder, Layer
from .kinds import Kind
from .runs import Integers, Runs, commonest

Columns = dict[str, NDArray[Any]]


class Objects:
    """The things of each kind in an image of classes, which need only give slices."""

    def __init__(
        self,
        labels: Runs,
        classes: Classes,
        kinds: Sequence[Kind],
        finder: Finder,
        units: Units | None,
        zones: Zones | None,
    ) -> None:
        self._labels, self._classes, self._units = labels, classes, units
        self._kinds, self._finder, self._zones = kinds, finder, zones

    @cached_property
    def layers(self) -> list[Layer]:
        return [self._finder.layer(self._labels, kind) for kind in self._kinds]

    @cached_property
    def _firsts(self) -> Integers:
        """How many things come before those of each kind, and then all of them."""
        return np.cumsum([0, *(x.things.count for x in self.layers)])

    @cached_property
    def image(self) -> Runs:
        """Each pixel's thing, by its number in the table.

        One that lies within another is on top.
        """
        image = self._labels.some(slice(0))
        for _, things in sorted(self.numbered(), key=lambda x: len(x[0].kind.numbers)):
            image = Runs.joined([image, image.gaps().shared_with(things)[1]])
        return image

    def numbered(self) -> Iterator[tuple[Layer, Runs]]:
        """Yield each layer, with its things whole and numbered as in the table."""
        for layer, first in zip(self.layers, self._firsts, strict=False):
            yield layer, layer.things.with_values(layer.things.values + first)

    def counts(self, number: int, zone: int) -> Row:
        """Return the cells for a class in a zone from 1, or in the whole picture for 0.

        Several classes that are one kind have them under the first that is not a
        smaller kind too.
        """
        for layer, (kept, left) in zip(self.layers, self._counts_by_zone, strict=True):
            inner = {n for x in self._within(layer) for n in x.kind.numbers}
            if [number] == [n for n in layer.kind.numbers if n not in inner][:1]:
                if zone:
                    return {"count": kept[zone], "dropped": left[zone]}
                return {"count": layer.things.count, "dropped": layer.specks.count}
        return {"count": None}

    @cached_property
    def columns(self) -> Columns:
        """The table. A number that does not apply to a row is NaN."""
        tables = [self._columns_of(index) for index in range(len(self.layers))]
        return {
            name: np.concatenate(
                [x.get(name, np.full(len(x["number"]), np.nan)) for x in tables]
            )
            for name in dict.fromkeys(name for table in tables for name in table)
        }

    def rows(self) -> Iterator[Row]:
        cells = (
            [None if x != x else x for x in own.tolist()]
            for own in self.columns.values()
        )
        return (
            dict(zip(self.columns, x, strict=True)) for x in zip(*cells, strict=True)
        )

    def _within(self, layer: Layer) -> list[Layer]:
        return [x for x in self.layers if x.kind.is_within(layer.kind)]

    def _columns_of(self, index: int) -> Columns:
        kind, things, _ = layer = self.layers[index]
        count, areas, table = things.count, things.areas(), Columns()
        if self._zones is not None:
            names, (own, zones) = [None, *self._zones.names], self._in_zones[index]
            first = np.zeros(count, np.int64)
            np.minimum.at(lowest := np.full(count, len(names)), own, zones)
            first[own] = lowest[own]
            table["zone"] = np.array(names, object)[first]
        table["class"] = np.full(count, kind.name, object)
        table["number"] = self._firsts[index] + 1 + np.arange(count)
        centres, hulls = shapes.centroids(things), shapes.hulls(things)
        table |= {"centroid-0": centres[0], "centroid-1": centres[1], "area": areas}
        table["perimeter"] = shapes.perimeters(things)
        table |= {"length": hulls.lengths, "width": hulls.widths}
        table["eccentricity"] = shapes.eccentricities(things)
        table["solidity"] = areas / hulls.areas
        table["touches_frame"] = things.on_frame()
        if self._classes.ground:  # or else 0 may be the ground, and no mask
            table["touches_frame"][things.around(self._labels.gaps())[0] - 1] = True
        if self._units is not None:
            table |= _in_real_units(table, things, self._units)
        photograph = self._finder.photograph
        if photograph is not None and photograph.has_colours:
            radii = 2 * areas / table["perimeter"]
            lab = body_colours(things, radii, photograph)
            table |= dict(zip(("lab_l", "lab_a", "lab_b"), lab.T, strict=True))
        return table | self._relations(layer)

    def _relations(self, layer: Layer) -> Columns:
        """Each thing's parent, the things within it, and the share of each class."""
        (kind, things, _), table = layer, Columns()
        around = [(x, own) for x, own in self.numbered() if kind.is_within(x.kind)]
        if around:
            _, nearest = min(around, key=lambda pair: len(pair[0].kind.numbers))
            table["parent"] = np.where(
                found := _holders(things, nearest), found, np.nan
            )
        for inner in self._within(layer):
            counts = np.bincount(_holders(inner.things, things), None, 1 + things.count)
            table[f"count_{inner.kind.name}"] = counts[1:].astype(float)
        if len(kind.numbers) > 1:
            own, shared = things.shared_with(self._labels)
            for number in kind.numbers:
                pixels = shared.lengths * (shared.values == number)
                sums = np.bincount(things.values[own] - 1, pixels, things.count)
                name = f"percent_{self._classes.word(number)}"
                table[name] = 100 * sums / things.areas()
        return table

    @cached_property
    def _in_zones(self) -> list[tuple[Integers, Integers]]:
        """For each layer, pairs of a thing from 0 and a zone that holds its middle."""
        return [_zones_of(layer.things, self._zones) for layer in self.layers]

    @cached_property
    def _counts_by_zone(self) -> list[tuple[Counter[int], Counter[int]]]:
        """For each layer, the number of things in each zone, and that of specks."""
        specks = (_zones_of(layer.specks, self._zones) for layer in self.layers)
        return [
            (Counter(kept.tolist()), Counter(left.tolist()))
            for (_, kept), (_, left) in zip(self._in_zones, specks, strict=True)
        ]


def _holders(things: Runs, others: Runs) -> Integers:
    """Return the one of `others` that holds most of each thing, or 0."""
    own, shared = things.shared_with(others)
    return commonest(things.values[own], shared.values, shared.lengths, things.count)


def _zones_of(things: Runs, zones: Zones | None) -> tuple[Integers, Integers]:
    pairs = [np.zeros((2, 0), np.int64)]
    if zones is not None:
        rows, columns = np.divmod(shapes.central_places(things), things.stride)
        for shelf in shelves_of(things.shape):
            (near,) = ((rows >= shelf.top) & (rows < shelf.bottom)).nonzero()
            for box, places in zones.within(shelf) if len(near) else ():
                y, x = rows[near] - box.top, columns[near] - box.left
                own = (y >= 0) & (x >= 0) & (y < box.shape[0]) & (x < box.shape[1])
                pairs.append(np.array([near[own], places[y[own], x[own]]]))
    found, places = np.hstack(pairs)
    return found[places > 0], places[places > 0]


def _in_real_units(table: Columns, things: Runs, units: Units) -> Columns:
    heights, widths = sides = units.sides_at(table["centroid-0"], table["centroid-1"])
    lengths = [table[name] * widths for name in ("perimeter", "length", "width")]
    found = {units.column: table["area"] * heights * widths}
    if units.known and (heights != widths).any():
        lengths = [shapes.perimeters(things, sides), *shapes.hulls(things, sides)[1:]]
        found["eccentricity"] = shapes.eccentricities(things, sides)
    names = (f"{x}_{units.name}" for x in ("perimeter", "length", "width"))
    found |= dict(zip(names, lengths, strict=True))
    return found | ({units.side_column: widths} if units.from_reference else {})
