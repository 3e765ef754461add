"""Where an image lies on the earth. Whatever the source, it is kept as GeoTIFF tags."""

import io
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import tifffile

from .._checks import warn
from .photo import Tags, UnsuitableError

#: The end of the name of a file that only describes another.
SIDECAR = re.compile(
    r"\.((tf|jg|pg|j2|bp|gf|tiff?|jpe?g|png|jp2|bmp)w|wld|prj|aux\.xml|msk|ovr)$", re.I
)

_SCALE, _TIE_POINTS, _MATRIX, _POLYNOMIALS = 33550, 33922, 34264, 50844
_KEYS = (34735, 34736, 34737)  # the three tables that name the coordinate system
_RASTER_TYPE, _PIXEL_IS_AREA = 1025, 1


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


def with_sidecars(path: Path, tags: Tags) -> Tags:
    """Fill in what a file's own tags lack, from GDAL's notes or a world file."""
    has_system = any(tag[0] in _KEYS for tag in tags)
    if is_placed(tags) and has_system:
        return tags
    system, corner = _read_notes(path)
    if not is_placed(tags) and (corner := corner or _read_world_file(path)):
        x, x_across, x_down, y, y_across, y_down = corner
        matrix = np.diag([0.0, 0, 0, 1])
        matrix[:2] = [x_across, x_down, 0, x], [y_across, y_down, 0, y]
        own = (_MATRIX, "d", matrix.size, tuple(matrix.ravel().tolist()), True)
        tags = (own, *(_as_area(tag) for tag in tags if tag[0] != _SCALE))
    if is_placed(tags) and not has_system:
        if projection := _beside(path, [".prj"]):
            system = system or _text(projection)
        if system:
            tags += _keys_for(system)
    return tags


def _as_area(tag: tuple[Any, ...]) -> tuple[Any, ...]:
    """Make a table of keys say that the matrix is for the corners of pixels."""
    if tag[0] != _KEYS[0]:
        return tag
    keys = np.reshape(tag[3], (-1, 4)).copy()
    keys[1:, 3][keys[1:, 0] == _RASTER_TYPE] = _PIXEL_IS_AREA
    return (*tag[:3], tuple(keys.ravel().tolist()), True)


def _beside(path: Path, suffixes: list[str]) -> Path | None:
    names = (path.with_suffix(x) for s in suffixes for x in (s.lower(), s.upper()))
    return next((name for name in names if name.is_file()), None)


def _text(path: Path) -> str:
    contents = path.read_bytes()
    wide = contents.startswith((b"\xff\xfe", b"\xfe\xff"))
    return contents.decode("utf-16" if wide else "utf-8-sig", "replace")


def _read_world_file(path: Path) -> list[float] | None:
    """Return the six numbers in GDAL's order, for the corner of the first pixel."""
    own = (
        [f"{path.suffix[:2]}{path.suffix[-1]}w", f"{path.suffix}w"]
        if path.suffix
        else []
    )
    if (found := _beside(path, [*own, ".wld"])) is None:
        return None
    try:
        words = _text(found).replace(",", ".").split()[:6]
        x_across, y_across, x_down, y_down, x, y = numbers = list(map(float, words))
        if not np.isfinite(numbers).all() or x_across * y_down == x_down * y_across:
            raise ValueError
    except ValueError:
        raise UnsuitableError(
            f"{found.name} is not a world file, which has six numbers, one to a line. "
            "Mend it, or move it away."
        ) from None
    x, y = x - (x_across + x_down) / 2, y - (y_across + y_down) / 2
    return [x, x_across, x_down, y, y_across, y_down]


def _read_notes(path: Path) -> tuple[str | None, list[float] | None]:
    """Return the coordinate system and the six numbers in NAME.aux.xml, if any."""
    notes = path.with_name(f"{path.name}.aux.xml")
    if not notes.is_file():
        return None, None
    try:
        root = ElementTree.parse(notes).getroot()
        corner = root.findtext("GeoTransform")
        numbers = np.array(corner.split(","), float).reshape(6) if corner else None
    except (ElementTree.ParseError, ValueError):
        raise UnsuitableError(f"{notes.name} is damaged. Move it away.") from None
    return root.findtext("SRS"), None if numbers is None else numbers.tolist()


def _keys_for(system: str) -> Tags:
    cure = 'It needs an extra: pip install "skimage-linseg[geo]".'
    if find_spec("rasterio"):
        import rasterio

        try:
            tags = tags_for(rasterio.CRS.from_wkt(system), rasterio.Affine.scale(2, -2))
            return tuple(tag for tag in tags if tag[0] in _KEYS)
        except rasterio.errors.CRSError:
            cure = "Save it as well-known text."
    warn(f"The coordinate system beside it is not kept. {cure}")
    return ()


def tags_for(system: Any, transform: Any) -> Tags:
    """Return the tags that GDAL writes for rasterio's CRS and affine transform."""
    import rasterio

    with rasterio.MemoryFile() as memory:
        memory.open("GTiff", 1, 1, 1, system, transform, "uint8").close()
        with tifffile.TiffFile(io.BytesIO(memory.read())) as tiff:
            return tags_of(tiff.pages[0])


def placement(tags: Tags) -> tuple[Any, Any]:
    """Return rasterio's transform from pixels, and its coordinate system or None."""
    import rasterio

    file = io.BytesIO()
    tifffile.imwrite(file, np.zeros((1, 1), np.uint8), extratags=tags)
    with (
        rasterio.MemoryFile(file.getvalue()) as memory,
        memory.open("GTiff") as dataset,
    ):
        points, system = dataset.gcps
        if not points:
            return dataset.transform, dataset.crs
    warn(
        "Polygons and areas follow an affine fit to its control points. Warp it first."
    )
    return rasterio.transform.from_gcps(points), system


def moved(place: Any, x: Any, y: Any) -> tuple[Any, Any]:
    """Apply a transform. The operator for that differs between releases of affine."""
    return place.a * x + place.b * y + place.c, place.d * x + place.e * y + place.f
