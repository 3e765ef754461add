"""Pictures of a segmentation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.forms import as_picture
from .._input.levels import WHITE, find_levels
from .._input.survey import survey
from .._io.photo import Photo

_YELLOW = (255, 255, 0)
_CLIPPED = 0.01  # the share of pixels at each end of a stretched band


def as_rgb8(
    photo: Photo, labels: NDArray[Any], white_level: float | None
) -> NDArray[np.uint8]:
    """Return an image for display, black where it has no label."""
    picture = as_picture(photo.pixels, labels > 0, alpha=photo.alpha)
    if picture.pixels.shape[-1] not in (1, 3):
        if not photo.rgb:
            return _false_colour(picture.pixels, labels > 0)
        picture = picture._replace(pixels=picture.pixels[..., :3])
    levels = find_levels(survey(picture), picture.pixels.dtype, white_level, True)
    rgb = np.empty((*picture.shape, 3), np.uint8)
    rgb[:] = np.moveaxis(np.rint(levels.fractions(picture).clip(0, 1) * WHITE), 0, -1)
    return rgb


def _false_colour(pixels: NDArray[Any], valid: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """Show the last, middle and first third of the bands as red, green and blue."""
    rgb = np.zeros((*valid.shape, 3), np.uint8)
    thirds = np.array_split(pixels, 3, axis=-1)[::-1]
    for channel, third in enumerate(thirds):
        if third.size and valid.any():
            values = third[valid].mean(axis=-1, dtype=np.float64)
            low, high = np.quantile(values, [_CLIPPED, 1 - _CLIPPED])
            if low == high:  # a few spots on an even ground
                low, high = min(low, 0), values.max()
            rgb[valid, channel] = np.rint(np.interp(values, (low, high), (0, WHITE)))
    return rgb


def overlay(rgb: NDArray[np.uint8], labels: NDArray[Any]) -> NDArray[np.uint8]:
    """Return the image with the segments outlined."""
    result = rgb.copy()
    for colours, lines in ((result, labels), (result.swapaxes(0, 1), labels.T)):
        changes = lines[1:] != lines[:-1]
        colours[1:][changes] = colours[:-1][changes] = _YELLOW
    return result


def mean_colours(rgb: NDArray[np.uint8], labels: NDArray[Any]) -> NDArray[np.uint8]:
    """Return each segment filled with its mean colour."""
    flat = labels.ravel()
    sums = np.column_stack([np.bincount(flat, plane) for plane in rgb.reshape(-1, 3).T])
    means = sums / np.bincount(flat).clip(1)[:, np.newaxis]
    return np.rint(means).astype(np.uint8)[labels]
