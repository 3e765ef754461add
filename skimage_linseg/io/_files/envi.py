"""ENVI's and ESRI's cubes: raw data with a header beside them. GDAL reads both."""

import glob
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from . import geo
from .limits import check_extent
from .no_data import no_data_of
from .photo import Photo, UnsuitableError

_ESRI_KEYS = b"byteorder|layout|nrows|ncols|nbands|nbits|pixeltype|ulxmap|xllcorner"
SIGNATURE = rb"ENVI|\s*(?i:" + _ESRI_KEYS + rb")[ \t]"
DRIVERS = "ENVI", "EHdr"
_DATA_SUFFIXES = (
    *("", ".raw", ".img", ".dat", ".bil", ".bip", ".bsq"),
    *(".bin", ".cube", ".hyspex", ".flt"),
)
_BYTES = {1: 1, 2: 2, 3: 4, 4: 4, 5: 8, 12: 2, 13: 4, 14: 8, 15: 8}  # by data type
_ENVI_FIELD = re.compile(r"^[ \t]*([^;=\n][^=\n]*?)\s*=[ \t]*(\{[^}]*|.*)", re.M)
_ESRI_FIELD = re.compile(r"^[ \t]*(\w+)[ \t]+(\S+)", re.M)


def is_header(path: Path) -> bool:
    """Radiance and Analyze use the same suffix."""
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError:
        return False
    named = start.startswith(b"ENVI") or path.suffix.lower() == ".hdr"
    return named and re.match(SIGNATURE, start) is not None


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
    """Data under any other suffix are known by their length."""
    names = (header.with_suffix(x) for s in _DATA_SUFFIXES for x in (s, s.upper()))
    if usual := next((x for x in names if x.is_file() and x != header), None):
        return usual
    with suppress(KeyError, OSError, ValueError):
        fields = _fields(header)
        size = _length(fields, 8 * _BYTES[_number(fields, "data type")])
        for name in sorted(header.parent.glob(f"{glob.escape(header.stem)}.*")):
            if (
                name != header
                and name.stem == header.stem
                and name.stat().st_size == size
            ):
                return name
    return None


def read(path: Path) -> Photo:
    """Read a cube, given either of its files."""
    import rasterio

    header, data = (path, data_of(path)) if is_header(path) else (header_of(path), path)
    if header is None or data is None:
        raise UnsuitableError(
            f"This header has no data beside it, such as {path.stem}.raw. "
            "Copy both files, or name the data."
        )
    # GDAL would set up each band first, and refuses a short file in words of its own.
    fields = _fields(header)
    columns, rows, bands = _shape(fields)
    check_extent(columns * rows, bands)
    # A Path is never taken for a URL, and no other driver may claim the file.
    with rasterio.open(data.absolute(), driver=DRIVERS["ncols" in fields]) as file:
        dtype = np.dtype(file.dtypes[0])
        check_extent(file.width * file.height, file.count, 8 * dtype.itemsize)
        size = _length(fields, _number(fields, "nbits", 8 * dtype.itemsize))
        if data.stat().st_size < size and fields.get("file compression", "0") == "0":
            raise ValueError(f"its header promises {size:,} bytes")  # GDAL gives zeros
        pixels = np.empty((file.height, file.width, file.count), dtype)
        with rasterio.Env(GDAL_ONE_BIG_READ=True):
            file.read(out=np.moveaxis(pixels, -1, 0))
        tags, no_data = geo.tags_in(file), no_data_of(*file.nodatavals)
    bad = _bad_bands(fields.get("bbl", ""), bands)
    return Photo(pixels, None, False, bands == 3, tags, no_data=no_data, bad_bands=bad)


def _fields(header: Path) -> dict[str, str]:
    text = header.read_text("latin-1")
    pairs = (_ENVI_FIELD if text.startswith("ENVI") else _ESRI_FIELD).findall(text)
    return {re.sub(r"[\s_]+", " ", k.lower()): x.strip("{ \t\n") for k, x in pairs}


def _number(fields: dict[str, str], key: str, default: int | None = None) -> int:
    if found := re.match(r"\+?\d+", fields.get(key, "")):
        return int(found[0])
    if default is None:
        raise ValueError(f"its header has no '{key}'")
    return default


def _shape(fields: dict[str, str]) -> tuple[int, int, int]:
    if "ncols" in fields:
        return (
            _number(fields, "ncols"),
            _number(fields, "nrows"),
            _number(fields, "nbands", 1),
        )
    return (
        _number(fields, "samples"),
        _number(fields, "lines"),
        _number(fields, "bands"),
    )


def _length(fields: dict[str, str], bits: int) -> int:
    columns, rows, bands = _shape(fields)
    offset = _number(fields, "header offset", 0) + _number(fields, "skipbytes", 0)
    return offset + columns * rows * bands * bits // 8


def _bad_bands(listed: str, count: int) -> frozenset[int]:
    """The list has 0 for each bad band, and 1 for each good one."""
    with suppress(ValueError):
        flags = [float(word) for word in listed.replace(",", " ").split()]
        if len(flags) in (0, count):
            return frozenset(band for band, flag in enumerate(flags) if not flag)
    raise UnsuitableError(f"Its bbl is not a list of {count} zeros and ones. Mend it.")
