"""From stored pixels to the colours that regions are modelled in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box
from .._input.forms import Picture
from .._input.levels import WHITE, Levels
from ._homography import Homography, project, project_planes
from ._smoothing import Filter, smooth
from ._transfer import Transfer, decode


class WorkingSpace(NamedTuple):
    """Normalise, decode, smooth, then apply the homography."""

    levels: Levels
    transfer: Transfer
    smoothing: Filter
    homography: Homography

    def colours(self, picture: Picture, box: Box) -> NDArray[np.float32]:
        """Return (3, rows, columns) working colours for a box of the picture."""
        outer = box.grown(self.smoothing.radius, picture.shape)
        part = picture.crop(outer)
        planes = decode(self.levels.fractions(part), self.transfer)
        planes *= WHITE / decode(np.array([self.levels.white], "f4"), self.transfer)
        planes = smooth(planes, part.valid, box.within(outer), self.smoothing)
        project_planes(self.homography, planes.reshape(3, -1))
        return planes

    def restore(self, colours: NDArray[np.float64]) -> NDArray[np.float64]:
        """Take rows of working colours back through the homography."""
        return np.column_stack(project(self.homography.inverse(), *colours.T))
