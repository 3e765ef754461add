"""The network of ``_materials/network.py`` in PyTorch, and its loss."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn, relu
from torch.nn.functional import one_hot, softplus

from skimage_linseg._materials.evidence import Evidence
from skimage_linseg._materials.network import Network
from skimage_linseg._materials.pools import LinkPool, SoftPool

from ..scenes.chance import Array
from .tasks import Sight, Task

WIDTH, VOICE, STEPS = 32, 4, 3
_SHARPNESS = 2.0
_PIXELS_TOO = 0.3  # the weight of pixels that change class, beside that of the area
_TABLES = "pairs", "regions", "classes"


class Trainee(nn.Module):
    """Its inputs are scaled to the spread that they have in `sample`."""

    def __init__(self, sample: Sequence[Sight]) -> None:
        super().__init__()
        self.scales = {}
        for name in _TABLES:
            tables = [getattr(sight.evidence, name) for sight in sample]
            table = torch.from_numpy(np.hstack([x.reshape(len(x), -1) for x in tables]))
            self.scales[name] = table.float().mean(1), table.float().std(1) + 0.1
        voices = VOICE * (len(sample[0].evidence.pools) + 1)
        matrices = {name: (WIDTH, len(self.scales[name][0])) for name in _TABLES} | {
            "profile": (WIDTH, 2 * WIDTH),
            "say": (STEPS, voices, WIDTH),
            "hear": (STEPS, WIDTH, voices),
            "keep": (STEPS, WIDTH, WIDTH),
            "whole": (STEPS, WIDTH, 3 * WIDTH),
            "change": (STEPS, WIDTH, WIDTH),
        }
        vectors = {
            "classes_bias": (WIDTH, 1),
            "bias": (WIDTH, 1),
            "step_bias": (STEPS, WIDTH, 1),
            "odds": (1, WIDTH),
            "trust": (len(sample[0].scores) + 1, WIDTH),
            "trust_bias": (len(sample[0].scores) + 1, 1),
        }
        self.matrices = nn.ParameterDict(
            {name: 0.6 * torch.randn(s) / s[-1] ** 0.5 for name, s in matrices.items()}
        )
        self.vectors = nn.ParameterDict(
            {name: 0.02 * torch.randn(shape) for name, shape in vectors.items()}
        )
        self.vectors["trust_bias"].data[:-1] -= 2

    def forward(
        self, evidence: Evidence, noise: Tensor | float = 0.0
    ) -> tuple[Tensor, Tensor]:
        w, (_, classes, regions) = self._weights(), evidence.pairs.shape
        pairs, own, profile = (torch.from_numpy(x).float() for x in evidence[:3])
        # So that no class is known by heart from its profile.
        profile = profile + noise * self.scales["classes"][1][:, None]
        shape, shares = (-1, classes, regions), torch.from_numpy(evidence.shares)
        profile = relu(torch.addmm(w["classes_bias"], w["classes"], profile))
        profile = torch.cat(
            [profile, profile.mean(1, keepdim=True).expand(-1, classes)]
        )
        state = (w["pairs"] @ pairs.flatten(1)).view(shape) + (w["regions"] @ own)[
            :, None
        ]
        state = relu(state + torch.addmm(w["bias"], w["profile"], profile)[..., None])
        steps = (
            w[x].unbind()
            for x in ("say", "hear", "keep", "whole", "change", "step_bias")
        )
        for say, hear, keep, whole, change, bias in zip(*steps, strict=True):
            flat = state.flatten(1)
            heard = _Hearing.apply((say @ flat).view(shape), evidence.pools)
            news = torch.addmm(bias, whole, torch.cat([state @ shares, profile]))
            hidden = (keep @ flat).addmm_(hear, heard.flatten(1)).view(shape) + news[
                ..., None
            ]
            state = torch.addmm(flat, change, hidden.relu_().flatten(1)).view(shape)
        say = softplus(torch.addmm(w["trust_bias"], w["trust"], state.amax(1)))
        return (w["odds"] @ state.flatten(1)).view(classes, regions) * say[-1], say[:-1]

    def losses(self, task: Task, jitter: float = 0.0) -> Tensor:
        """Return cross-entropy over entropy, 1 less a soft IoU, flicker, and meddling.

        That last is how much area the network takes from the classifiers' own verdict.
        """
        areas, logs = torch.from_numpy(task.areas), []
        noise = jitter * torch.randn(task.sights[0].evidence.classes.shape)
        for evidence, scores, regions in task.sights:
            odds, say = (
                x.index_select(1, torch.from_numpy(regions))
                for x in self(evidence, noise)
            )
            by_colour = (say[:, None] * torch.from_numpy(scores).float()).sum(0)
            logs.append((odds + by_colour).log_softmax(0))
        every = torch.stack(logs)
        truth = one_hot(torch.from_numpy(task.truth), len(odds)).T * areas
        sizes, found = truth.sum(1), every.exp()
        # A gross error counts for no more than a plain one: the truth may be wrong too.
        surprise = -(truth * torch.logaddexp(every, torch.tensor(-7.0))).sum() / len(
            logs
        )
        entropy = -torch.xlogy(sizes, sizes / sizes.sum()).sum() + 0.1
        given = torch.from_numpy(task.given) + 1e-5 + 5e-4 * (sizes == 0)
        shared = (found * truth).sum(2)
        overlaps = (shared + given) / (found @ areas + sizes - shared + given)
        # Sharpened, so that hedging does not pass for holding still.
        sharp = (_SHARPNESS * every).softmax(1)
        moved, whole = sharp[0] - sharp[-1], sharp.mean(0) @ areas + given + 1e-3
        flicker = ((moved @ areas).abs() + _PIXELS_TOO * moved.abs() @ areas) / whole
        overruled = ((_SHARPNESS * by_colour).softmax(0) - sharp[-1]).abs() @ areas
        meddling = (overruled / (overruled + whole)).mean()
        return torch.stack(
            [surprise / entropy, 1 - overlaps.mean(), flicker.mean(), meddling]
        )

    def as_network(self) -> Network:
        return Network(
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


class _Hearing(torch.autograd.Function):
    """The package's own pools, and the strongest of the classes."""

    @staticmethod
    def forward(context: Any, said: Tensor, pools: Any) -> Tensor:
        *voices, rivals = np.split(said.detach().numpy(), len(pools) + 1)
        strongest = rivals.max(axis=1, keepdims=True)
        context.pools, context.strongest = pools, rivals == strongest
        heard = [
            pool.means(voice.reshape(-1, voice.shape[-1])).reshape(voice.shape)
            for pool, voice in zip(pools, voices, strict=True)
        ]
        return torch.from_numpy(np.concatenate([*heard, strongest + 0 * rivals]))

    @staticmethod
    def backward(context: Any, slopes: Tensor) -> tuple[Tensor, None]:
        *voices, rivals = np.split(slopes.numpy(), len(context.pools) + 1)
        back = [
            _transposed(pool, voice.reshape(-1, voice.shape[-1])).reshape(voice.shape)
            for pool, voice in zip(context.pools, voices, strict=True)
        ]
        back.append(rivals.sum(axis=1, keepdims=True) * context.strongest)
        return torch.from_numpy(np.concatenate(back)), None


def _transposed(pool: LinkPool | SoftPool, table: Array) -> Array:
    if isinstance(pool, SoftPool):
        return pool._replace(shares=np.float32(1)).means(table) * pool.shares
    if pool.groups is None:
        return pool._replace(targets=pool.sources, sources=pool.targets).means(table)
    return pool._replace(weights=np.ones_like(pool.weights)).means(table) * pool.weights
