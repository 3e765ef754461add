"""Fit the rule: first without the paper's scenes, then with them.

Examples come from the rule's own merging, so it learns to mend its own mistakes.
The first stage sees no scene of the paper's, so every fold can start from it.
"""

import math
import multiprocessing
from collections.abc import Sequence
from functools import partial
from itertools import chain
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
from .network import Fitter, Network, as_batch
from .scenes.chance import Random
from .together import WORKERS

_RATE, _LATE_RATE = 4e-3, 1e-3
_REPLAYED = 4  # sets of examples that one epoch goes through
#: The cases watched from each source, over `Sizes.watched`. Twins come on top.
SHARES = {
    "rendered": 0.36,
    "drawn": 0.12,
    "printed": 0.08,
    "thin": 0.15,
    "berkeley": 0.17,
    "clothes": 0.12,
    "glints": 0.04,
}
# In the second stage. With more of the paper's scenes, the rule learns them by heart.
_LABORATORY_SHARE = 0.16

Sources = dict[str, list[Case]]


class Sizes(NamedTuple):
    renders: int = 500
    side: int = 380  # of a render, in pixels
    #: Of a still life, and of a street or a landscape, for which there are real ones.
    photographs: tuple[int, int] = (8, 2)
    drawings: int = 1540
    prints: int = 600
    thin: int = 1920
    glints: int = 500
    everyday: int | None = None  # photographs read from each folder
    copies: tuple[int, int, int] = (16, 3, 20)  # Berkeley, clothes, the paper's
    watched: int = 2000  # cases in one set of examples
    epochs: int = 11
    late_epochs: int = 5


TINY = Sizes(2, 48, (2, 2), 14, 3, 12, 3, 1, (2, 2, 2), 24, 2, 1)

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
        sets = [_watch_some(by_colour, sizes.watched // 5, 0)]
        fitter = Fitter(Network(as_batch(sets[0][::10])))
        fitter.epoch(sets[0], (_RATE, _RATE), rng)
        for epoch in range(sizes.epochs):
            judge = fitter.mean.as_rule().judge
            coming = pool.apply_async(_watch_some, (judge, sizes.watched, epoch + 1))
            examples = list(chain(*sets))
            loss = fitter.epoch(examples, (rates[epoch], rates[epoch + 1]), rng)
            sets = [*sets, coming.get()][-_REPLAYED:]
            print(f"Epoch {epoch + 1} of {sizes.epochs}: loss {loss:.4f}", flush=True)
    return fitter.mean


def fit_on(start: Network, choices: list[list[Case]], sizes: Sizes) -> list[Network]:
    """Go on from the first stage with each choice of the paper's scenes."""
    _shared["choices"] = choices
    judge = start.as_rule().judge
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        watch_some = partial(_watch_some, judge, sizes.watched)
        _shared["sets"] = pool.map(watch_some, range(100, 100 + sizes.late_epochs))
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        return pool.map(partial(_go_on, start, sizes), range(len(choices)), 1)


def _watch_some(judge: Judge, count: int, seed: int) -> list[Example]:
    rng = np.random.default_rng([1, seed])
    return [
        example
        for name, own in _shared["sources"].items()
        for example in _watch_among(own, SHARES[name] * count, judge, rng)
    ]


def _watch_among(
    own: list[Case], count: float, judge: Judge, rng: Random
) -> list[Example]:
    chosen = rng.permutation(len(own))[: math.ceil(count)]
    return [example for i in chosen for example in watch(own[i], judge, rng)]


def _go_on(start: Network, sizes: Sizes, choice: int) -> Network:
    torch.manual_seed(0)
    fitter, rng = Fitter(start), np.random.default_rng(2)
    rates = np.linspace(_LATE_RATE, 0, sizes.late_epochs + 1)
    for epoch in range(sizes.late_epochs):
        judge = fitter.mean.as_rule().judge
        count = _LABORATORY_SHARE * sizes.watched
        real = _watch_among(_shared["choices"][choice], count, judge, rng)
        examples = real + _shared["sets"][epoch]
        fitter.epoch(examples, (rates[epoch], rates[epoch + 1]), rng)
    return fitter.mean
