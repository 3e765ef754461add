"""The colourfulness and contrast of an image, from the moments of its regions."""

import math
from typing import NamedTuple

import numpy as np

from .appearance import Unproject, brightness
from .moments import COUNT, B, R, Table, means_of

# Chromaticity that varies by this many radians tells materials apart.
_AMPLE_COLOUR = 0.04
# Below this share of that, the picture is grey, or grey with a tint.
_GREY = 0.3
# In radians from the grey axis. Sepia is within this, and a coloured surface is not.
_TINT = 0.25
# A scene with less spread than this is hazy, though never more than four times so.
_CLEAR, _HAZIEST = 0.15, 0.25


class ImageStatistics(NamedTuple):
    """What is known of the image as a whole."""

    frame: float  # the area that sizes are relative to, in pixels
    unproject: Unproject
    #: Spreads, over the colours' length: off the best line through black, which
    #: is 0 for a grey picture, and along it. Both are small in haze.
    colour: float = 0.0
    contrast: float = 0.0

    @property
    def colourfulness(self) -> float:
        return min(self.colour / _AMPLE_COLOUR, 1.0)

    @property
    def clarity(self) -> float:
        """Below 1 in haze, where a fainter difference means as much."""
        return min(max(math.hypot(self.colour, self.contrast) / _CLEAR, _HAZIEST), 1.0)


def describe_scene(
    moments: Table, frame: float, unproject: Unproject
) -> ImageStatistics:
    """Return what the passes know of the whole image."""
    # Only the regions' means count, so that noise does not pass for colour.
    sizes = moments[:, COUNT].copy()
    means = means_of(moments).T
    scatter = np.einsum("in,jn->ij", means * sizes, means)
    energies = np.linalg.eigvalsh(scatter)
    if energies.sum() <= 0:
        return ImageStatistics(frame, unproject)
    colour = float(np.sqrt(max(energies[:-1].sum(), 0) / energies.sum()))
    levels = brightness(unproject(means))
    mean, square = ((levels**power * sizes).sum() / sizes.sum() for power in (1, 2))
    return ImageStatistics(
        frame, unproject, colour, float(np.sqrt(max(1 - mean**2 / square, 0)))
    )


def is_grey(scene: ImageStatistics) -> bool:
    """Whether all colours lie so near one line that its direction tells nothing."""
    return scene.colourfulness < _GREY


def is_neutral(moments: Table) -> bool:
    """Whether the mean colour is grey, or nearly."""
    total = np.einsum("nb->b", moments[:, R : B + 1])
    return bool(total.sum() >= np.cos(_TINT) * np.sqrt(3) * np.linalg.norm(total))
