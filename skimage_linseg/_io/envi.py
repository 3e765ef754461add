"""ENVI cubes: raw data, with a header in a file beside them. GDAL reads both."""

import re
from pathlib import Path

import numpy as np

from . import geo
from .limits import check_extent
from .no_data import has_data
from .photo import Photo, UnsuitableError

SIGNATURE = rb"ENVI"
_DATA_SUFFIXES = ("", ".raw", ".img", ".dat", ".bil", ".bip", ".bsq", ".bin", ".cube")


def is_header(path: Path) -> bool:
    """Radiance and Analyze use the same suffix."""
    try:
        with path.open("rb") as file:
            return file.read(len(SIGNATURE)) == SIGNATURE
    except OSError:
        return False


def is_data_name(path: Path) -> bool:
    return path.suffix.lower() in _DATA_SUFFIXES


def header_of(data: Path) -> Path | None:
    names = (
        name
        for suffix in (".hdr", ".HDR")
        for name in (data.with_name(data.name + suffix), data.with_suffix(suffix))
    )
    return next((name for name in names if name.is_file() and is_header(name)), None)


def data_of(header: Path) -> Path | None:
    names = (header.with_suffix(x) for s in _DATA_SUFFIXES for x in (s, s.upper()))
    return next((name for name in names if name.is_file() and name != header), None)


def read(path: Path) -> Photo:
    """Read a cube, given either of its files."""
    import rasterio

    header, data = (path, data_of(path)) if is_header(path) else (header_of(path), path)
    if header is None or data is None:
        raise UnsuitableError(
            f"This ENVI header has no data beside it, such as {path.stem}.raw. "
            "Copy both files, or name the data."
        )
    # GDAL would set up each band first, and refuses a short file in words of its own.
    sizes = [_number(header, key) for key in ("samples", "lines", "bands")]
    check_extent(sizes[0] * sizes[1], sizes[2])
    # A Path is never taken for a URL, and no other driver may claim the file.
    with rasterio.open(data.absolute(), driver="ENVI") as file:
        dtype, fields = np.dtype(file.dtypes[0]), file.tags(ns="ENVI")
        check_extent(file.width * file.height, file.count, 8 * dtype.itemsize)
        size = file.width * file.height * file.count * dtype.itemsize
        size += int(fields.get("header_offset", 0))
        if data.stat().st_size < size and fields.get("file_compression", "0") == "0":
            raise ValueError(f"its header promises {size:,} bytes")  # GDAL gives zeros
        pixels = np.empty((file.height, file.width, file.count), dtype)
        with rasterio.Env(GDAL_ONE_BIG_READ=True):
            file.read(out=np.moveaxis(pixels, -1, 0))
        placed = not file.transform.is_identity
        tags = geo.tags_for(file.crs, file.transform) if placed else ()
        mask = has_data(pixels, file.nodata)
    return Photo(pixels, mask, False, file.count == 3, tags)


def _number(header: Path, key: str) -> int:
    found = re.search(
        rf"^\s*{key}\s*=\s*(\d+)", header.read_text("latin-1"), re.M | re.I
    )
    if found is None:
        raise ValueError(f"its header has no '{key}'")
    return int(found[1])
