"""What is settled for a whole image before any of its blocks is merged."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..._base.colour.space import WorkingSpace
from ..._base.input.blocks import Box, Shape, block_shape, split
from ..._base.input.forms import Picture
from ..graph.regions.edges import Indices
from ..graph.regions.tables import EarlyRegions, Regions
from .measure import Reach, Window
from .shadows.maps import Maps

# Sizes are relative to the frame: the image's area, within these bounds. Below
# them pixels are too coarse to shrink with, and above, an image is a mosaic.
_SMALLEST_FRAME, _LARGEST_FRAME = 2**15, 2**24
# It is rounded to so many values for each doubling, so a slight crop moves nothing.
_FRAME_RUNGS = 3
# In a frame of this width an edge is blurred over about one pixel.
_SHARP_WIDTH = 550.0


class PixelSteps(ABC):
    """How a method merges at rank 0, and where it stops."""

    #: Whether `merge_block` reads the colours before the homography too.
    reads_plain: ClassVar[bool] = False

    def block_factor(self, bands: int) -> int:
        """Return how many of the smallest blocks lie along each side of its own."""
        return 1

    @abstractmethod
    def merge_block(self, window: Window, plan: "Plan") -> tuple[Indices, int, int]:
        """Return a block's labels, their number, and a bound on that of its edges."""

    @abstractmethod
    def merge_across(
        self, regions: EarlyRegions, seams: NDArray[np.bool_], plan: "Plan"
    ) -> Indices:
        """Go on across the blocks, and return each region's new number."""

    @abstractmethod
    def merge_exactly(self, regions: Regions, plan: "Plan") -> Indices:
        """Do both strictly greedily, and return each region's new number."""


@dataclass(frozen=True)
class Plan:
    steps: PixelSteps
    space: WorkingSpace
    shape: Shape
    pixel_count: int  # outside the mask
    bands: int
    contrasts: bool  # whether the colours beside boundaries are measured
    maps: Maps | None = None  # of the shadow detector

    @property
    def block_shape(self) -> Shape:
        (rows, columns), factor = (
            block_shape(self.shape),
            self.steps.block_factor(self.bands),
        )
        return rows * factor, columns * factor

    @property
    def blocks(self) -> list[Box]:
        return split(Box(0, 0, *self.shape), self.block_shape)

    @cached_property
    def frame(self) -> float:
        area = min(max(self.pixel_count, _SMALLEST_FRAME), _LARGEST_FRAME)
        return 2 ** (round(_FRAME_RUNGS * math.log2(area)) / _FRAME_RUNGS)

    @cached_property
    def reach(self) -> Reach:
        blur = math.sqrt(self.frame) / _SHARP_WIDTH
        return Reach(int(0.5 * blur + 0.25), max(int(3 * blur + 0.25), 1))

    @property
    def halo(self) -> int:
        """How far beyond a block its pixels are read."""
        return self.reach.far + 1 + self.space.smoothing.radius

    def window(self, picture: Picture, extent: Box, block: Box) -> Window:
        """Prepare a block. `picture` is the part of the image within `extent`."""
        outer = block.grown(self.reach.far + 1, self.shape)
        part = picture.crop(outer.within(extent))
        plain = self.space.plain(picture, outer.within(extent))
        return Window(
            self.space.project(plain),
            np.ones(outer.shape, bool) if part.valid is None else part.valid.copy("C"),
            block.within(outer),
            block.top * self.shape[1] + block.left,
            self.shape[1],
            plain if self.steps.reads_plain else None,
            self.maps and self.maps.crop(outer),
        )

    def whole_window(self, picture: Picture) -> Window:
        whole = Box(0, 0, *self.shape)
        return self.window(picture, whole, whole)
