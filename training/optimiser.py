"""Muon: each step of a matrix is made orthogonal. It needs half of Adam's examples."""

from collections.abc import Iterable

import torch
from torch import Tensor

_MOMENTUM = 0.95
_GAIN = 2.0  # of the matrices' rate over the vectors'
_DECAY = 0.15
# Jordan's quintic, which in a few rounds takes every singular value close to 1.
_QUINTIC, _ROUNDS = (3.4445, -4.775, 2.0315), 5


class Optimiser:
    """PyTorch's own Muon takes no stacks of matrices. Vectors go to Adam."""

    def __init__(self, matrices: Iterable[Tensor], vectors: Iterable[Tensor]) -> None:
        self._momenta = [(matrix, torch.zeros_like(matrix)) for matrix in matrices]
        self._adam = torch.optim.Adam(vectors, fused=True)

    @torch.no_grad()
    def step(self, rate: float) -> None:
        """Follow the gradients, and clear them."""
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        self._adam.zero_grad()
        for matrix, momentum in self._momenta:
            momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
            change = _orthogonal(matrix.grad.lerp(momentum, _MOMENTUM))
            matrix.mul_(1 - rate * _DECAY).sub_(change, alpha=rate * _GAIN)
            matrix.grad = None


def _orthogonal(x: Tensor) -> Tensor:
    if x.shape[-2] > x.shape[-1]:
        return _orthogonal(x.mT).mT
    a, b, c = _QUINTIC
    x = x / (x.norm(dim=(-2, -1), keepdim=True) + 1e-9)
    for _ in range(_ROUNDS):
        square = x @ x.mT
        x = a * x + (b * square + c * square @ square) @ x
    return x
