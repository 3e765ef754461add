"""Pictures of a segmentation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.colour.transfer import encode
from .._base.input.blocks import blocks_of
from .._base.input.forms import Picture, as_labels
from .._base.input.levels import WHITE, find_levels
from .._base.input.survey import survey
from ._files.photo import Photo

_DIM = 16  # a linear picture that is further below full scale is brightened
_YELLOW = (255, 255, 0)
_CLIPPED = 0.01  # the share of pixels at each end of a stretched band


def shown(
    photo: Photo, picture: Picture, white_level: float | None
) -> NDArray[np.uint8]:
    """Return a photo's picture in sRGB for display, black where it is masked."""
    pixels, valid = picture.pixels, picture.valid
    if pixels.shape[-1] not in (1, 3):
        if not photo.rgb:
            everywhere = np.ones(picture.shape, bool)
            return _false_colour(pixels, everywhere if valid is None else valid)
        pixels = pixels[..., :3]
    usual = pixels.dtype == np.uint8 and white_level is None and not photo.linear
    if usual and pixels.max() > 1:
        pixels = np.broadcast_to(pixels, (*picture.shape, 3))
        return pixels if valid is None else pixels * valid[..., np.newaxis]
    picture = Picture(pixels, valid)
    levels = find_levels(survey(picture), pixels.dtype, white_level, True)
    nominal = np.iinfo(pixels.dtype).max if pixels.dtype.kind in "iu" else 1.0
    if photo.linear and white_level is None and 1 < nominal / levels.full_scale < _DIM:
        levels = levels._replace(full_scale=nominal)  # a grey card stays grey
    rgb = np.empty((*picture.shape, 3), np.uint8)
    for box in blocks_of(picture.shape):
        fractions = levels.fractions(picture.crop(box), planar=False)
        fractions = fractions.clip(0, 1)
        rgb[box.slices] = np.rint(
            WHITE * encode(fractions, "srgb" if photo.linear else "linear")
        )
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
    outlined = np.zeros(labels.shape, bool)
    for marks, lines in ((outlined, labels), (outlined.T, labels.T)):
        changes = lines[1:] != lines[:-1]
        marks[1:] |= changes
        marks[:-1] |= changes
    result = rgb.copy()
    result.reshape(-1, 3)[np.flatnonzero(outlined)] = _YELLOW
    return result


def mean_colours(rgb: NDArray[np.uint8], labels: NDArray[Any]) -> NDArray[np.uint8]:
    """Return each segment filled with its mean colour."""
    flat = as_labels(labels, Picture(rgb, None))[1].ravel()
    sums = np.column_stack([np.bincount(flat, plane) for plane in rgb.reshape(-1, 3).T])
    means = sums / np.bincount(flat)[:, np.newaxis]
    return np.rint(means).astype(np.uint8).take(flat, axis=0).reshape(rgb.shape)
