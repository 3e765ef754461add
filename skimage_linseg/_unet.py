"""A small U-Net, which both the shadow detector and the removal of gloss run."""

import numpy as np
from numpy.typing import NDArray

from ._compile import kernel
from ._compile.vectors import load, maximum, minimum, multiply_add, store
from ._weights import Weights

Floats = NDArray[np.float32]

DEPTH = 4  # halvings
TILE = 16  # floats in a cache line. Every layer's outputs are a multiple of it


class UNet:
    """A layer's weights are (rows, columns, inputs, outputs), with biases beside."""

    def __init__(self, weights: Weights) -> None:
        self.weights = {
            name: np.array(w, np.float32, order="C") for name, w in weights.items()
        }

    def outputs(self, features: Floats, count: int) -> Floats:
        """Return the first `count` output planes, given the planes of features."""
        _, rows, columns = features.shape
        margins = (0, -rows % 2**DEPTH), (0, -columns % 2**DEPTH), (0, 0)
        state = np.pad(np.moveaxis(features, 0, -1), margins, "edge")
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
        return np.ascontiguousarray(np.moveaxis(state[:rows, :columns, :count], -1, 0))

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
            for left in range(0, outputs, TILE):
                sum_a = sum_b = sum_c = sum_d = sum_e = load(bias, left, TILE)
                for down in range(len(matrix)):
                    row = y + down
                    for k in range(matrix.shape[1]):
                        weights = load(matrix, (down, k, left), TILE)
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
