"""Where an image lies on the earth. Whatever the source, it is kept as GeoTIFF tags."""

import io
from typing import Any

import numpy as np
import tifffile

from ..._base.checks import warn
from .photo import Tags, UnsuitableError

_SCALE, _TIE_POINTS, _MATRIX, _POLYNOMIALS = 33550, 33922, 34264, 50844
_KEYS = (34735, 34736, 34737)  # the three tables that name the coordinate system
_MOST_BENT = 0.002  # of the control points' span, by which an affine fit may miss them


def tags_of(page: Any) -> Tags:
    codes = (_SCALE, _TIE_POINTS, _MATRIX, *_KEYS, _POLYNOMIALS)
    return tuple(
        (tag.code, tag.dtype, tag.count, _stored_value(tag), True)
        for tag in map(page.tags.get, codes)
        if tag is not None
    )


def _stored_value(tag: Any) -> Any:
    """Keys point into the text by bytes, and tifffile will not encode an accent."""
    if tag.dtype != tifffile.DATATYPE.ASCII:
        return tag.value
    tag.parent.filehandle.seek(tag.valueoffset)
    return tag.parent.filehandle.read(tag.count)


def is_placed(tags: Tags) -> bool:
    return any(tag[0] in (_TIE_POINTS, _MATRIX) for tag in tags)


def has_system(tags: Tags) -> bool:
    return any(tag[0] in _KEYS for tag in tags)


def with_system(tags: Tags, others: Tags) -> Tags:
    """Take the coordinate system from other tags."""
    return (
        *(x for x in tags if x[0] not in _KEYS),
        *(x for x in others if x[0] in _KEYS),
    )


def tags_in(dataset: Any) -> Tags:
    """Return the tags for where a rasterio dataset lies."""
    (points, system), place = dataset.gcps, dataset.transform
    if not place.is_identity and _is_sound(place):
        return tags_for(dataset.crs, place, rpcs=dataset.rpcs)
    if not place.is_identity:
        raise UnsuitableError("Its transform has no extent. Georeference it again.")
    if not (system := system or dataset.crs) and not (points or dataset.rpcs):
        return ()
    return tags_for(system, None, gcps=points or None, rpcs=dataset.rpcs)


def tags_for(system: Any, transform: Any, **more: Any) -> Tags:
    """Return the tags that GDAL writes for rasterio's CRS and affine transform."""
    import rasterio

    with rasterio.MemoryFile() as memory:
        system = system or rasterio.CRS()
        memory.open("GTiff", 1, 1, 1, system, transform, "uint8", **more).close()
        with tifffile.TiffFile(io.BytesIO(memory.read())) as tiff:
            return tags_of(tiff.pages[0])


def placement(tags: Tags) -> tuple[Any, Any] | None:
    """Return rasterio's transform from pixels, and its coordinate system or None."""
    if not is_placed(tags):
        return None
    import rasterio

    file = io.BytesIO()
    tifffile.imwrite(file, np.zeros((1, 1), np.uint8), extratags=tags)
    with (
        rasterio.MemoryFile(file.getvalue()) as memory,
        memory.open("GTiff") as dataset,
    ):
        (points, system), place = dataset.gcps, dataset.transform
        system = system if points else dataset.crs
    if points:
        place = _fitted(np.array([(x.col, x.row, x.x, x.y) for x in points]))
    if place is None or not _is_sound(place):
        warn(
            "Its control points or its transform do not place it on a plain grid, so "
            "pixels are used. For real areas, warp it."
        )
        return None
    return place, system


def _fitted(points: Any) -> Any:
    """Return the affine transform that control points follow, if there is one.

    Where GDAL's own fit fails, rasterio returns whatever was in memory.
    """
    from rasterio import Affine

    centre = points.mean(axis=0)
    pixels, places = np.hsplit(points - centre, 2)
    if len(points) == 2 and pixels.all():  # GDAL then takes north to be up
        matrix = np.diag(places[0] / pixels[0])
    elif np.isfinite(points).all() and np.linalg.matrix_rank(pixels) == 2:
        matrix = np.linalg.lstsq(pixels, places, None)[0].T
    else:
        return None
    misses = np.hypot(*(pixels @ matrix.T - places).T)
    pixel = np.sqrt(abs(np.linalg.det(matrix)))
    if misses.max() > max(_MOST_BENT * np.ptp(places, axis=0).max(), pixel):
        return None
    return Affine(*np.column_stack([matrix, centre[2:] - matrix @ centre[:2]]).flat)


def _is_sound(place: Any) -> bool:
    return bool(np.isfinite(place[:6]).all() and place.determinant)


def moved(place: Any, x: Any, y: Any) -> tuple[Any, Any]:
    """Apply a transform. The operator for that differs between releases of affine."""
    return place.a * x + place.b * y + place.c, place.d * x + place.e * y + place.f
