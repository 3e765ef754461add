"""Go through the tasks, and say what each kind of mistake costs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import torch

from ..together import WORKERS, Schedule, fit_together
from .network import Trainee
from .tasks import Task

_EACH = 6  # tasks that a worker takes in a step
_JITTER = 0.15
# Of the four losses. Where each piece is a class, only segments can tell, so the
# network must follow them, though they flicker.
_STAKES, _PIECES_STAKES = (1.0, 2.0, 4.5, 0.4), (1.5, 3.0, 1.0, 0.0)
_PIECES = "berkeley", "clothes", "drawings", "look-alikes", "corrections", "rendered"


def fit(
    trainee: Trainee, tasks: Sequence[Task], steps: int, workers: int = WORKERS
) -> None:
    rng, count = np.random.default_rng(0), steps * _EACH * workers
    epochs = [rng.permutation(len(tasks)) for _ in range(count // len(tasks) + 1)]
    order = np.concatenate(epochs)[:count].reshape(steps, -1)
    # The workers get tasks of like size, so that neither waits.
    sizes = np.array([sum(x.evidence.pairs.size for x in t.sights) for t in tasks])
    order = np.take_along_axis(order, sizes[order].argsort(axis=1), 1)
    turns = np.arange(order.shape[1])

    def lessons(worker: int) -> Iterator[None]:
        for chosen in order[:, (turns + turns // 2) % workers == worker]:
            for task in (tasks[index] for index in chosen):
                stakes = _PIECES_STAKES if task.source in _PIECES else _STAKES
                (trainee.losses(task, _JITTER) @ torch.tensor(stakes)).backward()
            yield

    weights = list(trainee.matrices.values()), list(trainee.vectors.values())
    schedule = Schedule(steps, rate=4e-3, warming=40, longest=20)
    fit_together(*weights, lessons, schedule, workers)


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
