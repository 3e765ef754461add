"""From a thumbnail to the detector's maps. ``python -m training shadows`` fits it."""

from functools import cache

import numpy as np
from scipy import ndimage

from ...._base.input.blocks import Shape
from ...._base.input.forms import Picture
from ...._base.input.levels import Levels
from ...._base.unet import Floats, UNet
from ...._base.weights import load_weights
from ...model.boundary import MAP_NAMES
from .features import FEATURE_NAMES, cell_features
from .maps import Maps

#: The numbers of bands that it knows: grey, and RGB or BGR.
BANDS = 1, 3


@cache
def fitted_detector() -> UNet:
    """Return the package's own network."""
    return UNet(load_weights("shadows", FEATURE_NAMES))


def detect(small: Picture, levels: Levels, shape: Shape) -> Maps:
    """Return the maps of an image of this shape, given its thumbnail."""
    if small.valid is not None and not small.valid.any():
        return Maps.blank(shape)
    features = describe(small, levels)
    # The network sees a picture and its mirror images the same way round.
    flips = tuple(axis for axis in (1, 2) if _moment(features[0], axis - 1) < 0)
    logits = fitted_detector().outputs(np.flip(features, flips), len(MAP_NAMES))
    return Maps.of(np.flip(0.5 + 0.5 * np.tanh(logits / 2), flips), shape)


def describe(small: Picture, levels: Levels) -> Floats:
    """Return the planes of features. A masked pixel is as the nearest that is not."""
    values = np.ascontiguousarray(np.moveaxis(levels.fractions(small), 0, -1))
    if small.valid is not None and not small.valid.all():
        nearest = ndimage.distance_transform_edt(~small.valid, None, False, True)
        values = values[*nearest]
    return cell_features(values, levels.whites[0])


def _moment(plane: Floats, axis: int) -> float:
    """Return how much higher the values are toward the end of an axis."""
    sums = plane.sum(axis=1 - axis, dtype=np.float64)
    return float((sums - sums[::-1]) @ np.arange(len(sums)))
