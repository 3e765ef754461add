"""The network of ``_highlights/`` in PyTorch, with the formula of its ``matte.py``."""

from typing import NamedTuple

import torch
from torch import Tensor, relu
from torch.nn.functional import pad

from skimage_linseg._highlights.network import OUTPUTS, GlossNetwork, as_terms

from ..unet import TorchUNet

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


class TorchGlossNetwork(TorchUNet):
    def __init__(self, features: int) -> None:
        super().__init__(features, _WIDTHS, last_side=1)
        self.biases["out"].data[:4] = torch.tensor([-1.0, -2, 0, -3])

    def forward(self, batch: GlossBatch) -> Tensor:
        """Return the pixels without their gloss."""
        outputs = self.outputs(batch.features, OUTPUTS)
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
        return GlossNetwork(self.weights())
