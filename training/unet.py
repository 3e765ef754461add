"""The network of ``skimage_linseg/_base/unet.py`` in PyTorch."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn, relu
from torch.nn.functional import avg_pool2d, conv2d, interpolate

from skimage_linseg._base.unet import DEPTH, TILE
from skimage_linseg._base.weights import Weights


class TorchUNet(nn.Module):
    """`widths` has the channels at each resolution, from the finest.

    `last_side` is that of the last hidden layer's filters.
    """

    def __init__(self, features: int, widths: Sequence[int], last_side: int) -> None:
        super().__init__()
        widths = features, *widths
        shapes = {f"down{i}": (widths[i + 1], widths[i], 3) for i in range(DEPTH)}
        shapes |= {f"up{i}": (widths[i + 1], widths[i + 2], 3) for i in range(DEPTH)}
        shapes |= {
            "bottom": (widths[-1], widths[-2], 3),
            "whole": (widths[-1], widths[-1], 1),
        }
        shapes |= {"last": (TILE, widths[1], last_side), "out": (TILE, TILE, 1)}
        self._sides = {name: side for name, (*_, side) in shapes.items()}
        self.matrices = nn.ParameterDict(
            {
                name: torch.randn(n, m * s * s) / (m * s * s) ** 0.5
                for name, (n, m, s) in shapes.items()
            }
        )
        self.biases = nn.ParameterDict(
            {name: torch.zeros(x[0]) for name, x in shapes.items()}
        )
        self.matrices["out"].data *= 0.1

    def outputs(self, features: Tensor, count: int) -> Tensor:
        """Return (batch, count, rows, columns)."""
        state, skips = features, []
        for level in range(DEPTH):
            skips.append(state := relu(self._layer(f"down{level}", state)))
            state = avg_pool2d(state, 2)
        state = relu(self._layer("bottom", state))
        state = state + relu(self._layer("whole", state.mean((2, 3), keepdim=True)))
        for level in reversed(range(DEPTH)):
            coarse = relu(self._layer(f"up{level}", state))
            state = skips.pop() + interpolate(coarse, scale_factor=2)
        state = self._layer("out", relu(self._layer("last", state)))
        return state[:, :count].contiguous()

    def weights(self) -> Weights:
        """Return the arrays that `UNet` takes."""
        found = {name: self._kernel(name).permute(2, 3, 1, 0) for name in self.matrices}
        found |= {f"{name}_bias": bias for name, bias in self.biases.items()}
        return {name: w.detach().numpy() for name, w in found.items()}

    def _kernel(self, name: str) -> Tensor:
        side, matrix = self._sides[name], self.matrices[name]
        return matrix.view(len(matrix), side, side, -1).permute(0, 3, 1, 2)

    def _layer(self, name: str, state: Tensor) -> Tensor:
        return conv2d(
            state, self._kernel(name), self.biases[name], 1, self._sides[name] // 2
        )
