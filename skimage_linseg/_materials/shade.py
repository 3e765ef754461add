"""What the examples' colours would be in a cast shadow."""

import numpy as np

from .colour_features import Floats

# A real shadow takes this much from the log of an encoded level.
_DEPTHS = 0.25, 1.2
# Daylight shade is blue: it takes up to this share more red, and less blue.
_TILT = 0.18
_SEQUENCE = np.array([[0.7549], [0.5698]])  # Roberts's, which fills a square evenly


def in_shade(levels: Floats) -> Floats:
    """Return (bands, n) levels, each in a shadow of another depth and tint.

    Nothing says which end of the bands is blue, so the tints go both ways.
    """
    depths, tilts = (0.5 + _SEQUENCE * np.arange(levels.shape[1])) % 1
    slopes = np.linspace(-_TILT, _TILT, len(levels))[:, np.newaxis] * (2 * tilts - 1)
    if not np.ptp(levels, axis=0).any():  # a grey picture's shadows are grey
        slopes *= 0
    gains = np.exp(-np.interp(depths, (0, 1), _DEPTHS) * (1 + slopes))
    return levels * gains.astype(np.float32)
