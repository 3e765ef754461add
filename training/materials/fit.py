"""The training loop of the materials' network, and the weights of its losses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import torch

from ..parallel import WORKERS, Schedule, fit_together
from .network import TorchMixtureNetwork
from .tasks import Task

_EACH = 6  # tasks that a worker takes in a step
_JITTER = 0.15
# Of the four losses. Where each piece is a class, only segments can tell, so the
# network must follow them, though they flicker.
_LOSS_WEIGHTS, _PIECES_LOSS_WEIGHTS = (1.0, 2.0, 4.5, 0.4), (1.5, 3.0, 1.0, 0.0)
_PIECES = "berkeley", "clothes", "drawings", "look-alikes", "corrections", "rendered"


def fit(
    network: TorchMixtureNetwork,
    tasks: Sequence[Task],
    steps: int,
    seed: int,
    workers: int = WORKERS,
) -> None:
    rng, count = np.random.default_rng(seed), steps * _EACH * workers
    epochs = [rng.permutation(len(tasks)) for _ in range(count // len(tasks) + 1)]
    order = np.concatenate(epochs)[:count].reshape(steps, -1)
    # The workers get tasks of like size, so that neither waits.
    sizes = np.array([sum(x.features.pairs.size for x in t.copies) for t in tasks])
    order = np.take_along_axis(order, sizes[order].argsort(axis=1), 1)
    turns = np.arange(order.shape[1])

    def backward(worker: int) -> Iterator[None]:
        for chosen in order[:, (turns + turns // 2) % workers == worker]:
            for task in (tasks[index] for index in chosen):
                loss_weights = (
                    _PIECES_LOSS_WEIGHTS if task.source in _PIECES else _LOSS_WEIGHTS
                )
                (network.losses(task, _JITTER) @ torch.tensor(loss_weights)).backward()
            yield

    weights = list(network.matrices.values()), list(network.vectors.values())
    schedule = Schedule(steps, rate=4e-3, warming=40, longest=20)
    fit_together(*weights, backward, schedule, workers, seed)


@torch.no_grad()
def report(network: TorchMixtureNetwork, tasks: Sequence[Task]) -> None:
    found = defaultdict(list)
    for task in tasks:
        found[task.source].append(network.losses(task).numpy())
    for source, losses in sorted(found.items()):
        cross_entropy, missed, flicker, _ = np.mean(losses, axis=0)
        print(
            f"{source:26} {len(losses):4} tasks: loss {cross_entropy:.3f}, "
            f"soft IoU {1 - missed:.3f}, flicker {flicker:.3f}"
        )
