"""How much of the world a pixel covers."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import warn
from .._input.blocks import Box, Shape
from .._io import geo
from .._io.formats import GEO
from .._io.photo import Tags

_SIZE = re.compile(r"(.*?)\s*(nm|um|mm|cm|m|dpi)")
_INCH = 25.4  # millimetres
_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563  # of WGS 84
_NODES = 129  # along each side of a map, at which a pixel is measured
_STEP = 0.25  # pixels, to either side of a node


class Units(NamedTuple):
    """`areas` holds a pixel's area at the nodes of a grid, which may be just one."""

    name: str
    areas: NDArray[np.float64]
    shape: Shape = (1, 1)

    @property
    def column(self) -> str:
        return f"area_{self.name}2"

    @classmethod
    def of_size(cls, text: str) -> "Units":
        """Read the side of a pixel, as in 0.05mm or 600dpi."""
        found = _SIZE.fullmatch(re.sub("[µμ]", "u", text.strip().lower()))
        try:
            size = float(found[1]) if found else math.nan
        except ValueError:
            size = math.nan
        if not (found and 1e-30 < size < 1e30):
            raise ValueError(
                f"{text!r} is not the side of a pixel. Write it as in 0.05mm, with nm, "
                "um, mm, cm, m or dpi."
            )
        if found[2] == "dpi":
            return cls.of_dpi(size, size)
        return cls(found[2], np.array([[size * size]]))

    @classmethod
    def of_dpi(cls, across: float, down: float) -> "Units":
        return cls("mm", np.array([[_INCH / across * _INCH / down]]))

    @classmethod
    def of_map(cls, tags: Tags, shape: Shape) -> "Units | None":
        """Square metres on the ellipsoid, whatever the projection does to them."""
        if not geo.is_placed(tags):
            return None
        if GEO.lacking:
            warn(f"Areas in square metres need an extra: {GEO.lacking}.")
            return None
        if (placement := geo.placement(tags)) is None:
            return None
        place, system = placement
        if not system:
            warn("It names no coordinate system. For real areas, pass --pixel-size.")
            return None
        with np.errstate(invalid="ignore"):
            areas = _ground_areas(place, system, shape)
        if not np.isfinite(areas).all():
            warn("It cannot be placed on the earth. For real areas, pass --pixel-size.")
            return None
        return cls("m", areas, shape)

    def within(self, box: Box) -> NDArray[np.float64]:
        """Return the area of each pixel."""
        areas = self.areas
        for axis, part in enumerate(box.slices if areas.size > 1 else ()):
            last = areas.shape[axis] - 1
            steps = np.r_[part] * last / max(self.shape[axis] - 1, 1)
            lows = steps.astype(int)
            low, high = (areas.take(x, axis, mode="clip") for x in (lows, lows + 1))
            areas = low + (high - low) * np.expand_dims(steps - lows, 1 - axis)
        return np.broadcast_to(areas, box.shape)


def _ground_areas(place: Any, system: Any, shape: Shape) -> NDArray[np.float64]:
    from rasterio import warp

    rows, columns = np.meshgrid(
        *(np.linspace(0.5, side - 0.5, min(side, _NODES)) for side in shape),
        indexing="ij",
    )
    steps = _STEP * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])[..., np.newaxis]
    x, y = geo.moved(place, columns.ravel() + steps[0], rows.ravel() + steps[1])
    try:
        degrees = warp.transform(system, "OGC:CRS84", x.ravel(), y.ravel())
    except Exception:  # rasterio does not export the classes of GDAL's errors
        return np.array([[np.nan]])
    right, left, down, up = _in_space(*np.radians(degrees)).reshape(4, *rows.shape, 3)
    areas = np.linalg.norm(np.cross(right - left, down - up), axis=-1)
    return np.asarray(areas / (2 * _STEP) ** 2)


def _in_space(longitudes: Any, latitudes: Any) -> NDArray[np.float64]:
    squash, sines = (1 - _FLATTENING) ** 2, np.sin(latitudes)
    normals = _RADIUS / np.sqrt(1 - (1 - squash) * sines**2)
    rings = normals * np.cos(latitudes)
    return np.column_stack(
        [
            rings * np.cos(longitudes),
            rings * np.sin(longitudes),
            normals * squash * sines,
        ]
    )
