"""Read an image file with all its bits, the right way up."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image, UnidentifiedImageError

from . import alpha as alphas
from . import geo, tiff
from .formats import FORMATS, TIFF, Format, identify
from .photo import Photo, UnsuitableError, damaged


def check_file(path: Path) -> Format:
    """Return a file's format, or raise if it plainly cannot be read."""
    with _plain_decoders():
        return identify(path)


def read_photo(
    path: Path, tiled: bool | None = False, alpha: bool | None = None
) -> Photo:
    """Read a file. A TIFF comes as Dask arrays if `tiled`; for None, if it must."""
    found = check_file(path)
    if tiled and found is not TIFF:
        raise ValueError("Only a TIFF can be read in tiles. Convert the file to one.")
    try:
        with _plain_decoders():
            photo = tiff.read(path, tiled) if found is TIFF else found.read(path)
            if found is not TIFF:
                tags = geo.with_sidecars(path, photo.georeferencing)
                photo = photo._replace(georeferencing=tags)
            return alphas.settle(photo, alpha)
    except UnidentifiedImageError:
        if found not in FORMATS:
            names = ", ".join(known.name for known in FORMATS)
            raise ValueError(f"This is not an image. Use one of: {names}.") from None
        reason = "its header cannot be read"
    except (UnsuitableError, MemoryError):
        raise
    except Exception as error:  # each decoder has errors of its own
        reason = str(error)
    raise damaged(reason)


@contextmanager
def _plain_decoders() -> Iterator[None]:
    """Apply our own pixel limit, and keep the decoders' chatter off the terminal."""
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    loggers = [logging.getLogger(name) for name in ("tifffile", "imagecodecs")]
    disabled = [logger.disabled for logger in loggers]
    sys.stderr.flush()
    terminal = os.dup(2)  # libtiff and others write to it directly
    try:
        with open(os.devnull, "wb") as void:
            for logger in loggers:
                logger.disabled = True
            os.dup2(void.fileno(), 2)
            yield
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)
        Image.MAX_IMAGE_PIXELS = limit
        for logger, was in zip(loggers, disabled, strict=True):
            logger.disabled = was
