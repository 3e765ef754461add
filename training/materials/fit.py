"""Go through the tasks on two processes, which add up their gradients at each step."""

import multiprocessing
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch.nn.utils import clip_grad_norm_, parameters_to_vector

from ..optimiser import Optimiser
from .network import Trainee
from .tasks import Task

WORKERS = 2
_EACH = 6  # tasks that a worker takes in a step
_RATE, _WARMING = 4e-3, 40
_JITTER = 0.15
# Of the four losses. Where each piece is a class, only segments can tell, so the
# network must follow them, though they flicker.
_STAKES, _PIECES_STAKES = (1.0, 2.0, 4.5, 0.4), (1.5, 3.0, 1.0, 0.0)
_PIECES = "berkeley", "clothes", "drawings", "look-alikes", "corrections", "rendered"


def fit(
    trainee: Trainee,
    tasks: Sequence[Task],
    steps: int,
    workers: int = WORKERS,
) -> None:
    size = len(parameters_to_vector(trainee.parameters()))
    gradients = torch.zeros(2, workers, size).share_memory_()
    fork = multiprocessing.get_context("fork")
    shared = trainee, tasks, steps, gradients, fork.Barrier(workers, timeout=600)
    others = [
        fork.Process(target=_work, args=(n, *shared), daemon=True)
        for n in range(1, workers)
    ]
    for other in others:
        other.start()
    _work(0, *shared)
    for other in others:
        other.join()


def _work(
    rank: int,
    trainee: Trainee,
    tasks: Sequence[Task],
    steps: int,
    gradients: Any,
    barrier: Any,
) -> None:
    torch.set_flush_denormal(True)  # which would slow it several times
    torch.manual_seed(rank)
    optimiser = Optimiser(trainee.matrices.values(), trainee.vectors.values())
    weights, rng = list(trainee.parameters()), np.random.default_rng(0)
    count = steps * _EACH * gradients.shape[1]
    order = np.concatenate(
        [rng.permutation(len(tasks)) for _ in range(count // len(tasks) + 1)]
    )
    order = order[:count].reshape(steps, -1, _EACH)
    # The workers get tasks of like size, so that neither waits.
    sizes = np.array([sum(x.evidence.pairs.size for x in t.sights) for t in tasks])[
        order
    ].reshape(steps, -1)
    order = np.take_along_axis(order.reshape(steps, -1), sizes.argsort(axis=1), 1)
    for step, chosen in enumerate(order):
        turns = np.arange(len(chosen))
        for index in chosen[(turns + turns // 2) % gradients.shape[1] == rank]:
            stakes = _PIECES_STAKES if tasks[index].source in _PIECES else _STAKES
            (trainee.losses(tasks[index], _JITTER) @ torch.tensor(stakes)).backward()
        clip_grad_norm_(weights, 20)
        gradients[step % 2, rank] = parameters_to_vector(w.grad for w in weights)
        barrier.wait()
        sums = gradients[step % 2].sum(0).split([w.numel() for w in weights])
        for w, own in zip(weights, sums, strict=True):
            w.grad = own.view_as(w).clone()
        optimiser.step(_RATE * min((step + 1) / _WARMING, 1, 1.5 * (1 - step / steps)))


@torch.no_grad()
def report(trainee: Trainee, tasks: Sequence[Task]) -> None:
    found = defaultdict(list)
    for task in tasks:
        found[task.source].append(trainee.losses(task).numpy())
    for source, losses in sorted(found.items()):
        surprise, missed, flicker, _ = np.mean(losses, axis=0)
        print(
            f"{source:26} {len(losses):4} tasks: loss {surprise:.3f}, "
            f"soft IoU {1 - missed:.3f}, flicker {flicker:.3f}"
        )
