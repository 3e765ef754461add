"""The small U-Net that tells gloss from paint. ``python -m training gloss`` fits it.

It paints nothing itself. For each cell it gives the terms of `matte.py`'s formula.
"""

from functools import cache
from typing import Any

import numpy as np

from .._compile import kernel
from .._compile.vectors import load, maximum, minimum, multiply_add, store
from .._weights import Weights, load_weights
from .features import FEATURE_NAMES, GlossFeatures
from .reduced import Floats

DEPTH = 4  # halvings
_TILE = 16  # floats in a cache line


class GlossNetwork:
    """A layer's weights are (rows, columns, inputs, outputs), with biases beside."""

    def __init__(self, weights: Weights) -> None:
        self.weights = {
            name: np.array(w, np.float32, order="C") for name, w in weights.items()
        }

    def terms(self, cells: GlossFeatures) -> Floats:
        """Return (rows, columns, terms)."""
        _, rows, columns = cells.features.shape
        margins = (0, -rows % 2**DEPTH), (0, -columns % 2**DEPTH), (0, 0)
        state = np.pad(np.moveaxis(cells.features, 0, -1), margins, "edge")
        skips = []
        for level in range(DEPTH):
            skips.append(state := self._layer(f"down{level}", state))
            state = state[::2] + state[1::2]
            state = (state[:, ::2] + state[:, 1::2]) / 4
        state = self._layer("bottom", state)
        state += self._layer("whole", state.mean(axis=(0, 1), keepdims=True))
        for level in reversed(range(DEPTH)):
            coarse, state = self._layer(f"up{level}", state), skips.pop()
            finer = state.reshape(len(coarse), 2, coarse.shape[1], 2, -1)
            finer += coarse[:, np.newaxis, :, np.newaxis]
        state = self._layer("out", self._layer("last", state), -np.inf)
        outputs = np.ascontiguousarray(np.moveaxis(state[:rows, :columns, :6], -1, 0))
        return np.stack(as_terms(outputs, cells.ratios, cells.body, np), axis=-1)

    def _layer(self, name: str, state: Floats, floor: float = 0.0) -> Floats:
        weights = self.weights[name]
        side, _, inputs, outputs = weights.shape
        out = np.empty((*state.shape[:2], outputs), np.float32)
        if side > 1:
            state = np.pad(state, ((1, 1), (1, 1), (0, 0)))
        matrix = weights.reshape(side, side * inputs, outputs)
        _convolve(
            state.reshape(len(state), -1),
            matrix,
            self.weights[f"{name}_bias"],
            floor,
            out,
        )
        return out


def as_terms(outputs: Any, ratios: Any, body: Any, library: Any) -> list[Any]:
    """Put the network's outputs in `matte.py`'s terms, with NumPy or with PyTorch."""
    share, blend, mix, rest, ratio, gain = (library.tanh(x / 2) for x in outputs)
    # Slight shares are none at all, so that what is matte stays as it was.
    share, blend = (library.clip(0.55 * x + 0.5, 0, 1) for x in (share, blend))
    ratio = (ratios[0] + (ratios[1] - ratios[0]) * (mix + 1) / 2) * (1 + ratio)
    grey = (body[0] + body[1] + body[2]) / 3
    return [
        share,
        ratio,
        grey * (rest + 1),
        blend,
        *(x * (1 + 0.7 * gain) for x in body),
    ]


@cache
def fitted_network() -> GlossNetwork:
    """Return the package's own network."""
    return GlossNetwork(load_weights("gloss", FEATURE_NAMES))


@kernel
def _convolve(
    rows: Floats, matrix: Floats, bias: Floats, floor: float, out: Floats
) -> None:
    """Five cells go at a time. Past the end of a row, its last cell stands in."""
    height, width, outputs = out.shape
    inputs, last = matrix.shape[1] // len(matrix), width - 1
    for y in range(height):
        for a in range(0, width, 5):
            b, c = minimum(a + 1, last), minimum(a + 2, last)
            d, e = minimum(a + 3, last), minimum(a + 4, last)
            for left in range(0, outputs, _TILE):
                sum_a = sum_b = sum_c = sum_d = sum_e = load(bias, left, _TILE)
                for down in range(len(matrix)):
                    row = y + down
                    for k in range(matrix.shape[1]):
                        weights = load(matrix, (down, k, left), _TILE)
                        sum_a = multiply_add(rows[row, a * inputs + k], weights, sum_a)
                        sum_b = multiply_add(rows[row, b * inputs + k], weights, sum_b)
                        sum_c = multiply_add(rows[row, c * inputs + k], weights, sum_c)
                        sum_d = multiply_add(rows[row, d * inputs + k], weights, sum_d)
                        sum_e = multiply_add(rows[row, e * inputs + k], weights, sum_e)
                store(out, (y, a, left), maximum(sum_a, floor))
                store(out, (y, b, left), maximum(sum_b, floor))
                store(out, (y, c, left), maximum(sum_c, floor))
                store(out, (y, d, left), maximum(sum_d, floor))
                store(out, (y, e, left), maximum(sum_e, floor))
