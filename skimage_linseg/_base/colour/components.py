"""Many bands as a few, with nearly the same lengths and angles."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..threads import product

#: An image with more bands than this is projected.
MOST_UNPROJECTED = 16
# Onto so many components, or twice as many from this number of bands. Powers of two.
_COMPONENTS, _MANY_BANDS = 16, 64

_SPARE, _ROUNDS = 8, 3  # of the subspace iteration


def find_components(sample: NDArray[Any]) -> NDArray[np.float32]:
    """Return a (bands, components) matrix, for rows of colours like these.

    It keeps grey, and the main directions off grey. They are then mixed, so that a
    grey has its own level in each component, and these can stand in for bands.
    """
    bands = sample.shape[1]
    count = _COMPONENTS * (2 if bands >= _MANY_BANDS else 1)
    tints = (sample - sample.mean(axis=1, keepdims=True)).astype(np.float32)
    # A full decomposition of 2,048 bands would take longer than the segmentation.
    span = np.random.default_rng(0).normal(size=(bands, min(count + _SPARE, bands)))
    for _ in range(_ROUNDS):
        along = product(tints, span.astype(np.float32))
        span = np.linalg.qr(product(tints.T, along).astype(np.float64))[0]
    along = product(tints, span.astype(np.float32)).astype(np.float64)
    main = span @ np.linalg.eigh(along.T @ along)[1][:, :-count:-1]
    axes, signs = np.linalg.qr(np.column_stack([np.ones(bands), main]))
    axes[:, 0] *= np.sign(signs[0, 0])
    hadamard: NDArray[Any] = np.ones((1, 1))
    while len(hadamard) < count:
        hadamard = np.kron(hadamard, [[1, 1], [1, -1]])
    return (axes @ hadamard / math.sqrt(bands)).astype(np.float32)
