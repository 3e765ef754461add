"""The network of ``_gloss/network.py`` in PyTorch, with the formula of ``matte.py``."""

from typing import NamedTuple

import torch
from torch import Tensor, nn, relu
from torch.nn.functional import avg_pool2d, conv2d, interpolate, pad

from skimage_linseg._gloss.network import DEPTH, GlossNetwork, as_terms

_WIDTHS = 16, 16, 32, 32, 48


class GlossBatch(NamedTuple):
    """The pixels are the first of each cell's four, and all are (batch, n, y, x)."""

    features: Tensor
    ratios: Tensor
    body: Tensor
    glossy: Tensor
    matte: Tensor


class _Leaky:
    """Some of the gradient passes a clip, or a share of 0 would stay so for good."""

    tanh = torch.tanh

    @staticmethod
    def clip(values: Tensor, low: float, high: float) -> Tensor:
        clipped = values.clip(low, high)
        return clipped + 0.5 * (values - clipped - (values - clipped).detach())


class TorchGlossNetwork(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        widths = features, *_WIDTHS
        shapes = {f"down{i}": (widths[i + 1], widths[i], 3) for i in range(DEPTH)}
        shapes |= {f"up{i}": (widths[i + 1], widths[i + 2], 3) for i in range(DEPTH)}
        shapes |= {
            "bottom": (widths[-1], widths[-2], 3),
            "whole": (widths[-1], widths[-1], 1),
        }
        shapes |= {"last": (16, 16, 1), "out": (16, 16, 1)}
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
        self.biases["out"].data[:4] = torch.tensor([-1.0, -2, 0, -3])

    def forward(self, batch: GlossBatch) -> Tensor:
        """Return the pixels without their gloss."""
        state, skips = batch.features, []
        for level in range(DEPTH):
            skips.append(state := relu(self._layer(f"down{level}", state)))
            state = avg_pool2d(state, 2)
        state = relu(self._layer("bottom", state))
        state = state + relu(self._layer("whole", state.mean((2, 3), keepdim=True)))
        for level in reversed(range(DEPTH)):
            coarse = relu(self._layer(f"up{level}", state))
            state = skips.pop() + interpolate(coarse, scale_factor=2)
        state = self._layer("out", relu(self._layer("last", state)))
        outputs = state[:, :6].contiguous()
        given = (x.transpose(0, 1) for x in (outputs, batch.ratios, batch.body))
        terms = pad(torch.stack(as_terms(*given, _Leaky), 1), (1, 0, 1, 0), "replicate")
        terms = torch.lerp(terms[..., 1:, :], terms[..., :-1, :], 0.25)
        terms = torch.lerp(terms[..., 1:], terms[..., :-1], 0.25)
        share, ratio, rest, blend, body = terms.split([1, 1, 1, 1, 3], 1)
        grey = batch.glossy.mean(1, keepdim=True)
        colour = (batch.glossy - grey).square().mean(1, keepdim=True).sqrt()
        matte = relu(batch.glossy - share * relu(grey - ratio * colour - rest))
        return torch.minimum(torch.lerp(matte, body, blend), batch.glossy)

    def as_network(self) -> GlossNetwork:
        weights = {
            name: self._kernel(name).permute(2, 3, 1, 0) for name in self.matrices
        }
        weights |= {f"{name}_bias": bias for name, bias in self.biases.items()}
        return GlossNetwork({name: w.detach().numpy() for name, w in weights.items()})

    def _kernel(self, name: str) -> Tensor:
        side, matrix = self._sides[name], self.matrices[name]
        return matrix.view(len(matrix), side, side, -1).permute(0, 3, 1, 2)

    def _layer(self, name: str, state: Tensor) -> Tensor:
        return conv2d(
            state, self._kernel(name), self.biases[name], 1, self._sides[name] // 2
        )
