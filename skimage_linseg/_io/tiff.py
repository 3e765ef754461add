"""Find the picture in a TIFF file, and read it whole or in tiles."""

import math
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from .._input.forms import MAX_PIXELS
from . import decoders, memory
from .photo import Photo, UnsuitableError, check_extent
from .tiff_samples import interpret

_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_PLAIN = (
    PHOTOMETRIC.MINISBLACK,
    PHOTOMETRIC.MINISWHITE,
    PHOTOMETRIC.RGB,
    PHOTOMETRIC.PALETTE,
)
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)  # their decoder turns YCbCr into RGB
# Scale, tie points, matrix, the three tables of keys, and rational polynomials.
_GEO_TAGS = (33550, 33922, 34264, 34735, 34736, 34737, 50844)
_PREVIEW_SHARE = 0.3  # of the picture's area
_CHUNK = 1024
# Beside the pixels: labels, working memory, and the pictures that are drawn.
_BYTES_PER_PIXEL = 30


def is_raw(path: Path, named_so: bool) -> bool:
    """Whether a file with a TIFF's header holds a camera's raw data."""
    with suppress(Exception), tifffile.TiffFile(path) as tiff:
        pages = _pages(tiff, most=8)
        sensor = any(page.photometric in _SENSOR_DATA for page in pages)
        # Makers hide the sensor's data in ways of their own, but name themselves.
        return sensor or (named_so and "Make" in pages[0].tags and not tiff.is_dng)
    return named_so


def read(path: Path, tiled: bool | None = False) -> Photo:
    with tifffile.TiffFile(path) as tiff:
        pages = _pages(tiff)
        page = max((p for p in pages if not p.is_mask), key=_area)
        source = _find_bands(tiff, page)
        _warn_of_others(pages, page, source)
        if tiled is None:
            needed = 3 * source.size * page.dtype.itemsize + _BYTES_PER_PIXEL * _area(
                page
            )
            tiled = _area(page) > MAX_PIXELS or needed > memory.available()
        if not tiled:
            check_extent((page.imagelength, page.imagewidth))
        georeferencing = tuple(
            (tag.code, tag.dtype, tag.count, tag.value, True)
            for tag in map(page.tags.get, _GEO_TAGS)
            if tag is not None
        )
        as_rgb = page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG
        decodable = page.compression in tifffile.TIFF.DECOMPRESSORS
        if not (decodable and (page.photometric in _PLAIN or as_rgb)):
            if tiled or page.bitspersample > 8 or page.is_subifd:
                raise UnsuitableError(_obstacle(page, decodable))
            photo = decoders.read_with_pillow(path, page.index)
            return photo._replace(georeferencing=georeferencing)
        masks = (p for p in pages if p.is_mask and _area(p) == _area(page))
        mask = next((_load(path, own, tiled)[..., 0] != 0 for own in masks), None)
        photo = interpret(_load(path, source, tiled), mask, page)
        # Programs that read the georeferencing take no notice of the orientation.
        orientation = None if georeferencing else page.tags.valueof("Orientation")
        return photo._replace(georeferencing=georeferencing).upright(orientation)


def _pages(tiff: Any, most: int | None = None) -> list[Any]:
    pages = []
    for index in range(len(tiff.pages))[:most]:
        page = tiff.pages[index].aspage()
        pages += [page, *(child.aspage() for child in page.pages or ())]
    return pages


def _area(page: Any) -> int:
    return int(page.imagelength * page.imagewidth)


def _find_bands(tiff: Any, page: Any) -> Any:
    """Return the series whose channels are the picture's bands, or else the page."""
    series = next((s for s in tiff.series if s.keyframe.offset == page.offset), page)
    sizes = zip(series.axes, series.shape, strict=True)
    check_extent((0, 0), math.prod(size for axis, size in sizes if axis not in "YXSC"))
    return series


def _warn_of_others(pages: list[Any], page: Any, source: Any) -> None:
    full = [
        other
        for other in pages
        if not (other.is_mask or other.is_reduced)
        and _area(other) > _PREVIEW_SHARE * _area(page)
    ]
    if (others := len(full) - source.size // page.size) > 0:
        warnings.warn(
            f"The file holds {others + 1} images, and only the first of the largest is "
            "segmented. Save each on its own to segment all.",
            stacklevel=1,
        )


def _obstacle(page: Any, decodable: bool) -> str:
    if decodable:
        return "This TIFF is neither grey nor RGB. Convert it to RGB."
    name = getattr(page.compression, "name", page.compression)
    return (
        f"imagecodecs cannot decode this TIFF's compression, {name}. Update it, "
        "or save the file with LZW or Deflate."
    )


def _load(path: Path, source: Any, tiled: bool) -> Any:
    """Return a page or a series as (rows, columns, bands)."""
    array = _lazily(path, source) if tiled else source.asarray()
    array = np.moveaxis(array, [source.axes.index(axis) for axis in "YX"], [0, 1])
    return array.reshape(*array.shape[:2], -1)


def _lazily(path: Path, source: Any) -> Any:
    try:
        import dask.array as da
        import zarr
    except ImportError:
        raise UnsuitableError(
            "The image is too large for this machine's memory, so it must be read in "
            'tiles. That needs an extra: pip install "skimage-linseg[dask]".'
        ) from None
    from .._tiled.tiles import Slices

    page = source.keyframe
    array: Any
    if (offset := getattr(source, "dataoffset", None)) is not None and page.is_final:
        dtype = page.dtype.newbyteorder(page.parent.byteorder)
        array = np.memmap(path, dtype, "r", offset, source.shape)
        stored = (1,) * array.ndim
    else:
        array = zarr.open(
            source.aszarr(level=0) if hasattr(source, "levels") else source.aszarr(),
            mode="r",
        )
        stored = array.chunks
    chunks = [
        size * max(_CHUNK // size, 1) if axis in "YX" else -1
        for axis, size in zip(source.axes, stored, strict=True)
    ]
    return da.from_array(Slices(array), chunks, name=False, asarray=False, fancy=False)
