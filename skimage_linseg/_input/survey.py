"""One look at every pixel: check the values, and keep a sample of them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._threads import map_threads
from .blocks import Shape, blocks_of
from .forms import Picture

_SAMPLE_SIZE = 16_384


class Survey(NamedTuple):
    """What the unmasked pixels of a block, or of a whole image, are like."""

    count: int  # type: ignore[assignment]
    peak: float  # the largest value
    sample: NDArray[np.float64]  # (n, channels)
    steps: NDArray[np.float64]  # (n, channels), to the pixel before each sample


def survey(picture: Picture, workers: int = 1) -> Survey:
    """Survey a whole image."""
    return combine_surveys(
        map_threads(
            lambda box: survey_block(picture.crop(box), picture.shape),
            blocks_of(picture.shape),
            workers,
        )
    )


def survey_block(block: Picture, image_shape: Shape) -> Survey:
    """Survey one block of an image."""
    channels = block.pixels.shape[-1]
    if block.valid is None:
        values = block.pixels.reshape(-1, channels)
    else:
        values = block.pixels[block.valid]
    if len(values) == 0:
        return Survey(0, 0.0, np.empty((0, channels)), np.empty((0, channels)))
    peak = float(values.max())
    if values.dtype.kind == "f" and not (
        math.isfinite(peak) and math.isfinite(values.min())
    ):
        raise ValueError(
            "The image holds NaN or infinity outside the mask. Mask those pixels, "
            "as in mask=np.isfinite(image).all(axis=-1), or replace them."
        )
    # An odd stride does not keep to the same columns of a block.
    stride = (math.prod(image_shape) // _SAMPLE_SIZE) | 1
    chosen = np.arange(0, len(values), stride)
    sample = values[chosen].astype(np.float64)
    return Survey(len(values), peak, sample, sample - values[chosen - 1])


def combine_surveys(parts: Sequence[Survey]) -> Survey:
    """Put the surveys of an image's blocks together."""
    return Survey(
        sum(part.count for part in parts),
        max(part.peak for part in parts),
        np.concatenate([part.sample for part in parts]),
        np.concatenate([part.steps for part in parts]),
    )
