"""Refuse a file from its header, before its pixels are decoded."""

from ..._base import memory as _memory
from ..._base.input.forms import MAX_BANDS, MAX_PIXELS
from .photo import UnsuitableError


def check_frames(frames: int) -> None:
    if frames > 1:
        raise UnsuitableError(
            f"The file holds {frames} images. Save each on its own, or read a TIFF "
            "stack with read_frames. If its grey pages are bands, name those."
        )


def check_bands(bands: int) -> None:
    if bands > MAX_BANDS:
        raise UnsuitableError(
            f"The file has {bands:,} bands, but the most is {MAX_BANDS:,}. "
            "Average neighbouring bands, or save a stack's images on their own."
        )


def fits(area: int, bands: int, bits: int) -> bool:
    """Whether an image of so many pixels can be segmented whole."""
    return (
        area <= MAX_PIXELS and _memory.needed(area, bands, bits) <= _memory.available()
    )


def check_extent(area: int, bands: int, bits: int = 8) -> None:
    check_bands(bands)
    if not fits(area, bands, bits):
        gigabytes = _memory.needed(area, bands, bits) / 1e9
        cause = (
            f"has more than {MAX_PIXELS:,} pixels"
            if area > MAX_PIXELS
            else f"needs about {gigabytes:.2g} GB of memory, more than there is"
        )
        raise UnsuitableError(
            f"The image {cause}. Save it as a tiled TIFF, or use "
            "skimage_linseg.segment_tiled."
        )


def check_part(samples: int, bits: int) -> None:
    """A compressed strip or tile is decoded whole, even when the image is not."""
    if samples * bits / 8 > _memory.available():
        raise UnsuitableError(
            "One strip of this file needs more memory than there is. Save it as a "
            "tiled TIFF."
        )
