"""Read image files with all their bits, the right way up."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import png
import tifffile
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from .._input.forms import check_size, from_pil
from . import lzw

Array = NDArray[Any]

SUFFIXES = (
    ".bmp",
    ".gif",
    ".jpeg",
    ".jpg",
    ".pgm",
    ".png",
    ".ppm",
    ".tif",
    ".tiff",
    ".webp",
)

_TIFF_MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PNG_MAGIC = b"\x89PNG"
_PNG_BIT_DEPTH = 24  # its place in the file


def read_image(path: Path) -> Array:
    """Return a grey, RGB or RGBA image. The file's content decides its format."""
    with path.open("rb") as file:
        header = file.read(_PNG_BIT_DEPTH + 1)
    if not header:
        raise ValueError("The file is empty. Copy or export it again.")
    try:
        with _plain_decoders():
            if header.startswith(_TIFF_MAGIC):
                return _read_tiff(path)
            if header.startswith(_PNG_MAGIC) and header[_PNG_BIT_DEPTH:] == b"\x10":
                return _read_deep_png(path)
            return _read_with_pillow(path)
    except UnidentifiedImageError:
        raise ValueError("This is not an image. Use JPEG, PNG, TIFF or WebP.") from None
    except (_UnsuitableError, MemoryError):
        raise
    except Exception as error:  # each decoder has errors of its own
        raise ValueError(
            f"The file is truncated or damaged ({error}). Copy or export it again."
        ) from None


class _UnsuitableError(ValueError):
    """The file is sound, but cannot be segmented."""


@contextmanager
def _plain_decoders() -> Iterator[None]:
    """Apply our own pixel limit, and keep the decoders' chatter off the terminal."""
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    logger = logging.getLogger("tifffile")
    disabled, logger.disabled = logger.disabled, True
    sys.stderr.flush()
    terminal = os.dup(2)  # libtiff writes to it directly
    try:
        with open(os.devnull, "wb") as void, warnings.catch_warnings(action="ignore"):
            os.dup2(void.fileno(), 2)
            yield
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)
        Image.MAX_IMAGE_PIXELS, logger.disabled = limit, disabled


def _check(shape: tuple[int, int], frames: int = 1) -> None:
    if frames > 1:
        raise _UnsuitableError(f"The file holds {frames} images. Save each on its own.")
    try:
        check_size(shape)
    except ValueError as error:
        raise _UnsuitableError(error) from None


def _read_with_pillow(path: Path) -> Array:
    with Image.open(path) as image:
        # A camera's JPEG may carry previews as further frames.
        animated = image.format not in ("MPO", "TIFF")
        _check(image.size, getattr(image, "n_frames", 1) if animated else 1)
        image.load()  # Pillow turns a TIFF here, and then drops its tag
        return _upright(from_pil(image), image.getexif().get(ExifTags.Base.Orientation))


def _read_deep_png(path: Path) -> Array:
    """Read 16 bits a channel, of which Pillow would keep 8."""
    with Image.open(path) as image:
        _check(image.size, getattr(image, "n_frames", 1))
        orientation = image.getexif().get(ExifTags.Base.Orientation)
    with path.open("rb") as file:
        width, height, rows, info = png.Reader(file=file).read()
        pixels = np.array(list(rows), np.uint16).reshape(height, width, -1)
    if "transparent" in info:
        opaque = (pixels != info["transparent"]).any(axis=-1)
        pixels = np.dstack([pixels, opaque.astype(np.uint16)])
    return _upright(_without_grey_alpha(pixels), orientation)


def _read_tiff(path: Path) -> Array:
    with tifffile.TiffFile(path) as tiff:
        page: Any = tiff.pages[0]
        frames = tiff.series[0].size // page.size * page.imagedepth
        _check((page.imagelength, page.imagewidth), frames)
        kind = tifffile.PHOTOMETRIC
        plain = page.photometric in (kind.MINISBLACK, kind.RGB)
        if not (plain and (_decodable(page) or lzw.is_readable(page))):
            if page.bitspersample <= 8 or (plain and page.samplesperpixel == 1):
                return _read_with_pillow(path)
            raise _UnsuitableError(
                'This TIFF needs more codecs: pip install "skimage-linseg[codecs]".'
                if plain
                else "This TIFF is neither grey nor RGB. Convert it to RGB."
            )
        pixels = page.asarray() if _decodable(page) else lzw.read_page(page)
        if "S" in page.axes:
            pixels = np.moveaxis(pixels, page.axes.index("S"), -1)
        return _upright(_without_grey_alpha(pixels), page.tags.valueof("Orientation"))


def _decodable(page: Any) -> bool:
    """Whether tifffile can read a page with the codecs that are installed."""
    codecs = tifffile.TIFF
    return (
        page.compression in codecs.DECOMPRESSORS
        and page.predictor in codecs.UNPREDICTORS
    )


def _without_grey_alpha(pixels: Array) -> Array:
    """Turn grey with alpha into RGBA."""
    return pixels[..., [0, 0, 0, 1]] if pixels.shape[2:] == (2,) else pixels


def _upright(pixels: Array, orientation: int | None) -> Array:
    """Apply an EXIF orientation."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return pixels
