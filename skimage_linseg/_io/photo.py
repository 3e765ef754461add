"""What reading a file gives, and the steps that all readers share."""

from typing import Any, NamedTuple

import numpy as np

from .._input.blocks import Shape
from .._input.forms import MAX_PIXELS


class UnsuitableError(ValueError):
    """The file is sound, but cannot be segmented as it is."""


class Photo(NamedTuple):
    """The arrays are NumPy's, or Dask's for a file that is read in tiles."""

    pixels: Any  # (rows, columns[, bands])
    mask: Any = None  # false where there are no data
    #: The main call's argument. False if a fourth channel is known to be a band.
    alpha: bool | None = None
    #: Whether the first three bands are red, green and blue.
    rgb: bool = True
    #: TIFF tags that place the image on the earth, as tifffile writes them.
    georeferencing: tuple[tuple[Any, ...], ...] = ()

    def upright(self, orientation: int | None) -> "Photo":
        """Apply an EXIF orientation."""
        mask = None if self.mask is None else _turned(self.mask, orientation)
        return self._replace(pixels=_turned(self.pixels, orientation), mask=mask)


def _turned(array: Any, orientation: int | None) -> Any:
    if orientation in (5, 6, 7, 8):
        array = array.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        array = array[:, ::-1]
    if orientation in (3, 4, 7, 8):
        array = array[::-1]
    return array


def check_extent(shape: Shape, frames: int = 1) -> None:
    """Refuse a file before its pixels are decoded."""
    if frames > 1:
        raise UnsuitableError(f"The file holds {frames} images. Save each on its own.")
    if shape[0] * shape[1] > MAX_PIXELS:
        raise UnsuitableError(
            f"The image has more than {MAX_PIXELS:,} pixels. Save it as a tiled TIFF, "
            "or use skimage_linseg.segment_tiled."
        )


def with_alpha(pixels: Any) -> Photo:
    """Return grey or RGB whose second or fourth channel, if it has one, is alpha."""
    if pixels.shape[2:] == (2,):
        pixels = pixels[..., [0, 0, 0, 1]]
    return Photo(pixels, alpha=True if pixels.shape[2:] == (4,) else None)


def unmultiplied(colours: Any, alpha: Any, opaque: float) -> Any:
    """Return the colours from before they were multiplied by their alpha."""
    gains = opaque / np.where(alpha > 0, alpha, opaque).astype(np.float64)
    straight = colours * gains[..., np.newaxis]
    if colours.dtype.kind != "f":
        straight = np.rint(straight).clip(None, opaque)
    return straight.astype(colours.dtype)
