"""How far rank-0 merging goes in one image, and how its blocks are prepared."""

import math
from dataclasses import dataclass

import numpy as np

from ._blocks import Box, Shape
from ._input.forms import Picture
from ._merging.greedy import Stop
from ._merging.measure import Reach, Window
from ._merging.patches import BlockGoal
from ._model.ssd import ssd_budget
from .colour._space import WorkingSpace

# Sizes are relative to the frame: the image's area, within these bounds. Below
# them pixels are too coarse to shrink with, and above, an image is a mosaic.
_SMALLEST_FRAME, _LARGEST_FRAME = 2**15, 2**24
# In a frame of this width an edge is blurred over about one pixel.
_SHARP_WIDTH = 550.0

# The adaptive method merges at rank 0 up to these costs, in levels² for each
# pixel of the frame, while the frame holds more than this many regions.
_ADAPTIVE_STAGES = ((0.008, 0), (0.2, 750), (math.inf, 4000))
# A block on its own goes up to this share of the first of those costs.
_BLOCK_SHARE = 1 / 4
_BLOCK_REGIONS_PER_FRAME = 32_000


@dataclass(frozen=True)
class Plan:
    """All that is settled for a whole image before any block is merged."""

    space: WorkingSpace
    shape: Shape
    pixel_count: int  # outside the mask
    tolerance: float | None = None  # the paper's σ0; None for the adaptive method
    fewest: int = 0  # regions that must be left

    @property
    def frame(self) -> float:
        return float(min(max(self.pixel_count, _SMALLEST_FRAME), _LARGEST_FRAME))

    @property
    def reach(self) -> Reach:
        blur = math.sqrt(self.frame) / _SHARP_WIDTH
        return Reach(int(0.5 * blur + 0.25), max(int(3 * blur + 0.25), 1))

    @property
    def halo(self) -> int:
        """How far beyond a block its pixels are read."""
        return self.reach.far + 1 + self.space.smoothing.radius

    @property
    def stops(self) -> list[Stop]:
        """Where rank-0 merging ends: at the last of these."""
        if self.tolerance is not None:
            budget = ssd_budget(self.pixel_count, self.tolerance, 0)
            return [Stop(budget=budget, fewest=self.fewest)]
        frames = self.pixel_count / self.frame
        return [
            Stop(cost * self.frame, fewest=max(int(count * frames), self.fewest))
            for cost, count in _ADAPTIVE_STAGES
        ]

    @property
    def block_goal(self) -> BlockGoal:
        min_density = 2 * self.fewest / max(self.pixel_count, 1)
        if self.tolerance is not None:
            # Fewer than N merges at σ0² or less cannot overrun N·σ0².
            return BlockGoal(ssd_budget(1, self.tolerance, 0), 1.0, min_density)
        ceiling = _BLOCK_SHARE * self.stops[0].max_cost
        return BlockGoal(ceiling, _BLOCK_REGIONS_PER_FRAME / self.frame, min_density)

    def window(self, picture: Picture, extent: Box, block: Box) -> Window:
        """Prepare a block. `picture` is the part of the image within `extent`."""
        outer = block.grown(self.reach.far + 1, self.shape)
        part = picture.crop(outer.within(extent))
        return Window(
            self.space.colours(picture, outer.within(extent)),
            np.ones(outer.shape, bool) if part.valid is None else part.valid.copy("C"),
            block.within(outer),
            block.top * self.shape[1] + block.left,
            self.shape[1],
        )

    def whole_window(self, picture: Picture) -> Window:
        whole = Box(0, 0, *self.shape)
        return self.window(picture, whole, whole)
