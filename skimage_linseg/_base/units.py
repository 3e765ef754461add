"""How much of the world a pixel covers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import checks
from .input.blocks import Box, Shape

#: The pixel size that stands for whatever resolution each file states.
STATED_SIZE = "dpi"
_INCH = 25.4  # millimetres


class Units(NamedTuple):
    """The area of a pixel, which on a map varies from place to place."""

    name: str  # of the unit of length
    areas: NDArray[np.float64]  # at the nodes of a grid, which may be just one
    shape: Shape | None = None  # of the image that the grid spans
    aspects: Any = 1.0  # a pixel's height over its width, at those nodes
    from_reference: bool = False  # the area is NaN if the picture's own was of no use

    @property
    def column(self) -> str:
        return f"area_{self.name}2"

    @property
    def side_column(self) -> str:
        return f"pixel_size_{self.name}"

    @property
    def known(self) -> bool:
        return not np.isnan(self.areas).any()

    @classmethod
    def of_size(cls, pixel_size: Any) -> "Units":
        """Read the side of a pixel, as in 0.05mm or 600dpi."""
        if isinstance(pixel_size, Units):
            return pixel_size
        if isinstance(pixel_size, str) and pixel_size == STATED_SIZE:
            raise ValueError(
                "Labels do not know what resolution their file states. Pass "
                "pixel_size=io.read_pixel_size(path)."
            )
        size, unit = checks.pixel_size(pixel_size)
        if unit == "dpi":
            return cls.of_dpi(size, size)
        return cls(unit, np.array([[size * size]]))

    @classmethod
    def of_dpi(cls, across: float, down: float) -> "Units":
        return cls(
            "mm", np.array([[_INCH / across * _INCH / down]]), None, across / down
        )

    def as_text(self) -> str:
        """Return the side of a pixel as `of_size` reads it, or raise."""
        if self.shape is not None or not np.isclose(self.aspects, 1):
            raise ValueError(
                "Only the size of square pixels, all alike, can be saved. Give "
                "it to material_table instead."
            )
        return f"{self.areas.item() ** 0.5!r}{self.name}"

    def sides_at(
        self, rows: NDArray[Any], columns: NDArray[Any]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the heights and the widths of the pixels at some points."""
        from scipy.ndimage import map_coordinates  # slow to import

        spans = np.subtract(self.shape or (1, 1), 1).clip(1)
        nodes = np.array([rows, columns]).T * np.subtract(self.areas.shape, 1) / spans
        areas, aspects = (
            map_coordinates(x, nodes.T, order=1, mode="nearest")
            if self.shape
            else np.full(len(rows), x.item())
            for x in np.broadcast_arrays(self.areas, self.aspects)
        )
        return np.sqrt(areas * aspects), np.sqrt(areas / aspects)

    def within(self, box: Box) -> NDArray[np.float64]:
        """Return the area of each pixel in a box of a map, interpolated linearly."""
        areas = self.areas
        assert self.shape is not None
        for axis, part in enumerate(box.slices):
            last = areas.shape[axis] - 1
            steps = np.r_[part] * last / max(self.shape[axis] - 1, 1)
            lows = steps.astype(int)
            low, high = (areas.take(x, axis, mode="clip") for x in (lows, lows + 1))
            areas = low + (high - low) * np.expand_dims(steps - lows, 1 - axis)
        return areas
