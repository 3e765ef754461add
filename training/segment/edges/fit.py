"""Fit the classifier: first without the paper's scenes, then with them.

The examples are rollouts of the classifier so far, as in `rollouts`.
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
from skimage_linseg._segment.methods.adaptive.rounds import EdgeScorer
from skimage_linseg.evaluation import Scene

from ...parallel import WORKERS
from ...scenes.chance import Random
from ...scenes.shadows import read_pairs
from . import graphs
from .graphs import LabelledGraph
from .network import Fitter, TorchEdgeClassifier, as_batch, mean_of
from .rollouts import TrainingRound, by_colour, roll_out

_RATE, _LATE_RATE = 4e-3, 1e-3
_REPLAYED = 4  # sets of examples that one epoch goes through


class _Stage(NamedTuple):
    #: The graphs that are rolled out from each source, over `EdgeSizes.rollouts`.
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
        "grounds": 0.1,
        "shaded": 0.05,
        "real shadows": 0.04,
    },
    {},
)
# The paper's scenes teach it to swallow things, so what it might lose counts more.
_SECOND = _Stage(
    _FIRST.shares | {"charts": 0.06, "farms": 0.05},
    {"thin": 2.6, "rendered": 1.7, "charts": 2.5, "printed": 1.5, "farms": 2.6},
)
# With more of them, it learns them by heart.
_LABORATORY_SHARE = 0.2

Sources = dict[str, list[LabelledGraph]]


class EdgeSizes(NamedTuple):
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
    grounds: int = 1200
    everyday: int | None = None  # photographs read from each folder
    copies: tuple[int, int, int] = (16, 3, 20)  # Berkeley, clothes, the paper's
    shaded: tuple[int, int] = (3, 5)  # copies with drawn shadows, and of real ones
    rollouts: int = 2000  # graphs in one set of examples
    epochs: int = 11
    late_epochs: int = 5
    late_runs: int = 2  # whose weights are averaged


TINY = EdgeSizes(2, 48, (2, 2), 14, 3, 2, 2, 12, 3, 2, 1, (2, 2, 2), (1, 2), 24, 2, 1)

#: What forked workers read. Pickling it for each task would take longer than the task.
_shared: dict[str, Any] = {}


def make_graphs(
    data: Path, scenes: Sequence[Scene], cache: Path, sizes: EdgeSizes
) -> tuple[Sources, list[list[LabelledGraph]]]:
    """Return the graphs of each source, and those of each of the paper's scenes."""
    textures = data / "textures"
    render = partial(
        graphs.rendered,
        counts=sizes.photographs,
        side=sizes.side,
        textures=textures,
        cache=cache,
    )
    berkeley = list(enumerate(read_bsds(data / "bsds500-fit")[: sizes.everyday]))
    jobs = {
        "rendered": (render, range(sizes.renders)),
        "drawn": (partial(graphs.drawn, textures=textures), range(sizes.drawings)),
        "printed": (partial(graphs.prints, textures=textures), range(sizes.prints)),
        "charts": (partial(graphs.charts, textures=textures), range(sizes.charts)),
        "farms": (graphs.farms, range(sizes.farms)),
        "thin": (partial(graphs.thin, textures=textures), range(sizes.thin)),
        "berkeley": (partial(graphs.berkeley, count=sizes.copies[0]), berkeley),
        "clothes": (
            partial(graphs.clothes, count=sizes.copies[1]),
            enumerate(read_labelled(data / "clothes-fit")[: sizes.everyday]),
        ),
        "glints": (graphs.glints, range(sizes.glints)),
        "grounds": (partial(graphs.grounds, textures=textures), range(sizes.grounds)),
        "shaded": (
            partial(graphs.shaded_berkeley, count=sizes.shaded[0], textures=textures),
            berkeley,
        ),
        "real shadows": (
            partial(graphs.real_shadows, count=sizes.shaded[1]),
            enumerate(read_pairs(data / "shadows-fit")[: sizes.everyday]),
        ),
    }
    # Mitsuba keeps every kernel that it compiles, so workers are renewed.
    with multiprocessing.get_context("fork").Pool(WORKERS, maxtasksperchild=10) as pool:
        sources = {name: list(chain(*pool.map(*job, 5))) for name, job in jobs.items()}
        laboratory = partial(graphs.laboratory, count=sizes.copies[2])
        return sources, pool.map(laboratory, enumerate(scenes), 1)


def fit_first(sources: Sources, sizes: EdgeSizes, seed: int) -> TorchEdgeClassifier:
    """Fit from nothing. While an epoch runs, a worker gathers the next examples."""
    _shared.update(sources=sources, seed=seed)
    rng = np.random.default_rng([seed, 0])
    rates = np.linspace(_RATE, _LATE_RATE, sizes.epochs + 1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        sets = [_roll_out_some(by_colour, sizes.rollouts // 5, _FIRST, 0)]
        fitter = Fitter(TorchEdgeClassifier(as_batch(sets[0][::10])))
        fitter.epoch(sets[0], (_RATE, _RATE), rng)
        for epoch in range(sizes.epochs):
            scorer = fitter.mean.as_classifier().smoothed_logits
            task = scorer, sizes.rollouts, _FIRST, epoch + 1
            coming = pool.apply_async(_roll_out_some, task)
            examples = list(chain(*sets))
            loss = fitter.epoch(examples, (rates[epoch], rates[epoch + 1]), rng)
            sets = [*sets, coming.get()][-_REPLAYED:]
            print(f"Epoch {epoch + 1} of {sizes.epochs}: loss {loss:.4f}", flush=True)
    return fitter.mean


def fine_tune(
    start: TorchEdgeClassifier,
    choices: list[list[LabelledGraph]],
    sizes: EdgeSizes,
    seed: int,
) -> list[TorchEdgeClassifier]:
    """Go on from the first stage with each choice of the paper's scenes."""
    _shared.update(choices=choices, seed=seed)
    scorer, runs = start.as_classifier().smoothed_logits, sizes.late_runs
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        roll_out_some = partial(_roll_out_some, scorer, sizes.rollouts, _SECOND)
        numbers = range(100, 100 + runs * sizes.late_epochs)
        _shared["sets"] = pool.map(roll_out_some, numbers, 1)
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        tasks = product(range(len(choices)), range(runs))
        networks = pool.starmap(partial(_go_on, start, sizes), tasks, 1)
    return [mean_of(networks[i : i + runs]) for i in range(0, len(networks), runs)]


def _roll_out_some(
    scorer: EdgeScorer, count: int, stage: _Stage, number: int
) -> list[TrainingRound]:
    """Return a set of examples, from a random choice of each source's graphs."""
    rng = np.random.default_rng([_shared["seed"], 1, number])
    return [
        example._replace(loss_weights=example.loss_weights * stage.weights.get(name, 1))
        for name, share in stage.shares.items()
        for example in _roll_out_among(
            _shared["sources"][name], share * count, scorer, rng
        )
    ]


def _roll_out_among(
    own: list[LabelledGraph], count: float, scorer: EdgeScorer, rng: Random
) -> list[TrainingRound]:
    chosen = rng.permutation(len(own))[: math.ceil(count)]
    return [example for i in chosen for example in roll_out(own[i], scorer, rng)]


def _go_on(
    start: TorchEdgeClassifier, sizes: EdgeSizes, choice: int, run: int
) -> TorchEdgeClassifier:
    """Fine-tune once, on the other sources and on one choice of the paper's scenes."""
    fitter, rng = Fitter(start), np.random.default_rng([_shared["seed"], 2, run])
    torch.manual_seed(rng.integers(2**32))
    rates = np.linspace(_LATE_RATE, 0, sizes.late_epochs + 1)
    for epoch, others in enumerate(_shared["sets"][run :: sizes.late_runs]):
        scorer = fitter.mean.as_classifier().smoothed_logits
        count = _LABORATORY_SHARE * sizes.rollouts
        real = _roll_out_among(_shared["choices"][choice], count, scorer, rng)
        fitter.epoch(real + others, (rates[epoch], rates[epoch + 1]), rng)
    return fitter.mean
