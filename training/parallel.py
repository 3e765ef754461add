"""Data-parallel fitting: processes add up their gradients at each step."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import torch
from torch import nn
from torch.nn.utils import clip_grad_norm_, parameters_to_vector

from .optimiser import Optimiser

WORKERS = 2


class Schedule(NamedTuple):
    """The rate rises, holds, and falls to nothing over the last two thirds."""

    steps: int
    rate: float
    warming: int  # steps
    longest: float  # of one worker's gradient

    def rate_at(self, step: int) -> float:
        rising, falling = (step + 1) / self.warming, 1.5 * (1 - step / self.steps)
        return self.rate * min(rising, 1, falling)


def fit_together(
    matrices: Sequence[nn.Parameter],
    vectors: Sequence[nn.Parameter],
    backward: Callable[[int], Iterator[None]],
    schedule: Schedule,
    workers: int,
    seed: int,
) -> None:
    """``backward(worker)`` leaves a step's gradients in the weights at each yield."""
    weights, fork = [*matrices, *vectors], multiprocessing.get_context("fork")
    sizes, barrier = [w.numel() for w in weights], fork.Barrier(workers, timeout=600)
    gradients = torch.zeros(2, workers, sum(sizes)).share_memory_()

    def work(rank: int) -> None:
        torch.set_flush_denormal(True)  # which would slow it several times
        torch.manual_seed(seed * workers + rank)
        optimiser = Optimiser(matrices, vectors)
        for step, _ in zip(range(schedule.steps), backward(rank), strict=False):
            clip_grad_norm_(weights, schedule.longest)
            gradients[step % 2, rank] = parameters_to_vector(w.grad for w in weights)
            barrier.wait()
            sums = gradients[step % 2].sum(0).split(sizes)
            for w, own in zip(weights, sums, strict=True):
                w.grad = own.view_as(w).clone()
            optimiser.step(schedule.rate_at(step))

    others = [
        fork.Process(target=work, args=(n,), daemon=True) for n in range(1, workers)
    ]
    for other in others:
        other.start()
    work(0)
    for other in others:
        other.join()
