"""Which pixels hold no data, as GDAL sees it."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

NO_DATA_TAG = 42113

_SLACK = 2 * float(np.finfo(np.float32).eps)
_HUGE = 1e30  # no measurement is this large


def no_data_of(*stated: Any) -> NDArray[np.float64]:
    """Return values that may be text or None, for all bands or for each, as numbers."""
    values = np.full(len(stated), math.nan)
    for band, value in enumerate(stated):
        with suppress(TypeError, ValueError):
            values[band] = float(value)
    return values


def light_can_give(values: NDArray[np.float64]) -> bool:
    return bool(((values >= 0) & (values < _HUGE)).any())


def is_no_data(pixels: NDArray[Any], values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Compare each band with its own value."""
    if pixels.dtype.kind != "f":
        return np.asarray(pixels == values)
    with np.errstate(all="ignore"):
        # Overflow is meant: any two values near the type's limit are alike.
        marks = values.astype(pixels.dtype)
        alike = (pixels == marks) | (abs(pixels - marks) < _SLACK * abs(pixels + marks))
        return np.asarray(alike | ~np.isfinite(pixels))


def has_data(pixels: Any, values: NDArray[np.float64]) -> Any:
    """Return a mask for (rows, columns, bands), or None."""
    floats = pixels.dtype.kind == "f"
    if not floats and np.isnan(values).all():
        return None
    if not isinstance(pixels, np.ndarray):
        return pixels.map_blocks(has_data, values=values, drop_axis=2, dtype=bool)
    valid = np.empty(pixels.shape[:2], bool)
    # A value that light can give, as 0 in a pure red, counts only if all bands have it.
    combine = np.all if light_can_give(values) else np.any
    for own, row in zip(valid, pixels, strict=True):
        own[:] = ~combine(is_no_data(row, values), axis=-1)
        if floats:
            own &= np.isfinite(row).all(axis=-1)
    return valid


class LercMask:
    """The masks in which LERC keeps a page's NaNs. tifffile returns those as 0."""

    ndim, dtype = 3, np.dtype(bool)

    def __init__(self, path: Path, page: Any) -> None:
        self._path = path
        #: There is one for all bands, unless those are stored apart.
        self.shape = page.imagelength, page.imagewidth, page.shaped[0]
        strips = page.rowsperstrip, page.imagewidth
        self._size = (page.tilelength, page.tilewidth) if page.is_tiled else strips
        grid = [-(-a // b) for a, b in zip(self.shape[:2], self._size, strict=True)]
        places = np.column_stack([page.dataoffsets, page.databytecounts])
        self._places = places.reshape(-1, *grid, 2)

    def __getitem__(self, index: tuple[slice, ...]) -> NDArray[np.bool_]:
        (top, bottom, _), (left, right, _) = map(slice.indices, index, self.shape[:2])
        height, width = self._size
        places = self._places[
            :, top // height : -(-bottom // height), left // width : -(-right // width)
        ]
        valid = np.ones(
            (*np.multiply(places.shape[1:3], self._size), len(places)), bool
        )
        with self._path.open("rb") as file:
            for band, row, column in np.argwhere(places[..., 1]):
                offset, length = places[band, row, column].tolist()
                file.seek(offset)
                _, own = imagecodecs.lerc_decode(file.read(length), masks=True)
                if own is not None:
                    part = valid[row * height :, column * width :, band]
                    for plane in own.reshape(-1, *own.shape[-2:]):
                        part[: len(plane), :width] &= plane
        return valid[top % height :, left % width :][: bottom - top, : right - left]
