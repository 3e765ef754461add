"""The network of ``_materials/network.py`` in PyTorch, and its loss."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn, relu
from torch.nn.functional import one_hot, softplus

from skimage_linseg._materials.features import Features
from skimage_linseg._materials.network import MixtureNetwork
from skimage_linseg._materials.pooling import LinkPool, SoftPool

from ..scenes.chance import Array
from .tasks import NoisyCopy, Task

WIDTH, CHANNELS, STEPS = 32, 4, 3
_SHARPNESS = 2.0
_PIXELS_TOO = 0.3  # the weight of pixels that change class, beside that of the area
_TABLES = "pairs", "regions", "classes"


class TorchMixtureNetwork(nn.Module):
    """`MixtureNetwork` for fitting. Inputs are standardised as they are in `sample`."""

    def __init__(self, sample: Sequence[NoisyCopy]) -> None:
        super().__init__()
        self.scales = {}
        for name in _TABLES:
            tables = [getattr(copy.features, name) for copy in sample]
            table = torch.from_numpy(np.hstack([x.reshape(len(x), -1) for x in tables]))
            self.scales[name] = table.float().mean(1), table.float().std(1) + 0.1
        messages = CHANNELS * (len(sample[0].features.pools) + 1)
        matrices = {name: (WIDTH, len(self.scales[name][0])) for name in _TABLES} | {
            "per_class": (WIDTH, 2 * WIDTH),
            "send": (STEPS, messages, WIDTH),
            "receive": (STEPS, WIDTH, messages),
            "self": (STEPS, WIDTH, WIDTH),
            "from_image": (STEPS, WIDTH, 3 * WIDTH),
            "residual": (STEPS, WIDTH, WIDTH),
        }
        vectors = {
            "classes_bias": (WIDTH, 1),
            "bias": (WIDTH, 1),
            "step_bias": (STEPS, WIDTH, 1),
            "output": (1, WIDTH),
            "gate": (len(sample[0].scores) + 1, WIDTH),
            "gate_bias": (len(sample[0].scores) + 1, 1),
        }
        self.matrices = nn.ParameterDict(
            {name: 0.6 * torch.randn(s) / s[-1] ** 0.5 for name, s in matrices.items()}
        )
        self.vectors = nn.ParameterDict(
            {name: 0.02 * torch.randn(shape) for name, shape in vectors.items()}
        )
        self.vectors["gate_bias"].data[:-1] -= 2

    def forward(
        self, features: Features, noise: Tensor | float = 0.0
    ) -> tuple[Tensor, Tensor]:
        w, (_, classes, regions) = self._weights(), features.pairs.shape
        pairs, own, per_class = (torch.from_numpy(x).float() for x in features[:3])
        # So that no class is known by heart from its features.
        per_class = per_class + noise * self.scales["classes"][1][:, None]
        shape, shares = (-1, classes, regions), torch.from_numpy(features.shares)
        per_class = relu(torch.addmm(w["classes_bias"], w["classes"], per_class))
        per_class = torch.cat(
            [per_class, per_class.mean(1, keepdim=True).expand(-1, classes)]
        )
        state = (w["pairs"] @ pairs.flatten(1)).view(shape) + (w["regions"] @ own)[
            :, None
        ]
        state = relu(
            state + torch.addmm(w["bias"], w["per_class"], per_class)[..., None]
        )
        steps = (
            w[x].unbind()
            for x in ("send", "receive", "self", "from_image", "residual", "step_bias")
        )
        for send, receive, keep, whole, update, bias in zip(*steps, strict=True):
            flat = state.flatten(1)
            received = _MessagePassing.apply((send @ flat).view(shape), features.pools)
            from_image = torch.addmm(
                bias, whole, torch.cat([state @ shares, per_class])
            )
            hidden = (keep @ flat).addmm_(receive, received.flatten(1)).view(
                shape
            ) + from_image[..., None]
            state = torch.addmm(flat, update, hidden.relu_().flatten(1)).view(shape)
        mixture = softplus(torch.addmm(w["gate_bias"], w["gate"], state.amax(1)))
        return (w["output"] @ state.flatten(1)).view(classes, regions) * mixture[
            -1
        ], mixture[:-1]

    def losses(self, task: Task, jitter: float = 0.0) -> Tensor:
        """Return four losses: relative cross-entropy, soft IoU, flicker, overruling.

        Flicker is the area that differs between the noisy copies. Overruling is the
        area on which the network differs from the mixture of logistic models alone.
        """
        areas, logs = torch.from_numpy(task.areas), []
        noise = jitter * torch.randn(task.copies[0].features.classes.shape)
        for features, scores, regions in task.copies:
            logits, mixture = (
                x.index_select(1, torch.from_numpy(regions))
                for x in self(features, noise)
            )
            by_colour = (mixture[:, None] * torch.from_numpy(scores).float()).sum(0)
            logs.append((logits + by_colour).log_softmax(0))
        every = torch.stack(logs)
        truth = one_hot(torch.from_numpy(task.truth), len(logits)).T * areas
        sizes, found = truth.sum(1), every.exp()
        # A gross error counts for no more than a plain one: the truth may be wrong too.
        cross_entropy = -(
            truth * torch.logaddexp(every, torch.tensor(-7.0))
        ).sum() / len(logs)
        entropy = -torch.xlogy(sizes, sizes / sizes.sum()).sum() + 0.1
        given = torch.from_numpy(task.given) + 1e-5 + 5e-4 * (sizes == 0)
        shared = (found * truth).sum(2)
        overlaps = (shared + given) / (found @ areas + sizes - shared + given)
        # Sharpened, so that hedging does not pass for holding still.
        sharp = (_SHARPNESS * every).softmax(1)
        moved, whole = sharp[0] - sharp[-1], sharp.mean(0) @ areas + given + 1e-3
        flicker = ((moved @ areas).abs() + _PIXELS_TOO * moved.abs() @ areas) / whole
        overruled = ((_SHARPNESS * by_colour).softmax(0) - sharp[-1]).abs() @ areas
        overruling = (overruled / (overruled + whole)).mean()
        return torch.stack(
            [cross_entropy / entropy, 1 - overlaps.mean(), flicker.mean(), overruling]
        )

    def as_network(self) -> MixtureNetwork:
        return MixtureNetwork(
            {name: w.detach().numpy() for name, w in self._weights().items()}
        )

    def _weights(self) -> dict[str, Tensor]:
        """Those that take unscaled inputs."""
        w = dict(self.matrices) | dict(self.vectors)
        for name, (mean, spread) in self.scales.items():
            w[name], bias = (
                w[name] / spread,
                "classes_bias" if name == "classes" else "bias",
            )
            w[bias] = w[bias] - (w[name] @ mean)[:, None]
        return w


class _MessagePassing(torch.autograd.Function):
    """The package's own pooling and maximum over classes, with their gradients."""

    @staticmethod
    def forward(context: Any, sent: Tensor, pools: Any) -> Tensor:
        *parts, rivals = np.split(sent.detach().numpy(), len(pools) + 1)
        strongest = rivals.max(axis=1, keepdims=True)
        context.pools, context.strongest = pools, rivals == strongest
        received = [
            pool.pool(part.reshape(-1, part.shape[-1])).reshape(part.shape)
            for pool, part in zip(pools, parts, strict=True)
        ]
        return torch.from_numpy(np.concatenate([*received, strongest + 0 * rivals]))

    @staticmethod
    def backward(context: Any, gradients: Tensor) -> tuple[Tensor, None]:
        *parts, rivals = np.split(gradients.numpy(), len(context.pools) + 1)
        back = [
            _transposed(pool, part.reshape(-1, part.shape[-1])).reshape(part.shape)
            for pool, part in zip(context.pools, parts, strict=True)
        ]
        back.append(rivals.sum(axis=1, keepdims=True) * context.strongest)
        return torch.from_numpy(np.concatenate(back)), None


def _transposed(pool: LinkPool | SoftPool, table: Array) -> Array:
    if isinstance(pool, SoftPool):
        return pool._replace(shares=np.float32(1)).pool(table) * pool.shares
    if pool.groups is None:
        return pool._replace(targets=pool.sources, sources=pool.targets).pool(table)
    return pool._replace(weights=np.ones_like(pool.weights)).pool(table) * pool.weights
