"""One look at every pixel: check the values, and keep a sample of them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..threads import map_threads
from .blocks import Shape, blocks_of
from .forms import Picture

_SAMPLE_SIZE = 16_384  # pixels
# An image of many bands gives fewer, for about so many values, but never too few.
_SAMPLE_VALUES, _LEAST_SAMPLE = 2**18, 2048


class Survey(NamedTuple):
    """What the unmasked pixels of a block, or of a whole image, are like."""

    count: int  # type: ignore[assignment]
    peak: float  # the largest value
    sample: NDArray[np.float64]  # (n, channels)
    steps: NDArray[np.float64]  # (n, channels), to the pixel before each sample
    lowest: NDArray[np.float64]  # in each band, or 0 if none is negative
    presumed_alpha: NDArray[np.float64]  # (n,) at the samples, or empty
    alpha_hides: bool = False  # whether that channel masks any pixel

    @property
    def bands(self) -> int:
        return self.sample.shape[1]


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
    bands = block.pixels.shape[-1]
    if block.valid is not None:
        values = block.pixels[block.valid]
    else:  # row by row, which NumPy copies far faster than pixel by pixel
        values = np.ascontiguousarray(block.pixels).reshape(-1, bands)
    count, lowest = len(values), np.zeros(bands)
    hides = block.presumed_alpha is not None and not block.presumed_alpha.all()
    if count == 0:
        nothing = np.empty((0, bands))
        return Survey(0, 0.0, nothing, nothing, lowest, lowest[:0], hides)
    peak, least = float(values.max()), 0 if values.dtype.kind in "bu" else values.min()
    if not (math.isfinite(peak) and math.isfinite(least)):
        across = "" if block.band_axis is None else f".all(axis={block.band_axis})"
        raise ValueError(
            "The image holds NaN or infinity outside the mask. Mask those pixels, "
            f"as in mask=np.isfinite(image){across}, or replace them."
        )
    if least < 0:
        lowest = (
            np.array([band.min() for band in values.T]).clip(None, 0).astype(np.float64)
        )
    # An odd stride does not keep to the same columns of a block.
    size = min(max(_SAMPLE_VALUES // bands, _LEAST_SAMPLE), _SAMPLE_SIZE)
    stride = (math.prod(image_shape) // size) | 1
    # Band by band in memory, so that NumPy works in long runs.
    sample, alpha = values[::stride].astype(np.float64, order="F"), np.empty(0)
    if (fourth := block.presumed_alpha) is not None:
        alpha = (fourth.ravel() if block.valid is None else fourth[block.valid])[
            ::stride
        ]
    steps = np.empty_like(sample)
    steps[0], steps[1:] = values[-1], values[stride - 1 : -1 : stride]
    np.subtract(sample, steps, out=steps)
    return Survey(count, peak, sample, steps, lowest, alpha, hides)


def combine_surveys(parts: Sequence[Survey]) -> Survey:
    """Put the surveys of an image's blocks together."""
    whole = Survey(
        sum(part.count for part in parts),
        max(part.peak for part in parts),
        np.concatenate([part.sample for part in parts]),
        np.concatenate([part.steps for part in parts]),
        np.min([part.lowest for part in parts], axis=0),
        np.concatenate([part.presumed_alpha for part in parts], dtype=np.float64),
    )
    if not _looks_like_alpha(whole.presumed_alpha):
        doubt = (
            "The fourth channel is read as alpha, but does not look like it. If it is "
            "a band, such as near-infrared, pass alpha=False. If not, pass alpha=True."
        )
        if any(part.alpha_hides for part in parts):  # so areas depend on the answer
            raise ValueError(doubt)
        checks.warn(doubt)
    return whole


def _looks_like_alpha(visible: NDArray[np.float64]) -> bool:
    """Most of what can be seen at all is opaque: at 1, 255 or the like."""
    if len(visible) == 0 or visible.min() == visible.max():
        return True
    opaque = visible.max()
    return bool(np.log2(opaque + 1) % 1 == 0 and np.mean(visible == opaque) > 0.5)
