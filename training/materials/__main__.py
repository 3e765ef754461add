"""Draw and mark scenes, and fit the network of find_materials to them.

DATA holds ``bsds500-fit``, ``clothes-fit`` and ``textures``. Nothing else is read.
"""

import argparse
import multiprocessing
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import torch

from benchmarks.scenes import read_bsds, read_labelled
from skimage_linseg._materials import network

from ..scenes.sets import is_still_life
from ..together import WORKERS
from . import rare, tasks
from .fit import fit, report
from .network import Trainee
from .tasks import Task

_HELD_OUT = 20  # one job in so many
Jobs = list[tuple[Callable[[Any], list[Task]], Sequence[Any]]]


class Sizes(NamedTuple):
    batches: int = 2200
    others: int = 400  # of each lesser kind of scene
    side: int = 380  # of a render, in pixels
    copies: int = 7  # of a render or a photograph
    everyday: int | None = None  # photographs read from each folder
    steps: tuple[int, int] = (800, 9000)


TINY = Sizes(9, 2, 48, 1, 2, (2, 2))


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m training.materials", description=__doc__
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument(
        "--cache", type=Path, required=True, help="a folder for the scenes"
    )
    parser.add_argument(
        "--without", nargs="+", default=[], metavar="SOURCE", help="fit on the others"
    )
    choice = parser.add_mutually_exclusive_group().add_argument
    choice("--write", action="store_true", help="replace the package's network")
    choice("--tiny", action="store_true", help="only check that it runs")
    arguments = parser.parse_args()
    sizes, data, cache = (
        TINY if arguments.tiny else Sizes(),
        arguments.data,
        arguments.cache,
    )
    cache.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    cv2.setNumThreads(0)

    def kept(jobs: list[list[Task]]) -> list[Task]:
        some = [task for i, job in enumerate(jobs) if i % _HELD_OUT for task in job]
        return [x for x in some if x.source.split(",")[0] not in arguments.without]

    def fitted(some: list[Task], steps: int) -> Trainee:
        torch.manual_seed(0)
        trainee = Trainee([task.sights[0] for task in some[:: len(some) // 300 | 1]])
        fit(trainee, some, steps)
        return trainee

    # The network spreads an example's strokes, so a first one learns from strokes.
    jobs = _run(by_strokes(data, cache, sizes))
    first = fitted(kept(jobs), sizes.steps[0]).as_network()
    jobs += _run(by_examples(data, cache, sizes, first))
    final = fitted(kept(jobs), sizes.steps[1])
    report(final, [task for job in jobs[::_HELD_OUT] for task in job])
    if arguments.write:
        np.savez(
            Path(network.__file__).with_suffix(".npz"), **final.as_network().weights
        )


def by_strokes(data: Path, cache: Path, sizes: Sizes) -> Jobs:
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


def by_examples(data: Path, cache: Path, sizes: Sizes, first: network.Network) -> Jobs:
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


if __name__ == "__main__":
    main()
