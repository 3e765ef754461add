"""What the files beside an image say of it. Where there is rasterio, GDAL decides."""

import codecs
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..._checks import warn
from . import geo
from .no_data import no_data_of
from .photo import Photo, Tags

#: The end of the name of a file that only describes another.
SIDECAR = re.compile(
    r"\.((tf|jg|pg|j2|bp|gf|tiff?|jpe?g|png|jp2|bmp)w|wld|prj|aux\.xml|msk|ovr)$", re.I
)
_EXTRA = 'an extra: pip install "skimage-linseg[geo]"'
_MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE


def with_sidecars(path: Path, photo: Photo, drivers: Iterable[str]) -> Photo:
    """`drivers` are those of GDAL's that may open the file."""
    notes, world = _read_notes(path), _world_file(path)
    others = _beside(path, [".tab", ".aux", ".rpb", f"{path.suffix}.aux"])
    tags, answer = photo.georeferencing, None
    # GDAL would take a byte order mark for the first of a world file's numbers.
    marked = world is not None and world.read_bytes().startswith(_MARKS)
    if (notes is not None or world or others or photo.has_gml) and not marked:
        answer = _ask_gdal(path, drivers)
    if answer is not None:
        tags = answer
    else:
        tags = tags if notes is None else _with_notes(tags, notes)
        if others or (photo.has_gml and not tags):
            _cannot_read(others.name if others else "Its GMLJP2")
    if world and not geo.is_placed(tags) and (corner := _read_world_file(world)):
        tags = geo.placed_at(tags, corner)
    projection = _beside(path, [".prj"])
    if projection and geo.is_placed(tags) and not geo.has_system(tags):
        tags = _in_system(tags, _text(projection))
    photo = photo._replace(georeferencing=tags)
    return photo if notes is None else _with_no_data(photo, notes)


def _ask_gdal(path: Path, drivers: Iterable[str]) -> Tags | None:
    if not find_spec("rasterio"):
        return None
    import rasterio

    for driver in drivers:
        # A Path is never taken for a URL, and no other driver may claim the file.
        with (
            suppress(rasterio.errors.RasterioError, rasterio.errors.CRSError),
            warnings.catch_warnings(
                action="ignore", category=rasterio.errors.NotGeoreferencedWarning
            ),
            rasterio.open(path.absolute(), driver=driver) as dataset,
        ):
            return geo.tags_in(dataset)
    return None


def _read_notes(path: Path) -> Any:
    """Return the root of NAME.aux.xml, if there is a sound one."""
    notes = path.with_name(f"{path.name}.aux.xml")
    if notes.is_file():
        try:
            return ElementTree.parse(notes).getroot()
        except (ElementTree.ParseError, LookupError, OSError, ValueError):
            warn(f"{notes.name} is damaged, and is ignored.")
    return None


def _with_notes(tags: Tags, notes: Any) -> Tags:
    """Without GDAL. As there, they override a TIFF's own tags."""
    if text := notes.findtext("GeoTransform"):
        if corner := _six_numbers(text.split(",")):
            tags = geo.placed_at(tags, corner)
        else:
            warn("The transform in its .aux.xml is damaged, and is ignored.")
    elif notes.find("GCPList") is not None:
        _cannot_read("The list of control points in its .aux.xml")
    if (system := notes.findtext("SRS")) and geo.is_placed(tags):
        tags = _in_system(tags, system)
    return tags


def _with_no_data(photo: Photo, notes: Any) -> Photo:
    count = photo.pixels.shape[2] if photo.pixels.ndim == 3 else 1
    values = np.resize(np.nan if photo.no_data is None else photo.no_data, count)
    words = notes.findtext("Metadata/MDI[@key='NODATA_VALUES']", "").split()
    stated = dict(enumerate(words, 1))
    for band in range(1, count + 1):
        if text := notes.findtext(f"PAMRasterBand[@band='{band}']/NoDataValue"):
            stated[band] = text
        if band in stated:
            values[band - 1] = no_data_of(stated[band])[0]
    return photo._replace(no_data=values) if stated else photo


def _in_system(tags: Tags, system: str) -> Tags:
    """If it cannot be read, no system is better than the one that it overrides."""
    keys: Tags = ()
    if find_spec("rasterio"):
        import rasterio

        try:
            keys = geo.tags_for(
                rasterio.CRS.from_wkt(system), rasterio.Affine.scale(2, -2)
            )
        except rasterio.errors.CRSError:
            warn("The coordinate system beside it is not kept. Save it as WKT.")
    else:
        _cannot_read("The coordinate system beside it")
    return geo.with_system(tags, keys)


def _cannot_read(subject: str) -> None:
    cure = "Convert it to GeoTIFF" if find_spec("rasterio") else f"It needs {_EXTRA}"
    warn(f"{subject} is not heeded, so the labels may lie elsewhere. {cure}.")


def _world_file(path: Path) -> Path | None:
    suffix = path.suffix
    return _beside(
        path, [f"{suffix[:2]}{suffix[-1:]}w", f"{suffix}w"] * bool(suffix) + [".wld"]
    )


def _read_world_file(path: Path) -> list[float] | None:
    """Return the six numbers in GDAL's order, for the corner of the first pixel."""
    words = _text(path).replace(",", ".").split()
    numbers = _six_numbers([words[i] for i in (4, 0, 2, 5, 1, 3)] if words[5:] else [])
    if numbers is None:
        warn(f"{path.name} is not a world file, which has six numbers. It is ignored.")
        return None
    x, x_across, x_down, y, y_across, y_down = numbers
    x, y = x - (x_across + x_down) / 2, y - (y_across + y_down) / 2
    return [x, x_across, x_down, y, y_across, y_down]


def _six_numbers(words: list[str]) -> list[float] | None:
    with suppress(ValueError):
        _, a, b, _, d, e = numbers = list(map(float, words))
        if np.isfinite(numbers).all() and a * e != b * d:
            return numbers
    return None


def _beside(path: Path, suffixes: list[str]) -> Path | None:
    names = (path.with_suffix(x) for s in suffixes for x in (s.lower(), s.upper()))
    return next((name for name in names if name != path and name.is_file()), None)


def _text(path: Path) -> str:
    contents = path.read_bytes()
    wide = contents.startswith(_MARKS[1:])
    return contents.decode("utf-16" if wide else "utf-8-sig", "replace")
