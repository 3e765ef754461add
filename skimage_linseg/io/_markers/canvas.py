"""What the photograph tells of an image of markers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# In levels: how far two decoders of one JPEG differ as a rule, and at the worst.
_SLIGHT, _PLAIN = 8, 48
_SAMPLES = 2**18
_BITS = 4  # of each band, by which colours are counted


def changes(
    codes: NDArray[Any], under: NDArray[np.uint8]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return where a copy differs from the photograph, and where it does so plainly."""
    gaps = np.zeros(codes.shape, np.int32)
    for band, place in enumerate((16, 8, 0)):
        np.maximum(gaps, abs(((codes - 1) >> place & 255) - under[..., band]), out=gaps)
    return gaps > _SLIGHT, gaps > _PLAIN


def holds_its_colours(values: NDArray[Any], under: NDArray[np.uint8]) -> bool:
    """Whether each class is all there is of its colours, as in a mask, not a stroke."""
    step = int(np.sqrt(values.size / _SAMPLES)) + 1
    values, coarse = values[::step, ::step].ravel(), under[::step, ::step] >> 8 - _BITS
    bins = np.ravel_multi_index(tuple(coarse.reshape(-1, 3).T), (2**_BITS,) * 3)
    marked = values > 0
    held = np.bincount(bins, np.where(marked, 1, -1)) > 0
    _, classes = np.unique(values[marked], return_inverse=True)
    shares = np.bincount(classes, held[bins[marked]]) / np.bincount(classes)
    return bool(marked.any() and shares.min() > 0.5)
