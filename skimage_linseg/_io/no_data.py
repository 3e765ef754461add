"""Which pixels hold no data, as GDAL sees it."""

import math
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

NO_DATA_TAG = 42113

_SLACK = 2 * float(np.finfo(np.float32).eps)
_HUGE = 1e30  # no measurement is this large


def has_data(pixels: Any, value: Any) -> Any:
    """Return a mask for (rows, columns, bands), or None. `value` may be text."""
    floats = pixels.dtype.kind == "f"
    try:
        value = float(value)
    except (TypeError, ValueError):
        value = math.nan
    if not floats and math.isnan(value):
        return None
    if not isinstance(pixels, np.ndarray):
        return pixels.map_blocks(has_data, value, drop_axis=2, dtype=bool)
    valid = np.empty(pixels.shape[:2], bool)
    # A value that light can give, as 0 in a pure red, counts only if all bands have it.
    combine = np.any if 0 <= value < _HUGE else np.all
    for own, row in zip(valid, pixels, strict=True):
        if not floats:
            own[:] = combine(row != value, axis=-1)
            continue
        own[:] = np.isfinite(row).all(axis=-1)
        with np.errstate(all="ignore"):
            # Overflow is meant: any two values near the type's limit are alike.
            mark = row.dtype.type(value)
            if np.isfinite(mark):
                alike = (row == mark) | (abs(row - mark) < _SLACK * abs(row + mark))
                own &= combine(~alike, axis=-1)
    return valid


class LercMask:
    """The masks in which LERC keeps a page's NaNs. tifffile returns those as 0."""

    ndim, dtype = 2, np.dtype(bool)

    def __init__(self, path: Path, page: Any) -> None:
        self._path, self.shape = path, (page.imagelength, page.imagewidth)
        strips = page.rowsperstrip, page.imagewidth
        self._size = (page.tilelength, page.tilewidth) if page.is_tiled else strips
        grid = [-(-a // b) for a, b in zip(self.shape, self._size, strict=True)]
        places = np.column_stack([page.dataoffsets, page.databytecounts])
        self._places = places.reshape(-1, *grid, 2)

    def __getitem__(self, index: tuple[slice, slice]) -> NDArray[np.bool_]:
        (top, bottom, _), (left, right, _) = map(slice.indices, index, self.shape)
        height, width = self._size
        places = self._places[
            :, top // height : -(-bottom // height), left // width : -(-right // width)
        ]
        valid = np.ones(np.multiply(places.shape[1:3], self._size), bool)
        with self._path.open("rb") as file:
            for band, row, column in np.argwhere(places[..., 1]):
                offset, length = places[band, row, column].tolist()
                file.seek(offset)
                _, own = imagecodecs.lerc_decode(file.read(length), masks=True)
                if own is not None:
                    part = valid[row * height :, column * width :]
                    for plane in own.reshape(-1, *own.shape[-2:]):
                        part[: len(plane), :width] &= plane
        return valid[top % height :, left % width :][: bottom - top, : right - left]
