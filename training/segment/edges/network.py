"""The edge classifier in PyTorch, and its training loop."""

import copy
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, relu

from skimage_linseg._segment.methods.adaptive.edge_classifier import EdgeClassifier
from skimage_linseg._segment.methods.adaptive.tables import EDGE_SURROUNDINGS, HISTORY

from ...optimiser import Optimiser
from ...scenes.chance import Random
from .rollouts import TrainingRound

WIDTH, STEPS = 48, 3
_BATCH_EDGES = 3000
_JITTER = 0.12  # noise on the features, in their standard deviations
_AVERAGING = 0.998  # the classifier is a running mean of the weights, which is steadier


class GraphBatch(NamedTuple):
    """Several graphs as one. Either all skip the message passing, or none does."""

    regions: Tensor
    edges: Tensor
    ends: Tensor
    shares: Tensor
    summary: Tensor  # (graphs, regions): each region's share in its own scene
    graphs: Tensor  # of each region
    apart: Tensor
    loss_weights: Tensor
    shifts: Tensor
    steps: int


def as_batch(examples: Sequence[TrainingRound]) -> GraphBatch:
    tables = [example.tables for example in examples]
    counts = [len(x.regions) for x in tables]
    starts = np.cumsum([0, *counts])
    graphs = np.repeat(np.arange(len(tables)), counts)
    summary = np.zeros((len(tables), starts[-1]), np.float32)
    summary[graphs, np.arange(starts[-1])] = np.concatenate([x.weights for x in tables])
    arrays = (
        np.concatenate([x.regions for x in tables]),
        np.concatenate([x.edges for x in tables]),
        np.hstack([x.ends + starts[i] for i, x in enumerate(tables)]),
        np.hstack([x.shares for x in tables]),
        summary,
        graphs,
        np.hstack([example.apart for example in examples]),
        np.hstack([example.loss_weights for example in examples]),
        np.hstack([example.shifts for example in examples]),
    )
    return GraphBatch(
        *map(torch.from_numpy, arrays), 1 if tables[0].skips_messages else STEPS
    )


class TorchEdgeClassifier(nn.Module):
    """`EdgeClassifier` for fitting, on features scaled to unit variance."""

    def __init__(self, sample: GraphBatch) -> None:
        super().__init__()
        self.scales = {
            name: (rows.float().mean(dim=0), rows.float().std(dim=0) + 0.01)
            for name, rows in (
                ("region_input", sample.regions),
                ("edge_input", sample.edges),
            )
        }
        later = STEPS - 1
        matrices = {
            "region_input": (sample.regions.shape[1], WIDTH),
            "edge_input": (sample.edges.shape[1], WIDTH),
            "from_ends": (STEPS, WIDTH, 2 * WIDTH),
            "from_edges": (later, 2 * WIDTH, WIDTH),
            "region_self": (later, WIDTH, WIDTH),
            "from_image": (later, WIDTH, WIDTH),
            "edge_self": (later, WIDTH, WIDTH),
        }
        vectors = {
            "region_input_bias": (WIDTH,),
            "edge_bias": (STEPS, WIDTH),
            "region_bias": (later, WIDTH),
            "output": (WIDTH,),
            "output_bias": (),
        }
        self.w = nn.ParameterDict(
            {name: 0.6 * torch.randn(s) / s[-2] ** 0.5 for name, s in matrices.items()}
            | {name: 0.02 * torch.randn(shape) for name, shape in vectors.items()}
        )

    def forward(self, batch: GraphBatch, jitter: float = 0.0) -> Tensor:
        w, (small, large) = self.w, batch.ends
        features = self._scaled("region_input", batch.regions, jitter)
        regions = relu(torch.addmm(w["region_input_bias"], features, w["region_input"]))
        edges = self._scaled("edge_input", batch.edges, jitter)
        halves = torch.stack([2 * small, 2 * large + 1])
        for step in range(batch.steps):
            if step > 0:
                gathered = torch.zeros(2 * len(regions), WIDTH)
                for half, share in zip(halves, batch.shares, strict=True):
                    gathered.index_add_(0, half, share[:, None] * edges)
                scenes = batch.summary @ regions @ w["from_image"][step - 1]
                change = (scenes + w["region_bias"][step - 1]).index_select(
                    0, batch.graphs
                )
                change = change.addmm(
                    gathered.view(-1, 2 * WIDTH), w["from_edges"][step - 1]
                )
                regions = regions + relu(
                    change.addmm(regions, w["region_self"][step - 1])
                )
            messages = (regions @ w["from_ends"][step]).view(-1, WIDTH)
            messages = messages + w["edge_bias"][step] / 2
            received = messages.index_select(0, halves[0]) + messages.index_select(
                0, halves[1]
            )
            change = relu(
                received.addmm(
                    edges, w["edge_self"][step - 1] if step else w["edge_input"]
                )
            )
            edges = edges + change if step else change
        return edges @ w["output"] + w["output_bias"]

    def as_classifier(self) -> EdgeClassifier:
        """Return the same function, of unscaled features."""
        w = {name: weights.detach().clone() for name, weights in self.w.items()}
        for name, bias in (
            ("region_input", w["region_input_bias"]),
            ("edge_input", w["edge_bias"][0]),
        ):
            mean, spread = self.scales[name]
            w[name] /= spread[:, None]
            bias -= mean @ w[name]
        return EdgeClassifier({name: weights.numpy() for name, weights in w.items()})

    def _scaled(self, name: str, rows: Tensor, jitter: float) -> Tensor:
        mean, spread = self.scales[name]
        scaled = (rows.float() - mean) / spread
        if jitter:  # one draw for each feature and for each row is enough, and quick
            noise = torch.randn(64, rows.shape[1]) * jitter
            # Noise on the merge history would teach the classifier to distrust it.
            if name == "edge_input":
                noise[:, HISTORY:EDGE_SURROUNDINGS] = 0
            scaled += noise[torch.randint(64, (len(rows),))]
        return scaled


def mean_of(networks: Sequence[TorchEdgeClassifier]) -> TorchEdgeClassifier:
    """Average the weights of networks that went on from one start."""
    mean = copy.deepcopy(networks[0])
    with torch.no_grad():
        for name, weights in mean.w.items():
            weights.copy_(torch.stack([x.w[name] for x in networks]).mean(dim=0))
    return mean


class Fitter:
    """A network under fitting, and the running mean of its weights."""

    def __init__(self, start: TorchEdgeClassifier) -> None:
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
        self, examples: Sequence[TrainingRound], rates: tuple[float, float], rng: Random
    ) -> float:
        """Go through the examples once, as the learning rate falls. Return the loss."""
        groups, losses = list(_grouped(examples, rng)), []
        for rate, group in zip(np.linspace(*rates, len(groups)), groups, strict=True):
            batch = as_batch(group)
            loss = binary_cross_entropy_with_logits(
                self._network(batch, _JITTER) + batch.shifts,
                batch.apart,
                batch.loss_weights,
                reduction="sum",
            ) / len(batch.edges)
            for weights in self._network.parameters():  # not all are always used
                weights.grad = torch.zeros_like(weights)
            (100 * loss).backward()
            nn.utils.clip_grad_norm_(self._network.parameters(), 10)
            self._optimiser.step(float(rate))
            self._steps += 1
            share = max(1 - _AVERAGING, 5 / (self._steps + 4))
            with torch.no_grad():
                for name, weights in self.mean.w.items():
                    weights.lerp_(self._network.w[name], share)
            losses.append(loss.item() / batch.loss_weights.sum(dim=0).mean().item())
        return float(np.mean(losses))


def _grouped(
    examples: Sequence[TrainingRound], rng: Random
) -> Iterator[list[TrainingRound]]:
    groups, edges = [[], []], [0, 0]  # with message passing, and without
    wanted = min(_BATCH_EDGES, sum(len(x.tables.edges) for x in examples) / 2)
    for index in rng.permutation(len(examples)):
        kind = int((tables := examples[index].tables).skips_messages)
        groups[kind].append(examples[index])
        edges[kind] += len(tables.edges)
        if edges[kind] >= wanted:
            yield groups[kind]
            groups[kind], edges[kind] = [], 0
