"""Read zones from a label image or from GeoJSON."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.input.blocks import Box, Shape, split
from ..measure._zones import NumberedZones, Zones, ZoneSource
from ._arrays import as_photo
from ._files import geo
from ._files.formats import GEO
from ._files.labels import numbers_in, read_drawn
from ._files.photo import Tags
from ._files.shapes import Feature, Shapes, fill, is_geojson, read_shapes, reprojected
from ._images import PathLike, naming
from ._markers.paints import count_rims
from ._zone_names import names_of

_FILLED = 2**22  # pixels of a polygon at a time
_CHECKED = 2**25  # pixels: no paint program made a larger image
_MOST_GREYS = 255


def read_zones(path: PathLike, image: Any = None, *, name_by: str | None = None) -> Any:
    """Read the plots, wells or cores that are each to be measured.

    Parameters
    ----------
    path : str or path-like
        A label image, or polygons, which need the ``geo`` extra and may
        overlap. See :doc:`/zones`.
    image : array_like, optional
        The image as `read_image` returned it. Polygons in map coordinates need it, for
        its georeferencing. Without it they are in pixels.
    name_by : str, optional
        The property that names each polygon, such as ``"plot_id"``.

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
        return open_zones(file, None, name_by).for_map(tags)


class ZoneFile(NamedTuple):
    """A file of zones that has been read."""

    for_map: Callable[[Tags], ZoneSource]  # given an image's georeferencing
    named_by: str | None = None  # in words, for polygons


def open_zones(path: Path, tiled: bool | None, name_by: str | None = None) -> ZoneFile:
    """Read a file once, for images with any georeferencing."""
    if is_geojson(path):
        if not (shapes := read_shapes(path)).features:
            raise ValueError("The file holds no shapes. Draw each zone as a polygon.")
        if any(part.kind != "Polygon" for x in shapes.features for part in x.parts):
            raise ValueError(
                "A line or a point has no area. Draw each zone as a polygon."
            )
        names, named_by = names_of(shapes.features, name_by)
        lay = partial(_lay_polygons, shapes, names)
        return ZoneFile(lru_cache(1)(lambda x: ZoneSource(partial(lay, x))), named_by)
    if name_by is not None:
        raise ValueError("A label image has no properties. Its numbers name its zones.")
    if (numbers := numbers_in(photo := read_drawn(path, tiled))) is None:
        raise ValueError(
            "Zones need a number for each pixel. Save them as grey labels."
        )
    lay_image = partial(
        _lay_image, zones := NumberedZones.of(numbers[0]), photo.georeferencing
    )
    _check_edges(zones)
    return ZoneFile(lru_cache(1)(lambda x: ZoneSource(partial(lay_image, x))))


def _check_edges(zones: NumberedZones) -> None:
    """A smooth edge blends two numbers into others, which lie only in thin lines."""
    values, count = zones.values, len(zones.names)
    if not 2 < count <= _MOST_GREYS or math.prod(values.shape) > _CHECKED:
        return
    rims, _ = count_rims(values[:, :])
    if count > rims > 0:
        raise ValueError(
            f"{rims} of these {count} zones are thin lines, which come from smooth "
            "edges. Draw them with hard edges, and resize them by nearest neighbour."
        )


def _lay_image(
    zones: NumberedZones, own: Tags, tags: Tags, shape: Shape
) -> tuple[Zones, list[str]]:
    """If both are on a map, they must lie on one another pixel for pixel."""
    zones.lay(shape)
    if not (geo.is_placed(own) and geo.is_placed(tags)) or own == tags:
        return zones, []
    if GEO.lacking:
        raise ValueError(
            "The zones are georeferenced in another way than the picture. To check "
            f"that they lie on it needs an extra: {GEO.lacking}."
        )
    if not (placement := geo.placement(own)) or not (other := geo.placement(tags)):
        return zones, []
    corners = np.array([(0, 0), (shape[1], 0), (0, shape[0]), shape[::-1]], float)
    points = np.column_stack(geo.moved(placement[0], *corners.T))
    if placement[1] and other[1]:
        points = reprojected(points, placement[1], other[1])
    misses = np.hypot(*(geo.moved(~other[0], *points.T) - corners.T))
    if (miss := np.nan_to_num(misses, nan=np.inf).max()) > 1:
        raise ValueError(
            f"On the map, the zones lie {miss:,.0f} pixels from the picture. Warp them "
            "to its grid, as with gdalwarp, or give those of this place."
        )
    return zones, []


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


def _lay_polygons(
    shapes: Shapes, names: list[str], tags: Tags, shape: Shape
) -> tuple[Zones, list[str]]:
    features, remark, beyond = shapes.in_pixels(shape, tags)
    remarks = [remark] if remark else []
    if beyond:
        remarks += [
            f"{beyond} of the zones reach beyond it. Only what is inside counts."
        ]
    return _Polygons(names, features, shape), remarks
