"""Pictures of a segmentation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from skimage.segmentation import find_boundaries

from .._input.forms import as_picture
from .._input.levels import WHITE, find_levels
from .._input.survey import survey

_YELLOW = (255, 255, 0)


def as_rgb8(
    image: NDArray[Any], labels: NDArray[Any], white_level: float | None
) -> NDArray[np.uint8]:
    """Return an image for display, black where it has no label."""
    picture = as_picture(image, labels > 0)
    levels = find_levels(survey(picture), image.dtype, white_level, True)
    rgb = np.empty((*picture.shape, 3), np.uint8)
    rgb[:] = np.moveaxis(np.rint(levels.fractions(picture).clip(0, 1) * WHITE), 0, -1)
    return rgb


def overlay(rgb: NDArray[np.uint8], labels: NDArray[Any]) -> NDArray[np.uint8]:
    """Return the image with the segments outlined."""
    result = rgb.copy()
    result[find_boundaries(labels)] = _YELLOW
    return result


def mean_colours(rgb: NDArray[np.uint8], labels: NDArray[Any]) -> NDArray[np.uint8]:
    """Return each segment filled with its mean colour."""
    flat = labels.ravel()
    sums = np.column_stack([np.bincount(flat, plane) for plane in rgb.reshape(-1, 3).T])
    means = sums / np.bincount(flat).clip(1)[:, np.newaxis]
    return np.rint(means).astype(np.uint8)[labels]
