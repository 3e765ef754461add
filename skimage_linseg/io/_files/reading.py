"""Read an image file with all its bits, the right way up."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from PIL import Image, UnidentifiedImageError

from ..._checks import warn
from . import alpha as alphas
from . import bands as chosen_bands
from . import envi, stacks, tiff, video
from .formats import ENVI, FORMATS, TIFF, VIDEO, Format, identify
from .photo import Frame, Photo, Sequence, UnsuitableError, damaged
from .sidecars import with_sidecars

#: The bands to read, from 0, or None for all.
Bands = list[int] | None


def check_file(path: Path) -> Format:
    """Return a file's format, or raise if it plainly cannot be read."""
    with plain_decoders():
        return identify(path)


def read_photo(
    path: Path,
    tiled: bool | None = False,
    alpha: bool | None = None,
    bands: Bands = None,
) -> Photo:
    """Read a file. A TIFF comes as Dask arrays if `tiled`; for None, if it must."""
    found = check_file(path)
    if tiled and found is not TIFF:
        raise ValueError("Only a TIFF can be read in tiles. Convert the file to one.")
    with _decoding(found):
        photo = (
            tiff.read(path, tiled, any(bands or ()))
            if found is TIFF
            else found.read(path)
        )
        return _settled(path, found, photo, alpha, bands)


def read_sequence(
    path: Path, every: int = 1, alpha: bool | None = None, bands: Bands = None
) -> Sequence | None:
    """Open a stack or a video, to read one frame in so many. A still gives None."""
    found = check_file(path)
    if found not in (TIFF, VIDEO):
        return None
    with _decoding(found):
        sequence = (
            stacks.sequence(path, every, any(bands or ()))
            if found is TIFF
            else video.sequence(path, every)
        )
    if sequence is None:
        return None

    def settled(frames: Iterator[Frame]) -> Iterator[Frame]:
        while True:
            with _decoding(found):
                if (frame := next(frames, None)) is None:
                    return
                photo = _settled(path, found, frame.photo, alpha, bands)
            yield frame._replace(photo=photo)

    frames = settled(sequence.frames)
    if (first := next(frames, None)) is None:
        raise damaged("it has no frames")
    return sequence._replace(frames=chain([first], frames))


def read_first(
    path: Path,
    tiled: bool | None = False,
    alpha: bool | None = None,
    bands: Bands = None,
) -> Photo:
    """Read a still, or else the first frame of a stack or a video."""
    if sequence := read_sequence(path, 1, alpha, bands):
        return next(sequence.frames).photo
    return read_photo(path, tiled, alpha, bands)


def _settled(
    path: Path, found: Format, photo: Photo, alpha: bool | None, bands: Bands
) -> Photo:
    """Act on all that the file, its neighbours and the user say of its pixels."""
    if found is ENVI and envi.is_header(path):
        path = envi.data_of(path) or path
    photo = tiff.with_mask_beside(path, with_sidecars(path, photo, found.drivers))
    photo = alphas.settle(chosen_bands.settle(photo, bands, alpha), alpha)
    if not photo.georeferencing:
        return photo.upright()
    if photo.orientation not in (None, 0, 1):
        warn("It is georeferenced, so its EXIF rotation is ignored, as GDAL does.")
    return photo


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
