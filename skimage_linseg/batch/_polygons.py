"""Labels as GeoJSON. GDAL traces the outlines, along the edges of the pixels."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._base.checks import warn
from .._base.input.blocks import Box
from ..io._files import geo
from ..io._files.photo import Tags


def write_polygons(
    parts: Iterable[tuple[Box, NDArray[Any]]],
    table: dict[str, list[Any]],
    key: str,
    tags: Tags,
    file: BinaryIO,
) -> None:
    """Write a feature for each row of a table, whose column `key` holds its label.

    `parts` are boxes of the image with their labels, none of which they cut.
    """
    from rasterio import Affine, features

    place, system = _placement(tags)
    pieces = defaultdict(list)
    for box, labels in parts:
        corner = Affine.translation(box.left, box.top)
        for shape, label in features.shapes(
            labels.astype(np.int32), labels > 0, 4, corner
        ):
            rings = enumerate(shape["coordinates"])
            pieces[int(label)].append([_ring(x, place, hole=i > 0) for i, x in rings])
    rows = zip(*table.values(), strict=True)
    file.write(b'{"type": "FeatureCollection", ')
    if system is not None:
        # The standard wants longitude and latitude, but to bend each outline on its
        # own would open gaps. GDAL reads this older member.
        name = json.dumps({"type": "name", "properties": {"name": system}})
        file.write(f'"crs": {name}, '.encode())
    file.write(b'"features": [')
    for index, row in enumerate(rows):
        properties = dict(zip(table, row, strict=True))
        own = pieces.pop(properties[key])
        geometry = {"type": "MultiPolygon", "coordinates": own}
        if len(own) == 1:
            geometry = {"type": "Polygon", "coordinates": own[0]}
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        file.write(f"{',' * (index > 0)}\n{json.dumps(feature)}".encode())
    file.write(b"\n]}\n")


def _ring(corners: Any, place: Any, hole: bool) -> Any:
    """Place a ring. An outline runs anticlockwise, and a hole the other way."""
    x, y = np.array(corners).T
    anticlockwise = (x[:-1] @ y[1:] - x[1:] @ y[:-1]) * place.determinant > 0
    placed = np.column_stack(geo.moved(place, x, y))
    return placed[:: -1 if anticlockwise == hole else 1].tolist()


def _placement(tags: Tags) -> tuple[Any, str | None]:
    """Return the transform from pixels, and the name of the coordinate system."""
    from rasterio import Affine

    if (placement := geo.placement(tags)) is None:
        if tags and not geo.is_placed(tags):
            warn("It is not rectified, so the polygons are in pixels. Warp it first.")
        return Affine.identity(), None
    place, system = placement
    if not system:
        warn("It names no coordinate system. Choose one when you open the polygons.")
        return place, None
    authority = system.to_authority(confidence_threshold=100)
    if authority is None:
        return place, system.to_wkt()
    return place, "urn:ogc:def:crs:{}::{}".format(*authority)
