"""Read zones from a label image or from GeoJSON."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import warn
from .._input.blocks import Box, Shape, split
from ..measure._zones import NumberedZones, Zones, ZoneSource
from ._arrays import as_photo
from ._files.labels import numbers_in, read_drawn
from ._files.photo import Tags
from ._files.shapes import Feature, Shapes, as_text, fill, is_geojson, read_shapes
from ._images import PathLike, naming

_FILLED = 2**22  # pixels of a polygon at a time


def read_zones(path: PathLike, image: Any = None) -> Any:
    """Read the plots, wells or cores that are each to be measured.

    Parameters
    ----------
    path : str or path-like
        A label image, or GeoJSON polygons, which need the ``geo`` extra and may
        overlap. See :doc:`/measuring`.
    image : array_like, optional
        The image as `read_image` returned it. Polygons in map coordinates need it, for
        its georeferencing. Without it they are in pixels.

    Returns
    -------
    object
        The `zones` of `~skimage_linseg.measure.material_table`.

    Examples
    --------
    >>> from skimage_linseg import io, measure
    >>> zones = io.read_zones("plots.geojson", field)  # doctest: +SKIP
    >>> measure.material_table(labels, zones=zones)["zone"]  # doctest: +SKIP
    """
    tags = () if image is None else as_photo(image).georeferencing
    with naming(path) as file:
        return open_zones(file, tiled=None)(tags)


def open_zones(path: Path, tiled: bool | None) -> Callable[[Tags], ZoneSource]:
    """Read a file once, for images with any georeferencing."""
    if is_geojson(path):
        shapes = read_shapes(path)
        lay = partial(_lay_polygons, shapes, _names_of(shapes))
        return lru_cache(1)(lambda tags: ZoneSource(partial(lay, tags)))
    if (numbers := numbers_in(read_drawn(path, tiled))) is None:
        raise ValueError(
            "Zones need a number for each pixel. Save them as grey labels."
        )
    source = ZoneSource(NumberedZones.of(numbers[0]).lay)
    return lambda _: source


class _Polygons:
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


def _names_of(shapes: Shapes) -> list[str]:
    if any(part.kind != "Polygon" for x in shapes.features for part in x.parts):
        raise ValueError("A line or a point has no area. Draw each zone as a polygon.")
    names = []
    for position, (_, properties, own_id) in enumerate(shapes.features, 1):
        name = properties.get("name", properties.get("id", own_id))
        names.append(as_text(position if name is None else name))
    if len(set(names)) < len(names):
        warn("Some polygons have one name, and count as one zone.")
    return names


def _lay_polygons(shapes: Shapes, names: list[str], tags: Tags, shape: Shape) -> Zones:
    features = shapes.in_pixels(shape, tags)
    beyond = sum(
        bool(((x.points < -1) | (x.points > np.add(shape[::-1], 1))).any())
        for x in features
    )
    if beyond:
        warn(f"{beyond} of the zones reach beyond it. Only what is inside counts.")
    return _Polygons(names, features, shape)
