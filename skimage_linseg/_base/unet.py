"""A small U-Net, which both the shadow detector and the removal of gloss run."""

import numpy as np
from numpy.typing import NDArray

from .compile import kernel
from .compile.memory import aligned_zeros
from .compile.vectors import add_to, load, maximum, minimum, multiply_add, store
from .weights import Weights

Floats = NDArray[np.float32]

DEPTH = 4  # halvings
TILE = 16  # floats in a cache line. Every layer's outputs are a multiple of it
_INSIDE = np.s_[1:-1, 1:-1]


class UNet:
    """A layer's weights are (rows, columns, inputs, outputs), with biases beside.

    A hidden state is (rows, columns, channels), with a border of zeros one cell wide.
    """

    def __init__(self, weights: Weights) -> None:
        self.weights = {
            name: aligned_zeros(w.shape, "f4") for name, w in weights.items()
        }
        for name, w in weights.items():
            self.weights[name][...] = w

    def outputs(self, features: Floats, count: int) -> Floats:
        """Return the first `count` output planes, given the planes of features."""
        channels, rows, columns = features.shape
        state = _state(rows + -rows % 2**DEPTH, columns + -columns % 2**DEPTH, channels)
        inside = state[_INSIDE]  # the last row and column are repeated to fill it
        inside[:rows, :columns] = features.transpose(1, 2, 0)
        inside[:rows, columns:] = inside[:rows, columns - 1 : columns]
        inside[rows:] = inside[rows - 1]
        skips = []
        for level in range(DEPTH):
            skips.append(state := self._layer(f"down{level}", state))
            state = _state(len(state) // 2 - 1, state.shape[1] // 2 - 1, state.shape[2])
            _halve(skips[-1], state)
        state, mean = (
            self._layer("bottom", state),
            _state(1, 1, len(self.weights["bottom_bias"])),
        )
        mean[_INSIDE] = state[_INSIDE].mean(axis=(0, 1))
        state[_INSIDE] += self._layer("whole", mean)[_INSIDE]
        for level in reversed(range(DEPTH)):
            coarse, state = self._layer(f"up{level}", state), skips.pop()
            _add_doubled(coarse, state)
        state = self._layer("out", self._layer("last", state), -np.inf)
        return state[_INSIDE][:rows, :columns, :count].transpose(2, 0, 1).copy()

    def _layer(self, name: str, state: Floats, floor: float = 0.0) -> Floats:
        weights, bias = self.weights[name], self.weights[f"{name}_bias"]
        side, _, inputs, outputs = weights.shape
        out = aligned_zeros((*state.shape[:2], outputs), np.float32)
        matrix = weights.reshape(side, side * inputs, outputs)
        _convolve(state.reshape(len(state), -1), matrix, bias, floor, out)
        return out


def _state(rows: int, columns: int, channels: int) -> Floats:
    return aligned_zeros((rows + 2, columns + 2, channels), np.float32)


@kernel
def _halve(fine: Floats, coarse: Floats) -> None:
    """Give each coarse cell the mean of its four fine ones."""
    for y in range(1, coarse.shape[0] - 1):
        for x in range(1, coarse.shape[1] - 1):
            for k in range(0, coarse.shape[2], TILE):
                left = load(fine, (2 * y - 1, 2 * x - 1, k), TILE)
                left = left + load(fine, (2 * y, 2 * x - 1, k), TILE)
                right = load(fine, (2 * y - 1, 2 * x, k), TILE)
                right = right + load(fine, (2 * y, 2 * x, k), TILE)
                store(coarse, (y, x, k), (left + right) * np.float32(0.25))


@kernel
def _add_doubled(coarse: Floats, fine: Floats) -> None:
    """Add each coarse cell to its four fine ones."""
    for y in range(1, fine.shape[0] - 1):
        for x in range(1, fine.shape[1] - 1):
            for k in range(0, fine.shape[2], TILE):
                own = load(coarse, ((y + 1) >> 1, (x + 1) >> 1, k), TILE)
                add_to(fine, (y, x, k), own)


@kernel
def _convolve(
    rows: Floats, matrix: Floats, bias: Floats, floor: float, out: Floats
) -> None:
    """Eight cells go at a time, which keeps the multipliers busy.

    Past the end of a row, its last cell stands in.
    """
    radius, last = len(matrix) >> 1, out.shape[1] - 2
    inputs = matrix.shape[1] // len(matrix)
    for y in range(1, len(out) - 1):
        for a in range(1, last + 1, 8):
            b, c, d = minimum(a + 1, last), minimum(a + 2, last), minimum(a + 3, last)
            e, f = minimum(a + 4, last), minimum(a + 5, last)
            g, h = minimum(a + 6, last), minimum(a + 7, last)
            for left in range(0, out.shape[2], TILE):
                sum_a = sum_b = sum_c = sum_d = load(bias, left, TILE)
                sum_e = sum_f = sum_g = sum_h = sum_a
                for down in range(len(matrix)):
                    row = y + down - radius
                    for i in range(matrix.shape[1]):
                        weights = load(matrix, (down, i, left), TILE)
                        k = i - radius * inputs
                        sum_a = multiply_add(rows[row, a * inputs + k], weights, sum_a)
                        sum_b = multiply_add(rows[row, b * inputs + k], weights, sum_b)
                        sum_c = multiply_add(rows[row, c * inputs + k], weights, sum_c)
                        sum_d = multiply_add(rows[row, d * inputs + k], weights, sum_d)
                        sum_e = multiply_add(rows[row, e * inputs + k], weights, sum_e)
                        sum_f = multiply_add(rows[row, f * inputs + k], weights, sum_f)
                        sum_g = multiply_add(rows[row, g * inputs + k], weights, sum_g)
                        sum_h = multiply_add(rows[row, h * inputs + k], weights, sum_h)
                store(out, (y, a, left), maximum(sum_a, floor))
                store(out, (y, b, left), maximum(sum_b, floor))
                store(out, (y, c, left), maximum(sum_c, floor))
                store(out, (y, d, left), maximum(sum_d, floor))
                store(out, (y, e, left), maximum(sum_e, floor))
                store(out, (y, f, left), maximum(sum_f, floor))
                store(out, (y, g, left), maximum(sum_g, floor))
                store(out, (y, h, left), maximum(sum_h, floor))
