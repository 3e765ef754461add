"""The rule's network in PyTorch, and the fitting of it to examples."""

import copy
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, relu

from skimage_linseg._methods.adaptive.rule import Rule
from skimage_linseg._methods.adaptive.view import AROUND_PAIR, PAST_PAIR

from .examples import Example
from .optimiser import Optimiser
from .scenes.chance import Random

WIDTH, STEPS = 48, 3
_BATCH_EDGES = 3000
_JITTER = 0.12  # noise on the features, in their standard deviations
_AVERAGING = 0.998  # the rule is a running mean of the weights, which is steadier


class Batch(NamedTuple):
    """Several graphs as one. Either all need a glance, or none."""

    regions: Tensor
    pairs: Tensor
    ends: Tensor
    shares: Tensor
    summary: Tensor  # (graphs, regions): each region's share in its own scene
    graphs: Tensor  # of each region
    apart: Tensor
    stakes: Tensor
    shifts: Tensor
    steps: int


def as_batch(examples: Sequence[Example]) -> Batch:
    views = [example.view for example in examples]
    counts = [len(view.regions) for view in views]
    starts = np.cumsum([0, *counts])
    graphs = np.repeat(np.arange(len(views)), counts)
    summary = np.zeros((len(views), starts[-1]), np.float32)
    summary[graphs, np.arange(starts[-1])] = np.concatenate([v.weights for v in views])
    arrays = (
        np.concatenate([view.regions for view in views]),
        np.concatenate([view.pairs for view in views]),
        np.hstack([view.ends + starts[i] for i, view in enumerate(views)]),
        np.hstack([view.shares for view in views]),
        summary,
        graphs,
        np.hstack([example.apart for example in examples]),
        np.hstack([example.stakes for example in examples]),
        np.hstack([example.shifts for example in examples]),
    )
    return Batch(
        *map(torch.from_numpy, arrays), 1 if views[0].needs_a_glance else STEPS
    )


class Network(nn.Module):
    """The twin of `Rule`, on features scaled to unit variance."""

    def __init__(self, sample: Batch) -> None:
        super().__init__()
        self.scales = {
            name: (rows.float().mean(dim=0), rows.float().std(dim=0) + 0.01)
            for name, rows in (("region", sample.regions), ("pair", sample.pairs))
        }
        later = STEPS - 1
        matrices = {
            "region": (sample.regions.shape[1], WIDTH),
            "pair": (sample.pairs.shape[1], WIDTH),
            "ends": (STEPS, WIDTH, 2 * WIDTH),
            "gather": (later, 2 * WIDTH, WIDTH),
            "keep": (later, WIDTH, WIDTH),
            "scene": (later, WIDTH, WIDTH),
            "edge": (later, WIDTH, WIDTH),
        }
        vectors = {
            "region_bias": (WIDTH,),
            "edge_bias": (STEPS, WIDTH),
            "gather_bias": (later, WIDTH),
            "output": (WIDTH,),
            "output_bias": (),
        }
        self.w = nn.ParameterDict(
            {name: 0.6 * torch.randn(s) / s[-2] ** 0.5 for name, s in matrices.items()}
            | {name: 0.02 * torch.randn(shape) for name, shape in vectors.items()}
        )

    def forward(self, batch: Batch, jitter: float = 0.0) -> Tensor:
        w, (small, large) = self.w, batch.ends
        features = self._scaled("region", batch.regions, jitter)
        regions = relu(torch.addmm(w["region_bias"], features, w["region"]))
        edges = self._scaled("pair", batch.pairs, jitter)
        halves = torch.stack([2 * small, 2 * large + 1])
        for step in range(batch.steps):
            if step > 0:
                gathered = torch.zeros(2 * len(regions), WIDTH)
                for half, share in zip(halves, batch.shares, strict=True):
                    gathered.index_add_(0, half, share[:, None] * edges)
                scenes = batch.summary @ regions @ w["scene"][step - 1]
                change = (scenes + w["gather_bias"][step - 1]).index_select(
                    0, batch.graphs
                )
                change = change.addmm(
                    gathered.view(-1, 2 * WIDTH), w["gather"][step - 1]
                )
                regions = regions + relu(change.addmm(regions, w["keep"][step - 1]))
            voices = (regions @ w["ends"][step]).view(-1, WIDTH) + w["edge_bias"][
                step
            ] / 2
            heard = voices.index_select(0, halves[0]) + voices.index_select(
                0, halves[1]
            )
            change = relu(
                heard.addmm(edges, w["edge"][step - 1] if step else w["pair"])
            )
            edges = edges + change if step else change
        return edges @ w["output"] + w["output_bias"]

    def as_rule(self) -> Rule:
        """Return the same function, of unscaled features."""
        w = {name: weights.detach().clone() for name, weights in self.w.items()}
        for name, bias in (("region", w["region_bias"]), ("pair", w["edge_bias"][0])):
            mean, spread = self.scales[name]
            w[name] /= spread[:, None]
            bias -= mean @ w[name]
        return Rule({name: weights.numpy() for name, weights in w.items()})

    def _scaled(self, name: str, rows: Tensor, jitter: float) -> Tensor:
        mean, spread = self.scales[name]
        scaled = (rows.float() - mean) / spread
        if jitter:  # one draw for each feature and for each row is enough, and quick
            noise = torch.randn(64, rows.shape[1]) * jitter
            if name == "pair":  # or the rule would learn to distrust its past
                noise[:, PAST_PAIR:AROUND_PAIR] = 0
            scaled += noise[torch.randint(64, (len(rows),))]
        return scaled


def mean_of(networks: Sequence[Network]) -> Network:
    """Average the weights of networks that went on from one start."""
    mean = copy.deepcopy(networks[0])
    with torch.no_grad():
        for name, weights in mean.w.items():
            weights.copy_(torch.stack([x.w[name] for x in networks]).mean(dim=0))
    return mean


class Fitter:
    """A network under fitting, and the running mean of its weights."""

    def __init__(self, start: Network) -> None:
        torch.set_flush_denormal(True)  # which would slow it several times
        self._network, self.mean = copy.deepcopy(start), copy.deepcopy(start)
        weights = self._network.w
        vectors = [name for name in weights if "bias" in name or name == "output"]
        self._optimiser = Optimiser(
            [weights[name] for name in weights if name not in vectors],
            [weights[name] for name in vectors],
        )
        self._steps = 0

    def epoch(
        self, examples: Sequence[Example], rates: tuple[float, float], rng: Random
    ) -> float:
        """Go through the examples once, as the learning rate falls. Return the loss."""
        groups, losses = list(_grouped(examples, rng)), []
        for rate, group in zip(np.linspace(*rates, len(groups)), groups, strict=True):
            batch = as_batch(group)
            loss = binary_cross_entropy_with_logits(
                self._network(batch, _JITTER) + batch.shifts,
                batch.apart,
                batch.stakes,
                reduction="sum",
            ) / len(batch.pairs)
            for weights in self._network.parameters():  # a glance leaves some unused
                weights.grad = torch.zeros_like(weights)
            (100 * loss).backward()
            nn.utils.clip_grad_norm_(self._network.parameters(), 10)
            self._optimiser.step(float(rate))
            self._steps += 1
            share = max(1 - _AVERAGING, 5 / (self._steps + 4))
            with torch.no_grad():
                for name, weights in self.mean.w.items():
                    weights.lerp_(self._network.w[name], share)
            losses.append(loss.item() / batch.stakes.sum(dim=0).mean().item())
        return float(np.mean(losses))


def _grouped(examples: Sequence[Example], rng: Random) -> Iterator[list[Example]]:
    groups, edges = [[], []], [0, 0]  # of those that need more than a glance, and not
    wanted = min(_BATCH_EDGES, sum(len(x.view.pairs) for x in examples) / 2)
    for index in rng.permutation(len(examples)):
        kind = int((view := examples[index].view).needs_a_glance)
        groups[kind].append(examples[index])
        edges[kind] += len(view.pairs)
        if edges[kind] >= wanted:
            yield groups[kind]
            groups[kind], edges[kind] = [], 0
