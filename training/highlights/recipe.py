"""Draw scenes whose gloss is known, and fit the network of remove_highlights."""

import multiprocessing
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import torch

from skimage_linseg import linear_colour_segmentation
from skimage_linseg._base.input.forms import as_picture
from skimage_linseg._base.weights import Weights
from skimage_linseg._highlights.features import FEATURE_NAMES, GlossFeatures
from skimage_linseg._highlights.light import WHITE_LIGHT
from skimage_linseg._highlights.reduced import Reduced
from skimage_linseg._highlights.removal import scale_of
from skimage_linseg._segment.pipeline.options import Options

from ..parallel import WORKERS, Schedule, fit_together
from ..recipe import Job, Recipe
from ..scenes.chance import Array
from .network import GlossBatch, TorchGlossNetwork
from .scenes import pair

_SCENES, _STEPS = 13_000, 20_000
_EACH = 4  # scenes that a worker takes in a step
# A squared error, with white at 1. An error far below this is as good as none.
_FLOOR = 3e-5
_HELD_OUT = 31  # one scene in so many, which must not keep step with the styles

Sample = tuple[Array, ...]


def fit_gloss(job: Job) -> Weights:
    scenes, steps = (8, 2) if job.tiny else (_SCENES, _STEPS)
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        drawn = pool.imap(partial(sample, data=job.data), range(scenes), 20)
        samples = list(filter(None, drawn))
    network = TorchGlossNetwork(len(samples[0][0]))
    fit(network, [x for i, x in enumerate(samples) if i % _HELD_OUT], steps, job.seed)
    with torch.no_grad():
        batches = (as_batch([x]) for x in samples[::_HELD_OUT])
        errors = [
            [float(_errors(y, x)) for y in (x.glossy, network(x))] for x in batches
        ]
    before, after = -10 * np.log10(np.add(errors, _FLOOR)).mean(axis=0)
    print(f"Held out: {before:.2f} dB as they are, and {after:.2f} dB without gloss")
    return network.as_network().weights


def sample(index: int, data: Path) -> Sample | None:
    """Return a scene's features and its pixels, or None if it has no colour."""
    glossy, matte = pair(index, data)
    if (scale := scale_of(picture := as_picture(glossy), Options.checked(), 1)) is None:
        return None
    reduced = Reduced.of(picture, scale, linear_colour_segmentation(glossy))
    pixels = (scale.light_of(as_picture(x[::2, ::2])) for x in (glossy, matte))
    return tuple(
        x.astype("f2") for x in (*GlossFeatures.of(reduced, WHITE_LIGHT), *pixels)
    )


def as_batch(samples: list[Sample]) -> GlossBatch:
    parts = [torch.from_numpy(np.array(x)).float() for x in zip(*samples, strict=True)]
    return GlossBatch(
        parts[0].contiguous(memory_format=torch.channels_last), *parts[1:]
    )


def fit(
    network: TorchGlossNetwork, samples: list[Sample], steps: int, seed: int
) -> None:
    def gradients(worker: int) -> Iterator[None]:
        rng = np.random.default_rng([seed, worker])
        while True:
            chosen = rng.integers(len(samples), size=_EACH)
            batch = as_batch([samples[i] for i in chosen])
            if rng.random() < 0.5:
                batch = GlossBatch(*(x.transpose(2, 3) for x in batch))
            (_errors(network(batch), batch) + _FLOOR).log().mean().backward()
            yield

    weights = list(network.matrices.values()), list(network.biases.values())
    schedule = Schedule(steps, rate=3e-3, warming=100, longest=2)
    fit_together(*weights, gradients, schedule, WORKERS, seed)


def _errors(found: torch.Tensor, batch: GlossBatch) -> torch.Tensor:
    return (found - batch.matte).square().mean((1, 2, 3))


RECIPE = Recipe(fit_gloss, FEATURE_NAMES, ("bsds500-fit", "textures"))
