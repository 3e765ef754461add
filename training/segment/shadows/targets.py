"""What the detector should say of each cell of a scene, and how much that counts."""

from typing import NamedTuple

import cv2
import numpy as np

from ...scenes.camera import LUMA
from ...scenes.chance import Array, blur
from ...scenes.shadows import linear

_SCALE = 2.0  # pixels, over which slopes are taken
# Each pair is where something starts to hold, and where it holds in full.
_SHADE_SLOPES = 0.008, 0.025  # e-folds of light for each pixel
_SHADE_SHARES = 0.15, 0.4  # of the slope that is seen
_DENSITIES = 0.35, 0.6  # of the pixels nearby
_CLEAR_SLOPE = 0.04  # at which a cell has half its weight. Flat ones hardly matter


class Targets(NamedTuple):
    """Each is (maps, rows, columns), in the order of `MAP_NAMES`."""

    values: Array
    weights: Array


def targets(
    image: Array, shade: Array, truths: list[Array], unshaded: float, whole: float
) -> Targets:
    """Return the targets at each pixel, given the log shade and the true segments.

    `unshaded` is the trust that there are no shadows but those of `shade`, and `whole`
    the trust that there are no boundaries but those of `truths`.
    """
    borders = np.mean([_borders(truth) for truth in truths], axis=0, dtype=np.float32)
    boost = 3.0 if len(truths) == 1 else 4.5  # each person draws only some
    material = (boost * blur(borders, 1.8)).clip(0, 1)
    seen = slope(np.log(linear(image) @ LUMA + 2e-3))
    shading = slope(shade, cv2.dilate(borders, None) < 0.4)
    shadow = ramp(shading, _SHADE_SLOPES) * ramp(shading / (seen + 1e-4), _SHADE_SHARES)
    shadow *= ramp(2 * seen, _SHADE_SLOPES) * (1 - material)
    clear, known = 0.05 + seen / (seen + _CLEAR_SLOPE), np.maximum(shadow, material)
    # Where edges are dense, as in grass, they are a texture.
    clear *= 1 - 0.9 * ramp(cv2.blur(known, (61, 61)), _DENSITIES)
    weights = [clear * np.maximum(known, trust) for trust in (unshaded, whole)]
    return Targets(np.stack([shadow, material]), np.stack(weights))


def like_daylight_shade(image: Array) -> Array:
    """Return, from 0 to 1, how far a step's darker side is bluer and no other hue."""
    logs = blur(np.log(linear(image) + 2e-3), _SCALE)
    down, across = np.gradient(logs, axis=(0, 1))
    along = down * down[..., 1:2] + across * across[..., 1:2]
    red, green, blue = np.moveaxis(along, -1, 0) / (along[..., 1] + 1e-4)
    bluer, other_hue = red - blue, abs(red + blue - 2 * green)
    slight = ramp(bluer + other_hue, (0.9, 0.6)) * ramp(other_hue, (0.3, 0.15))
    return slight * ramp(bluer, (0.03, 0.12))


def slope(plane: Array, counted: Array | bool = True) -> Array:
    """Return the length of the smoothed gradient, from the counted pixels alone."""
    steps = (blur(np.float32(x * counted), _SCALE) for x in np.gradient(plane))
    return cv2.magnitude(*steps)


def ramp(values: Array, ends: tuple[float, float]) -> Array:
    return ((values - ends[0]) / (ends[1] - ends[0])).clip(0, 1)


def _borders(truth: Array) -> Array:
    """Return the pixels on either side of each boundary."""
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    return cv2.morphologyEx(truth.astype(np.float32), cv2.MORPH_GRADIENT, cross) > 0
