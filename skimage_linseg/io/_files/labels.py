"""Label images: the numbers that a file holds, whatever they are shown as."""

from pathlib import Path
from typing import Any

import numpy as np

from .formats import JPEG, TIFF, identify
from .photo import Photo
from .reading import Source


def read_drawn(path: Path, tiled: bool | None = False) -> Photo:
    """Read an array or an image whose every value matters. Only a TIFF is `tiled`."""
    if path.suffix.lower() == ".npy":
        try:
            array = np.load(path, allow_pickle=False)
        except EOFError:
            raise ValueError("The file is empty. Save it again.") from None
        array = array[..., 0] if array.shape[2:] == (1,) else array
        if array.ndim != 2 or array.dtype.kind not in "buif":
            raise ValueError(
                f"The array holds {array.dtype} in shape {array.shape}. Save one "
                "number for each pixel."
            )
        return Photo(array, indices=array)
    if (found := identify(path)) is JPEG:
        raise ValueError(
            "A JPEG blurs each value into many. Save it from the original as a PNG."
        )
    return Source(path).photo(tiled if found is TIFF else False)


def numbers_in(photo: Photo) -> tuple[Any, Any] | None:
    """Return each pixel's number or 0, and where there is one. RGB gives None."""
    pixels, shown = photo.pixels, photo.mask
    values = photo.indices
    if values is None and pixels.shape[2:] in ((), (1,)):
        values = pixels.reshape(pixels.shape[:2])
    if values is None:
        return None
    if pixels.shape[2:] == (4,):
        shown = pixels[..., 3] > 0
    if values.dtype.kind == "f":
        shown = ~np.isnan(values) & (True if shown is None else shown)
    if shown is not None:
        values = np.where(shown, values, values.dtype.type(0))
    return values, shown
