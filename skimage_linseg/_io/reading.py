"""Read an image file with all its bits, the right way up."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from PIL import Image, UnidentifiedImageError

from . import alpha as alphas
from . import geo, stacks, tiff, video
from .formats import FORMATS, TIFF, VIDEO, Format, identify
from .photo import Frame, Photo, Sequence, UnsuitableError, damaged


def check_file(path: Path) -> Format:
    """Return a file's format, or raise if it plainly cannot be read."""
    with plain_decoders():
        return identify(path)


def read_photo(
    path: Path, tiled: bool | None = False, alpha: bool | None = None
) -> Photo:
    """Read a file. A TIFF comes as Dask arrays if `tiled`; for None, if it must."""
    found = check_file(path)
    if tiled and found is not TIFF:
        raise ValueError("Only a TIFF can be read in tiles. Convert the file to one.")
    with _decoding(found):
        photo = tiff.read(path, tiled) if found is TIFF else found.read(path)
        if found is not TIFF:
            tags = geo.with_sidecars(path, photo.georeferencing)
            photo = photo._replace(georeferencing=tags)
        return alphas.settle(photo, alpha)


def read_sequence(
    path: Path, every: int = 1, alpha: bool | None = None
) -> Sequence | None:
    """Open a stack or a video, to read one frame in so many. A still gives None."""
    found = check_file(path)
    if found not in (TIFF, VIDEO):
        return None
    with _decoding(found):
        sequence = (stacks if found is TIFF else video).sequence(path, every)
    if sequence is None:
        return None

    def settled(frames: Iterator[Frame]) -> Iterator[Frame]:
        while True:
            with _decoding(found):
                if (frame := next(frames, None)) is None:
                    return
                photo = alphas.settle(frame.photo, alpha)
            yield frame._replace(photo=photo)

    frames = settled(sequence.frames)
    if (first := next(frames, None)) is None:
        raise damaged("it has no frames")
    return sequence._replace(frames=chain([first], frames))


@contextmanager
def _decoding(found: Format) -> Iterator[None]:
    """Put whatever a decoder raises in our own words."""
    try:
        with plain_decoders():
            yield
    except UnidentifiedImageError:
        if found in FORMATS:
            raise damaged("its header cannot be read") from None
        names = ", ".join(known.name for known in FORMATS)
        raise ValueError(f"This is not an image. Use one of: {names}.") from None
    except (UnsuitableError, MemoryError):
        raise
    except Exception as error:  # each decoder has errors of its own
        raise damaged(getattr(error, "strerror", None) or error) from None


@contextmanager
def plain_decoders() -> Iterator[None]:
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
