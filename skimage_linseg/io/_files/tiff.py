"""Find the picture in a TIFF file, and read it whole or in tiles."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from . import decoders, geo, limits
from .no_data import LercMask
from .photo import Photo, UnsuitableError, damaged
from .series import chosen, ome_pixels, series_in
from .tiff_samples import interpret

_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_PLAIN = (
    PHOTOMETRIC.MINISBLACK,
    PHOTOMETRIC.MINISWHITE,
    PHOTOMETRIC.RGB,
    PHOTOMETRIC.PALETTE,
)
_JPEG = (COMPRESSION.JPEG, COMPRESSION.OJPEG)  # their decoder turns YCbCr into RGB
_CHUNK = 1024


def is_raw(path: Path, named_so: bool) -> bool:
    """Whether a file with a TIFF's header holds a camera's raw data."""
    with suppress(Exception), tifffile.TiffFile(path) as tiff:
        pages = _pages(tiff, most=8)
        sensor = any(page.photometric in _SENSOR_DATA for page in pages)
        # Makers hide the sensor's data in ways of their own, but name themselves.
        return sensor or (named_so and "Make" in pages[0].tags and not tiff.is_dng)
    return named_so


def read(
    path: Path,
    tiled: bool | None = False,
    several_bands: bool = False,
    series: int | None = None,
) -> Photo:
    """If `several_bands` are asked for, a plain stack's grey pages are those."""
    with tifffile.TiffFile(path) as tiff:
        pages = _pages(tiff)
        every = series_in(tiff)
        page = chosen(every, series).keyframe
        if len(every) == 1:  # the first page may be the thumbnail of one below it
            page = max([page, *(p for p in pages if not p.is_mask)], key=_area)
        source = _find_bands(tiff, page, several_bands)
        extent = _area(page), source.size // _area(page), page.bitspersample
        limits.check_bands(extent[1])
        tiled = not limits.fits(*extent) if tiled is None else tiled
        if not tiled:
            limits.check_extent(*extent)
        _check_layout(page, tiff.filehandle.size)
        if obstacle := obstacle_in(page):
            if tiled or page.bitspersample > 8 or page.is_subifd:
                raise UnsuitableError(obstacle)
            photo = decoders.read_with_pillow(path, page.index)
            return photo._replace(georeferencing=geo.tags_of(page))
        samples = _load(path, source, tiled)
        if page.compression == COMPRESSION.LERC and page.dtype.kind == "f":
            valid = LercMask(path, page)
            kept = _in_chunks(valid, (_CHUNK, _CHUNK, -1)) if tiled else valid[:, :]
            samples = np.where(kept, samples, page.dtype.type(np.nan))
        photo = with_ome_depth(interpret(samples, page), tiff, source)
        for own in [p for p in pages if p.is_mask and _area(p) == _area(page)][:1]:
            photo = photo.masked(_load(path, own, tiled)[..., 0] != 0, "its own mask")
        return photo


def with_ome_depth(photo: Photo, tiff: Any, series: Any) -> Photo:
    """Note how many of its 16 bits a microscope's camera fills, if OME says."""
    if tiff.is_ome and photo.pixels.dtype == np.uint16:
        with suppress(LookupError, SyntaxError, TypeError, ValueError):
            if 8 <= (bits := ome_pixels(tiff, series)["SignificantBits"]) < 16:
                return photo._replace(full_scale=2**bits - 1)
    return photo


def with_mask_beside(path: Path, photo: Photo) -> Photo:
    """GDAL keeps a mask in a TIFF beside a file of any format."""
    if not (beside := path.with_name(f"{path.name}.msk")).is_file():
        return photo
    with suppress(tifffile.TiffFileError), tifffile.TiffFile(beside) as tiff:
        page, tiled = tiff.pages.first, not isinstance(photo.pixels, np.ndarray)
        if (page.imagelength, page.imagewidth) == photo.pixels.shape[:2]:
            return photo.masked(_load(beside, page, tiled).any(axis=-1), beside.name)
    raise UnsuitableError(f"{beside.name} is no mask for it. Mend or delete that file.")


def _pages(tiff: Any, most: int | None = None) -> list[Any]:
    pages = []
    for index in range(len(tiff.pages))[:most]:
        page = tiff.pages[index].aspage()
        pages += [page, *(child.aspage() for child in page.pages or ())]
    return pages


def _area(page: Any) -> int:
    return int(page.imagelength * page.imagewidth)


def _check_layout(page: Any, file_size: int) -> None:
    """Raise if the strips or tiles that the header lists cannot hold the picture."""
    if len(page.dataoffsets) < math.prod(page.chunked):
        raise ValueError("it lists too few strips or tiles for its size")
    if max(page.dataoffsets, default=0) >= file_size:
        raise ValueError("some of its strips or tiles lie past its end")
    if page.compression != COMPRESSION.NONE:
        limits.check_part(math.prod(page.chunks), page.bitspersample)
    elif all(page.databytecounts) and page.size * page.bitspersample > 16 * file_size:
        raise ValueError("it is far too short for its size")


def is_plain_stack(series: Any) -> bool:
    """Whether a series is grey pages, of which the file does not say what they are."""
    return series.axes in ("QYX", "IYX")


def _find_bands(tiff: Any, page: Any, several_bands: bool) -> Any:
    """Return the series whose channels are the picture's bands, or else the page."""
    series = next((s for s in tiff.series if s.keyframe.offset == page.offset), page)
    if several_bands and is_plain_stack(series):
        return series
    sizes = zip(series.axes, series.shape, strict=True)
    limits.check_frames(math.prod(size for axis, size in sizes if axis not in "YXSC"))
    return series


def obstacle_in(page: Any) -> str | None:
    """Return why tifffile cannot give this page as grey, RGB or bands, if so."""
    if page.compression in tifffile.TIFF.DECOMPRESSORS:
        as_rgb = page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG
        if as_rgb or page.photometric in _PLAIN:
            return None
        return "This TIFF is neither grey nor RGB. Convert it to RGB."
    name = getattr(page.compression, "name", page.compression)
    return (
        f"imagecodecs cannot decode this TIFF's compression, {name}. Update it, "
        "or save the file with LZW or Deflate."
    )


def _load(path: Path, source: Any, tiled: bool) -> Any:
    """Return a page or a series as (rows, columns, bands)."""
    return bands_last(_lazily(path, source) if tiled else source.asarray(), source.axes)


def bands_last(array: Any, axes: str) -> Any:
    array = np.moveaxis(array, [axes.index(axis) for axis in "YX"], [0, 1])
    return array.reshape(*array.shape[:2], -1)


def _lazily(path: Path, source: Any) -> Any:
    try:
        import dask.array  # noqa: F401
        import zarr
    except ImportError:
        raise UnsuitableError(
            "The image is too large for this machine's memory, so it must be read in "
            'tiles. That needs an extra: pip install "skimage-linseg[dask]".'
        ) from None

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
    return _in_chunks(array, chunks)


def _in_chunks(array: Any, chunks: Any) -> Any:
    from ..._base.chunks.stored import Slices, in_chunks

    class Decoded(Slices):
        def __getitem__(self, index: Any) -> Any:
            try:
                return super().__getitem__(index)
            except MemoryError:
                raise
            except Exception as error:  # each decoder has errors of its own
                raise damaged(error) from None

    return in_chunks(Decoded(array), chunks)
