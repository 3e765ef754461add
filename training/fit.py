"""Fit the rule: first without the paper's scenes, then with them.

Examples come from the rule's own merging, so it learns to mend its own mistakes.
The first stage sees no scene of the paper's, so every fold can start from it.
"""

import math
import multiprocessing
from collections.abc import Sequence
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch

from benchmarks.scenes import read_bsds, read_labelled
from skimage_linseg._methods.adaptive.rounds import Judge
from skimage_linseg.evaluation import Scene

from . import cases
from .cases import Case
from .examples import Example, by_colour, watch
from .network import Fitter, Network, as_batch, mean_of
from .scenes.chance import Random
from .together import WORKERS

_RATE, _LATE_RATE = 4e-3, 1e-3
_REPLAYED = 4  # sets of examples that one epoch goes through


class _Stage(NamedTuple):
    #: The cases watched from each source, over `Sizes.watched`. Twins come on top.
    shares: dict[str, float]
    weights: dict[str, float]  # of the sources that count for more than 1


_FIRST = _Stage(
    {
        "rendered": 0.36,
        "drawn": 0.12,
        "printed": 0.08,
        "thin": 0.15,
        "berkeley": 0.17,
        "clothes": 0.12,
        "glints": 0.04,
    },
    {},
)
# The paper's scenes teach the rule to swallow, so what it might lose then counts more.
_SECOND = _Stage(
    _FIRST.shares | {"charts": 0.06, "farms": 0.05},
    {"thin": 2.6, "rendered": 1.7, "charts": 2.5, "printed": 1.5, "farms": 2.6},
)
# With more of them, it learns them by heart.
_LABORATORY_SHARE = 0.2

Sources = dict[str, list[Case]]


class Sizes(NamedTuple):
    renders: int = 500
    side: int = 380  # of a render, in pixels
    #: Of a still life, and of a street or a landscape, for which there are real ones.
    photographs: tuple[int, int] = (8, 2)
    drawings: int = 1540
    prints: int = 600
    charts: int = 400
    farms: int = 400
    thin: int = 1920
    glints: int = 500
    everyday: int | None = None  # photographs read from each folder
    copies: tuple[int, int, int] = (16, 3, 20)  # Berkeley, clothes, the paper's
    watched: int = 2000  # cases in one set of examples
    epochs: int = 11
    late_epochs: int = 5
    late_runs: int = 2  # whose weights are averaged


TINY = Sizes(2, 48, (2, 2), 14, 3, 2, 2, 12, 3, 1, (2, 2, 2), 24, 2, 1)

#: What forked workers read. Pickling it for each task would take longer than the task.
_shared: dict[str, Any] = {}


def make_cases(
    data: Path, scenes: Sequence[Scene], cache: Path, sizes: Sizes
) -> tuple[Sources, list[list[Case]]]:
    """Return the cases of each source, and those of each of the paper's scenes."""
    cache.mkdir(parents=True, exist_ok=True)
    textures = data / "textures"
    render = partial(
        cases.rendered,
        counts=sizes.photographs,
        side=sizes.side,
        textures=textures,
        cache=cache,
    )
    jobs = {
        "rendered": (render, range(sizes.renders)),
        "drawn": (partial(cases.drawn, textures=textures), range(sizes.drawings)),
        "printed": (partial(cases.prints, textures=textures), range(sizes.prints)),
        "charts": (partial(cases.charts, textures=textures), range(sizes.charts)),
        "farms": (cases.farms, range(sizes.farms)),
        "thin": (partial(cases.thin, textures=textures), range(sizes.thin)),
        "berkeley": (
            partial(cases.berkeley, count=sizes.copies[0]),
            enumerate(read_bsds(data / "bsds500-fit")[: sizes.everyday]),
        ),
        "clothes": (
            partial(cases.clothes, count=sizes.copies[1]),
            enumerate(read_labelled(data / "clothes-fit")[: sizes.everyday]),
        ),
        "glints": (cases.glints, range(sizes.glints)),
    }
    # Mitsuba keeps every kernel that it compiles, so workers are renewed.
    with multiprocessing.get_context("fork").Pool(WORKERS, maxtasksperchild=10) as pool:
        sources = {name: list(chain(*pool.map(*job, 5))) for name, job in jobs.items()}
        laboratory = partial(cases.laboratory, count=sizes.copies[2])
        return sources, pool.map(laboratory, enumerate(scenes), 1)


def fit_first(sources: Sources, sizes: Sizes) -> Network:
    """Fit from nothing. While an epoch runs, a worker gathers the next examples."""
    torch.manual_seed(0)
    _shared["sources"] = sources
    rng = np.random.default_rng(0)
    rates = np.linspace(_RATE, _LATE_RATE, sizes.epochs + 1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        sets = [_watch_some(by_colour, sizes.watched // 5, _FIRST, 0)]
        fitter = Fitter(Network(as_batch(sets[0][::10])))
        fitter.epoch(sets[0], (_RATE, _RATE), rng)
        for epoch in range(sizes.epochs):
            judge = fitter.mean.as_rule().judge
            task = judge, sizes.watched, _FIRST, epoch + 1
            coming = pool.apply_async(_watch_some, task)
            examples = list(chain(*sets))
            loss = fitter.epoch(examples, (rates[epoch], rates[epoch + 1]), rng)
            sets = [*sets, coming.get()][-_REPLAYED:]
            print(f"Epoch {epoch + 1} of {sizes.epochs}: loss {loss:.4f}", flush=True)
    return fitter.mean


def fit_on(start: Network, choices: list[list[Case]], sizes: Sizes) -> list[Network]:
    """Go on from the first stage with each choice of the paper's scenes."""
    _shared["choices"] = choices
    judge, runs = start.as_rule().judge, sizes.late_runs
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        watch_some = partial(_watch_some, judge, sizes.watched, _SECOND)
        seeds = range(100, 100 + runs * sizes.late_epochs)
        _shared["sets"] = pool.map(watch_some, seeds, 1)
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        tasks = product(range(len(choices)), range(runs))
        networks = pool.starmap(partial(_go_on, start, sizes), tasks, 1)
    return [mean_of(networks[i : i + runs]) for i in range(0, len(networks), runs)]


def _watch_some(judge: Judge, count: int, stage: _Stage, seed: int) -> list[Example]:
    rng = np.random.default_rng([1, seed])
    return [
        example._replace(stakes=example.stakes * stage.weights.get(name, 1))
        for name, share in stage.shares.items()
        for example in _watch_among(_shared["sources"][name], share * count, judge, rng)
    ]


def _watch_among(
    own: list[Case], count: float, judge: Judge, rng: Random
) -> list[Example]:
    chosen = rng.permutation(len(own))[: math.ceil(count)]
    return [example for i in chosen for example in watch(own[i], judge, rng)]


def _go_on(start: Network, sizes: Sizes, choice: int, run: int) -> Network:
    torch.manual_seed(run)
    fitter, rng = Fitter(start), np.random.default_rng([2, run])
    rates = np.linspace(_LATE_RATE, 0, sizes.late_epochs + 1)
    for epoch, others in enumerate(_shared["sets"][run :: sizes.late_runs]):
        judge = fitter.mean.as_rule().judge
        count = _LABORATORY_SHARE * sizes.watched
        real = _watch_among(_shared["choices"][choice], count, judge, rng)
        fitter.epoch(real + others, (rates[epoch], rates[epoch + 1]), rng)
    return fitter.mean
