"""Draw and mark scenes, and fit the network of find_materials to them."""

import multiprocessing
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch

from benchmarks.scenes import read_bsds, read_labelled
from skimage_linseg._base.weights import Weights
from skimage_linseg._materials.features import FEATURE_NAMES
from skimage_linseg._materials.network import MixtureNetwork

from ..parallel import WORKERS
from ..recipe import Job, Recipe
from ..scenes.sets import is_still_life
from . import rare, tasks
from .fit import fit, report
from .network import TorchMixtureNetwork
from .tasks import Task

_HELD_OUT = 20  # one job in so many
Jobs = list[tuple[Callable[[Any], list[Task]], Sequence[Any]]]


class MaterialSizes(NamedTuple):
    batches: int = 2200
    others: int = 400  # of each lesser kind of scene
    side: int = 380  # of a render, in pixels
    copies: int = 7  # of a render or a photograph
    everyday: int | None = None  # photographs read from each folder
    steps: tuple[int, int] = (800, 9000)


TINY = MaterialSizes(9, 2, 48, 1, 2, (2, 2))


def fit_materials(job: Job) -> Weights:
    """Fit twice, since an example's pseudo-labels need a network already."""
    sizes = TINY if job.tiny else MaterialSizes()

    def fitted(jobs: list[list[Task]], steps: int) -> TorchMixtureNetwork:
        some = [task for i, own in enumerate(jobs) if i % _HELD_OUT for task in own]
        torch.manual_seed(job.seed)
        network = TorchMixtureNetwork(
            [x.copies[0] for x in some[:: len(some) // 300 | 1]]
        )
        fit(network, some, steps, job.seed)
        return network

    jobs = _run(by_strokes(job.data, job.cache, sizes))
    first = fitted(jobs, sizes.steps[0]).as_network()
    jobs += _run(by_examples(job.data, job.cache, sizes, first))
    final = fitted(jobs, sizes.steps[1])
    report(final, [task for own in jobs[::_HELD_OUT] for task in own])
    return final.as_network().weights


def by_strokes(data: Path, cache: Path, sizes: MaterialSizes) -> Jobs:
    photographs = read_bsds(data / "bsds500-fit")[: sizes.everyday]
    people = read_labelled(data / "clothes-fit")[: sizes.everyday]
    render = partial(
        tasks.rendered, count=sizes.copies, side=sizes.side, data=data, cache=cache
    )
    return [
        (partial(tasks.drawn_strokes, data=data, cache=cache), range(sizes.batches)),
        (partial(tasks.alike, data=data), range(sizes.others)),
        (partial(tasks.drawings, data=data), range(sizes.others * 3 // 2)),
        (render, list(filter(is_still_life, range(sizes.others)))),
        (
            partial(tasks.berkeley, count=sizes.copies // 3 + 1),
            list(enumerate(photographs)),
        ),
        (partial(tasks.clothes, count=sizes.copies // 2 + 1), list(enumerate(people))),
    ]


def by_examples(
    data: Path, cache: Path, sizes: MaterialSizes, first: MixtureNetwork
) -> Jobs:
    people = read_labelled(data / "clothes-fit")[: sizes.everyday]
    rng = np.random.default_rng(0)
    groups = [
        [people[i] for i in rng.permutation(len(people))[: rng.choice([2, 3, 6])]]
        for _ in range(sizes.others // 3 + 1)
    ]
    drawn = partial(tasks.drawn_examples, data=data, cache=cache, network=first)
    return [
        (drawn, range(sizes.batches)),
        (partial(tasks.spotted, data=data, network=first), range(sizes.others)),
        (partial(tasks.trays, data=data, network=first), range(sizes.others * 2)),
        (
            partial(tasks.ruled, data=data, cache=cache, network=first),
            range(sizes.batches // 2),
        ),
        (partial(tasks.people, network=first), list(enumerate(groups))),
        (partial(rare.corrected, data=data, network=first), range(sizes.others * 3)),
        (partial(rare.filled, data=data, network=first), range(sizes.others)),
        (partial(rare.charts, network=first), range(sizes.others // 2)),
    ]


def _run(jobs: Jobs) -> list[list[Task]]:
    # Mitsuba keeps every kernel that it compiles, so workers are renewed.
    with multiprocessing.get_context("fork").Pool(WORKERS, maxtasksperchild=25) as pool:
        return [found for job in jobs for found in pool.map(*job, 4)]


RECIPE = Recipe(
    fit_materials, FEATURE_NAMES, ("bsds500-fit", "clothes-fit", "textures")
)
