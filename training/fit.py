"""Fit the rule: first on generated scenes alone, then with real ones added.

Examples come from the rule's own merging, so it learns to mend its own mistakes.
No real scene is seen in the first stage, so every fold can start from it.
"""

import multiprocessing
from collections.abc import Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from skimage_linseg._methods.adaptive.rule import Rule
from skimage_linseg.evaluation import Scene

from . import cases
from .cases import Case
from .examples import Example, watch
from .network import Fitter, Network, as_batch

_WORKERS = 2
_WATCHED_STOP = 0.5  # log odds up to which the rule merges while it is watched
_RATE, _LATE_RATE = 4e-3, 1e-3
_REPLAYED = 4  # sets of examples that one epoch goes through


class Sizes(NamedTuple):
    renders: int = 600
    side: int = 380  # of a render, in pixels
    photographs: int = 6  # of each render
    drawings: int = 2520
    copies: int = 24  # of each real scene
    watched: int = 3200  # cases in one set of examples
    epochs: int = 12
    late_epochs: int = 3


TINY = Sizes(2, 48, 2, 12, 2, 16, 2, 1)

#: What forked workers read. Pickling it for each task would take longer than the task.
_shared: dict[str, list] = {}


def make_cases(
    scenes: Sequence[Scene], textures: Path, cache: Path, sizes: Sizes
) -> tuple[list[Case], list[list[Case]]]:
    """Return the generated cases, and those of each real scene."""
    cache.mkdir(parents=True, exist_ok=True)
    render = partial(
        cases.rendered,
        count=sizes.photographs,
        side=sizes.side,
        textures=textures,
        cache=cache,
    )
    # Mitsuba keeps every kernel that it compiles, so workers are renewed.
    with multiprocessing.get_context("fork").Pool(
        _WORKERS, maxtasksperchild=25
    ) as pool:
        generated = pool.map(render, range(sizes.renders), 2)
        generated += pool.map(
            partial(cases.drawn, textures=textures), range(sizes.drawings), 20
        )
        real = pool.map(
            partial(cases.real, count=sizes.copies), list(enumerate(scenes))
        )
    return list(chain(*generated)), real


def fit_generated(generated: list[Case], sizes: Sizes) -> Network:
    """Fit from nothing. While an epoch runs, a worker gathers the next examples."""
    torch.manual_seed(0)
    _shared["generated"] = generated
    rng = np.random.default_rng(0)
    rates = np.linspace(_RATE, _LATE_RATE, sizes.epochs + 1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        sets = [_watch_some(None, sizes.watched // 5, 0)]
        fitter = Fitter(Network(as_batch(sets[0][::10])))
        fitter.epoch(sets[0], (_RATE, _RATE), rng)
        for epoch in range(sizes.epochs):
            rule = fitter.mean.as_rule(_WATCHED_STOP)
            coming = pool.apply_async(_watch_some, (rule, sizes.watched, epoch + 1))
            examples = list(chain(*sets))
            loss = fitter.epoch(examples, (rates[epoch], rates[epoch + 1]), rng)
            sets = [*sets, coming.get()][-_REPLAYED:]
            print(f"Epoch {epoch + 1} of {sizes.epochs}: loss {loss:.4f}", flush=True)
    return fitter.mean


def fit_real(
    start: Network, generated: list[Case], choices: list[list[Case]], sizes: Sizes
) -> list[Network]:
    """Go on from one network with each choice of real cases."""
    _shared.update(generated=generated, choices=choices)
    watch_some = partial(_watch_some, start.as_rule(_WATCHED_STOP), sizes.watched // 2)
    with multiprocessing.get_context("fork").Pool(_WORKERS) as pool:
        _shared["sets"] = pool.map(watch_some, (100, 101))
    with multiprocessing.get_context("fork").Pool(_WORKERS) as pool:
        return pool.map(partial(_go_on, start, sizes), range(len(choices)), 1)


def _watch_some(rule: Rule | None, count: int, seed: int) -> list[Example]:
    rng, generated = np.random.default_rng([1, seed]), _shared["generated"]
    chosen = rng.permutation(len(generated))[:count]
    return [example for i in chosen for example in watch(generated[i], rule, rng)]


def _go_on(start: Network, sizes: Sizes, choice: int) -> Network:
    torch.manual_seed(0)
    fitter, rng = Fitter(start), np.random.default_rng(2)
    rates = np.linspace(_LATE_RATE, 0, sizes.late_epochs + 1)
    for epoch in range(sizes.late_epochs):
        rule = fitter.mean.as_rule(_WATCHED_STOP)
        real = [
            e for case in _shared["choices"][choice] for e in watch(case, rule, rng)
        ]
        # With a larger share of real scenes, the rule learns them by heart.
        examples = real + _shared["sets"][0] + _shared["sets"][1]
        fitter.epoch(examples, (rates[epoch], rates[epoch + 1]), rng)
    return fitter.mean
