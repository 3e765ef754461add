"""From stored pixels to the colours that regions are modelled in."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box
from .._input.forms import Picture
from .._input.levels import WHITE, Levels
from ._homography import Homography, project_bands, project_planes
from ._smoothing import Filter, smooth
from ._transfer import Transfer, decode


class WorkingSpace(NamedTuple):
    """Normalise, decode, smooth, then apply the homography."""

    levels: Levels
    transfer: Transfer
    smoothing: Filter
    homography: Homography

    def colours(self, picture: Picture, box: Box) -> NDArray[np.float32]:
        """Return (bands, rows, columns) working colours for a box of the picture.

        Grey becomes three equal bands. Other numbers of bands are scaled so that a
        grey is as long as it is in RGB, and one threshold serves for all.
        """
        outer = box.grown(self.smoothing.radius, picture.shape)
        part = picture.crop(outer)
        planes = decode(self.levels.fractions(part), self.transfer)
        planes *= self._gains()[:, np.newaxis, np.newaxis]
        planes = smooth(planes, part.valid, box.within(outer), self.smoothing)
        if len(planes) == 3:
            project_planes(self.homography, planes.reshape(3, -1))
        else:
            project_bands(self.homography, planes)
            planes *= math.sqrt(3 / len(planes))
        return planes

    def restore(self, colours: NDArray[np.float64]) -> NDArray[np.float64]:
        """Take rows of working colours back through the homography."""
        planes = colours.T * math.sqrt(colours.shape[1] / 3)
        project_bands(self.homography.inverse(), planes)
        gains = self._gains()
        return planes.T * (gains.min() / gains)

    def _gains(self) -> NDArray[np.float32]:
        return WHITE / decode(np.array(self.levels.whites, "f4"), self.transfer)
