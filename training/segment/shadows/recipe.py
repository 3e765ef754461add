"""Draw shadows and dark things, and fit the shadow detector."""

import multiprocessing
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from scipy.special import expit
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from skimage_linseg._base.unet import UNet
from skimage_linseg._base.weights import Weights
from skimage_linseg._segment.model.boundary import MAP_NAMES
from skimage_linseg._segment.pixels.shadows.features import FEATURE_NAMES

from ...parallel import WORKERS, Schedule, fit_together
from ...recipe import Job, Recipe
from ...scenes.chance import Random
from ...unet import TorchUNet
from .examples import Example, Sources, example

_WIDTHS = 16, 32, 32, 48, 48
_EACH = 8  # examples that a worker takes in a step
# A processor with these instructions fits in half precision, nearly twice as fast.
_HAS_BFLOAT16 = torch.cpu.get_capabilities().get("avx512_bf16", False)

_HELD_OUT = 13  # one photograph or render in so many

#: What forked workers read. Pickling it for each task would take longer than the task.
_shared: dict[str, Sources] = {}


class ShadowSizes(NamedTuple):
    examples: int = 18_400
    trials: int = 460  # examples from what is held out
    steps: int = 15_000
    renders: int = 500
    side: int = 380  # of a render, in pixels


_TINY = ShadowSizes(23, 2, 2, 2, 48)


def fit_shadows(job: Job) -> Weights:
    sizes = _TINY if job.tiny else ShadowSizes()
    sources = Sources.read(job.data, job.cache, sizes.renders, sizes.side)
    fitting, held_out = sources.split(_HELD_OUT)
    examples = _examples(fitting, range(sizes.examples))
    network = TorchUNet(len(examples[0].features), _WIDTHS, last_side=3)
    fit(network, examples, sizes.steps, job.seed)
    report(
        network,
        _examples(held_out, range(sizes.examples, sizes.examples + sizes.trials)),
    )
    return network.weights()


def report(network: TorchUNet, examples: list[Example]) -> None:
    """Print the share of the variance of each target that the network explains."""
    detector = UNet(network.weights())
    found = expit(
        [detector.outputs(x.features.astype("f4"), len(MAP_NAMES)) for x in examples]
    )
    _, targets, weights = (np.array(x, "f4") for x in zip(*examples, strict=True))
    for index, name in enumerate(MAP_NAMES):
        true, own = targets[:, index], weights[:, index]
        errors = found[:, index] - true, true - np.average(true, weights=own)
        left, whole = (np.average(x**2, weights=own) for x in errors)
        print(f"Held out, {name}: R² = {1 - left / (whole + 1e-9):.3f}")


def fit(network: TorchUNet, examples: list[Example], steps: int, seed: int) -> None:
    def gradients(worker: int) -> Iterator[None]:
        rng = np.random.default_rng([seed, worker])
        while True:
            chosen = rng.integers(len(examples), size=_EACH)
            features, values, weights = _turned([examples[i] for i in chosen], rng)
            with torch.autocast("cpu", enabled=_HAS_BFLOAT16):
                logits = network.outputs(features, len(MAP_NAMES)).float()
            (10 * binary_cross_entropy_with_logits(logits, values, weights)).backward()
            yield

    weights = list(network.matrices.values()), list(network.biases.values())
    schedule = Schedule(steps, rate=4e-3, warming=50, longest=2)
    fit_together(*weights, gradients, schedule, WORKERS, seed)


def _examples(sources: Sources, indices: range) -> list[Example]:
    _shared["sources"] = sources
    # Mitsuba keeps every kernel that it compiles, so workers are renewed.
    with multiprocessing.get_context("fork").Pool(WORKERS, maxtasksperchild=10) as pool:
        return list(pool.imap(_example, indices, 23))


def _example(index: int) -> Example:
    return example(index, _shared["sources"])


def _turned(examples: list[Example], rng: Random) -> list[Tensor]:
    """Return a batch, mirrored and turned at random. No feature has a direction."""
    parts = [torch.from_numpy(np.array(x)) for x in zip(*examples, strict=True)]
    flips = [axis for axis in (2, 3) if rng.random() < 0.5]
    other = int(rng.integers(2, 4))
    parts = [x.flip(flips).transpose(2, other) for x in parts]
    return [x.contiguous(memory_format=torch.channels_last).float() for x in parts]


RECIPE = Recipe(
    fit_shadows,
    FEATURE_NAMES,
    ("bsds500-fit", "clothes-fit", "shadows-fit", "textures"),
)
