"""What the files beside an image say of where it lies. GDAL reads them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from . import geo
from .no_data import no_data_of
from .photo import Photo, Tags, UnsuitableError

#: The end of the name of a file that only describes another.
SIDECAR = re.compile(
    r"\.((tf|jg|pg|j2|bp|gf|tiff?|jpe?g|png|jp2|bmp)w|wld|prj|aux\.xml|msk|ovr)$", re.I
)


def sidecars_of(path: Path) -> list[Path]:
    """Return the files beside an image that can change what is measured in it."""
    endings = (
        *_placing(path.suffix),
        *_other_endings(path.suffix),
        ".prj",
        *(path.suffix + x for x in (".aux.xml", ".msk")),
    )
    return _beside(path, endings)


def with_sidecars(path: Path, photo: Photo, drivers: Iterable[str]) -> Photo:
    """Heed them, or raise. `drivers` are those of GDAL's that may open the file."""
    placing = _beside(path, _placing(path.suffix))
    notes = _beside(path, [f"{path.suffix}.aux.xml"])
    tags = photo.georeferencing
    # Other programs use these endings too, so they need not place it.
    others = _beside(path, _other_endings(path.suffix))
    if placing or notes or others or (photo.has_gml and not tags):
        name = next((x.name for x in (*placing, *notes, *others)), "its GMLJP2")
        with _opened(path, drivers, name) as dataset:
            tags, no_data = geo.tags_in(dataset), _no_data_in(dataset)
        # GDAL passes over a damaged file in silence, and misreads a byte order mark.
        texts = map(Path.read_bytes, placing)
        if (placing and not tags) or not all(map(bytes.isascii, texts)):
            raise UnsuitableError(
                f"{name} does not say where it lies. Mend that file, in plain ASCII "
                "with no byte order mark, or delete it."
            )
        for own in notes:
            _check_notes(own)
        if notes and not np.isnan(no_data).all():
            photo = photo._replace(no_data=no_data)
    if geo.is_placed(tags) and not geo.has_system(tags):
        for projection in _beside(path, [".prj"])[:1]:
            tags = geo.with_system(tags, _system_in(projection))
    return photo._replace(georeferencing=tags)


@contextmanager
def _opened(path: Path, drivers: Iterable[str], sidecar: str) -> Iterator[Any]:
    rasterio = _rasterio(sidecar)
    for driver in drivers:
        # A Path is never taken for a URL, and no other driver may claim the file.
        with suppress(rasterio.errors.RasterioIOError):
            dataset = rasterio.open(path.absolute(), driver=driver)
            break
    else:
        raise UnsuitableError(
            f"GDAL cannot read this format, so {sidecar} cannot be heeded. Convert it "
            "to GeoTIFF, or delete that file."
        )
    with dataset:
        yield dataset


def _rasterio(sidecar: str) -> Any:
    if not find_spec("rasterio"):
        raise UnsuitableError(
            f'To heed {sidecar} needs an extra: pip install "skimage-linseg[geo]".'
        )
    import rasterio

    return rasterio


def _no_data_in(dataset: Any) -> Any:
    return no_data_of(
        *(dataset.tags().get("NODATA_VALUES", "").split() or dataset.nodatavals)
    )


def _check_notes(path: Path) -> None:
    try:
        ElementTree.parse(path)
    except (ElementTree.ParseError, LookupError, ValueError):
        raise UnsuitableError(f"{path.name} is damaged. Mend or delete it.") from None


def _system_in(path: Path) -> Tags:
    """Read a .prj, which GDAL does only for a few formats."""
    rasterio = _rasterio(path.name)
    try:
        system = rasterio.CRS.from_wkt(path.read_text("utf-8-sig", "replace"))
    except rasterio.errors.CRSError:
        raise UnsuitableError(
            f"{path.name} names no coordinate system. Save it as WKT in UTF-8, or "
            "delete it."
        ) from None
    return geo.tags_for(system, rasterio.Affine.scale(2, -2))


def _placing(suffix: str) -> list[str]:
    """Return the endings of the world files of an image of this suffix."""
    worlds = [f"{suffix[:2]}{suffix[-1:]}w", f"{suffix}w"] * bool(suffix)
    return [*worlds, ".wld"]


def _other_endings(suffix: str) -> list[str]:
    """Those of MapInfo's, Erdas' and a satellite's placements."""
    return [".tab", ".aux", f"{suffix}.aux", ".rpb"]


def _beside(path: Path, endings: Iterable[str]) -> list[Path]:
    cases = (x for own in endings for x in (own, own.lower(), own.upper()))
    names = dict.fromkeys(path.with_name(path.stem + x) for x in cases)
    return [name for name in names if name != path and name.is_file()]
