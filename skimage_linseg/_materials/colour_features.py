"""Colour features, in which the colours of one material lie close under any light.

Shading moves a colour along its line through black, which leaves its tint alone.
Gloss, or a white wall behind a thin leaf, moves it toward white, which keeps its hue.
So the features are the tint, with its saturation compressed by a square root, and the
log of the brightness. Each is in units of its usual spread within one material.
"""

import numpy as np
from numpy.typing import NDArray

from .._base.compile import fixed, kernel
from .._base.compile.vectors import maximum, sqrt
from .._segment.model.appearance import Colours
from .._segment.model.scene import ImageStatistics

Floats = NDArray[np.float32]
#: Indices from 0, as of classes or of superpixels.
Codes = NDArray[np.intp]

_DARK = np.float32(12)  # levels: darker colours have no reliable tint
_PALE = np.float32(0.05)  # radians: nor has a paler one a reliable hue
# The usual spread within a material, of the tint's root and the log of brightness.
_TINT_SPREAD, _LIGHT_SPREAD = 0.07, 0.4


def colour_features(plain: Colours, out: Floats | None = None) -> Floats:
    """Return (bands + 1, n) features of (bands, n) levels. Brightness comes last."""
    plain = np.ascontiguousarray(plain, np.float32)
    if out is None:
        out = np.empty((len(plain) + 1, plain.shape[1]), np.float32)
    _tint_and_brightness(fixed(len(plain)), plain, out)
    np.log(out[-1], out=out[-1])
    out[-1] *= 1 / _LIGHT_SPREAD
    return out


def normalised_colour_features(scene: ImageStatistics, plain: Colours) -> Floats:
    """Return `colour_features`, stretched in a hazy picture or a grey one."""
    features = colour_features(plain)
    features[-1] *= 2 - scene.colourfulness  # brightness may be all that there is
    return features / np.float32(scene.clarity)


@kernel
def _tint_and_brightness(bands: int, plain: Floats, out: Floats) -> None:
    """Compute all but the logarithm, which would keep the loop from vectorising."""
    zero, share = np.float32(0), np.float32(1 / bands)
    dark = _DARK * np.float32(sqrt(bands / 3))
    for i in range(plain.shape[1]):
        mean, squares, off_grey = zero, zero, zero
        for band in range(bands):
            mean += share * plain[band, i]
        for band in range(bands):
            squares += plain[band, i] * plain[band, i]
            off_grey += (plain[band, i] - mean) * (plain[band, i] - mean)
        length = sqrt(squares) + dark
        root = sqrt(length * (sqrt(off_grey) + _PALE * length))
        scale = np.float32(1 / _TINT_SPREAD) / root
        for band in range(bands):
            out[band, i] = (plain[band, i] - mean) * scale
        out[bands, i] = maximum(mean, zero) + _DARK
