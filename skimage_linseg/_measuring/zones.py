"""The plots, wells or cores that each get rows of their own."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .._checks import warn
from .._input.blocks import Box, Shape, shelves_of, split
from .._io.labels import numbers_in, read_drawn
from .._io.photo import Tags
from .._io.shapes import Feature, as_text, fill, is_geojson, read_shapes
from .._tiled.packed import Packed

_FILLED = 2**22  # pixels of a polygon at a time
_READ = 1024  # rows of a label image at a time


class Zones(Protocol):
    @property
    def names(self) -> Sequence[str]: ...

    def within(self, box: Box) -> Iterator[tuple[Box, NDArray[np.intp]]]:
        """Yield parts of a box, which may overlap, with each pixel's zone or 0."""


#: Lays a file's zones on a picture of this shape and place.
Laying = Callable[[Shape, Tags], Zones]


class Numbered(NamedTuple):
    """Zones that a label image holds."""

    names: Sequence[str]
    values: Packed
    places: Callable[[NDArray[Any]], NDArray[np.intp]]  # from those values to zones

    def within(self, box: Box) -> Iterator[tuple[Box, NDArray[np.intp]]]:
        yield box, self.places(self.values[box.slices])


class Outlined:
    """Zones that polygons enclose, each as one bit for every pixel of its box."""

    def __init__(self, names: list[str], features: list[Feature], shape: Shape) -> None:
        self.names = list(dict.fromkeys(names))
        places = {name: place for place, name in enumerate(self.names, 1)}
        members, self._parts = defaultdict[str, list[Any]](list), []
        for name, feature in zip(names, features, strict=True):
            members[name] += feature.parts
        for name, parts in members.items():
            if box := Feature(parts, {}, None).box_in(shape):
                for strip in split(box, (-(-_FILLED // box.shape[1]), box.shape[1])):
                    inside = fill([(part, 1) for part in parts], strip, np.uint8)
                    self._parts.append((strip, places[name], np.packbits(inside, 1)))
        self._boxes = np.array([box for box, *_ in self._parts]).T

    def within(self, box: Box) -> Iterator[tuple[Box, NDArray[np.intp]]]:
        top, left, bottom, right = self._boxes
        meet = (top < box.bottom) & (bottom > box.top)
        for index in np.flatnonzero(meet & (left < box.right) & (right > box.left)):
            own, place, bits = self._parts[index]
            part = (shared := own.overlap(box)).within(own)
            bits = bits[part.slices[0], part.left // 8 : -(-part.right // 8)]
            inside = np.unpackbits(bits, 1)[:, part.left % 8 :][:, : part.shape[1]]
            yield shared, inside * np.intp(place)


def read_zones(path: Path, tiled: bool) -> Laying:
    return _read_outlines(path) if is_geojson(path) else _read_numbers(path, tiled)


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
        name: (row / count, column / count)
        for name, (count, row, column) in zip(zones.names, sums.T[1:], strict=True)
        if count
    }


def _read_outlines(path: Path) -> Laying:
    shapes = read_shapes(path)
    if any(part.kind != "Polygon" for x in shapes.features for part in x.parts):
        raise ValueError("A line or a point has no area. Draw each zone as a polygon.")
    names = []
    for position, (_, properties, own_id) in enumerate(shapes.features, 1):
        name = properties.get("name", properties.get("id", own_id))
        names.append(as_text(position if name is None else name))
    if len(set(names)) < len(names):
        warn("Some polygons have one name, and count as one zone.")

    @lru_cache(1)
    def lay(shape: Shape, tags: Tags) -> Zones:
        features = shapes.in_pixels(shape, tags)
        beyond = sum(
            bool(((x.points < -1) | (x.points > np.add(shape[::-1], 1))).any())
            for x in features
        )
        if beyond:
            warn(f"{beyond} of the zones reach beyond it. Only what is inside counts.")
        return Outlined(names, features, shape)

    return lay


def _read_numbers(path: Path, tiled: bool) -> Laying:
    if (numbers := numbers_in(read_drawn(path, tiled))) is None:
        raise ValueError(
            "Zones need a number for each pixel. Save them as grey labels."
        )
    source, found = numbers[0], [np.zeros(1, numbers[0].dtype)]
    values = Packed(source.shape, source.dtype)
    for strip in split(Box(0, 0, *source.shape), (_READ, source.shape[1])):
        values[strip.slices] = part = np.asarray(source[strip.slices])
        changes = part[:, 1:] != part[:, :-1]
        found += [np.unique(part[:, 1:][changes]), np.unique(part[:, 0])]
    known = np.unique(np.concatenate(found))
    if len(known) == 1 or known[0] < 0 or (known % 1 != 0).any():
        raise ValueError("Number the zones 1, 2, 3 and so on, with 0 between them.")
    zones = Numbered([str(int(n)) for n in known[1:]], values, known.searchsorted)

    def lay(shape: Shape, _: Tags) -> Zones:
        if values.shape != shape:
            raise ValueError(
                f"The zones have shape {values.shape}, but must have the image's rows "
                f"and columns, {shape}."
            )
        return zones

    return lay
