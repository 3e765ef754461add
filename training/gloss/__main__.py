"""Draw scenes whose gloss is known, and fit the network of remove_highlights to them.

DATA holds ``bsds500-fit`` and ``textures``, which serve as prints. No more is read.
"""

import argparse
import multiprocessing
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import torch

from skimage_linseg import linear_colour_segmentation
from skimage_linseg._api.highlights import scale_of
from skimage_linseg._api.options import Options
from skimage_linseg._gloss import network
from skimage_linseg._gloss.evidence import Evidence
from skimage_linseg._gloss.light import WHITE_LIGHT
from skimage_linseg._gloss.reduced import Reduced
from skimage_linseg._input.forms import as_picture

from ..scenes.chance import Array
from ..together import WORKERS, Schedule, fit_together
from .network import Batch, Trainee
from .scenes import pair

_FULL, _BRIEF = (13_000, 20_000), (7500, 6000)  # scenes and steps
_EACH = 4  # scenes that a worker takes in a step
# A squared error, with white at 1. An error far below this is as good as none.
_FLOOR = 3e-5
_HELD_OUT = 31  # one scene in so many, which must not keep step with the styles

Sample = tuple[Array, ...]


def main() -> None:
    parser = argparse.ArgumentParser("python -m training.gloss", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    choice = parser.add_mutually_exclusive_group().add_argument
    choice("--write", action="store_true", help="replace the package's network")
    choice("--tiny", action="store_true", help="only check that it runs")
    parser.add_argument(
        "--resume",
        action="store_true",
        help="go on from the package's network",
    )
    arguments = parser.parse_args()
    scenes, steps = (8, 2) if arguments.tiny else _BRIEF if arguments.resume else _FULL
    torch.set_num_threads(1)
    cv2.setNumThreads(0)
    with multiprocessing.get_context("fork").Pool(WORKERS) as pool:
        drawn = pool.imap(partial(sample, data=arguments.data), range(scenes), 20)
        samples = list(filter(None, drawn))
    torch.manual_seed(0)
    trainee = Trainee(len(samples[0][0]))
    if arguments.resume:
        trainee.resume(network.fitted_network())
    fit(trainee, [x for i, x in enumerate(samples) if i % _HELD_OUT], steps)
    with torch.no_grad():
        batches = (as_batch([x]) for x in samples[::_HELD_OUT])
        errors = [
            [float(_errors(y, x)) for y in (x.glossy, trainee(x))] for x in batches
        ]
    before, after = -10 * np.log10(np.add(errors, _FLOOR)).mean(axis=0)
    print(f"Held out: {before:.2f} dB as they are, and {after:.2f} dB without gloss")
    if arguments.write:
        path = Path(network.__file__).with_suffix(".npz")
        np.savez(path, **trainee.as_network().weights)


def sample(index: int, data: Path) -> Sample | None:
    glossy, matte = pair(index, data)
    if (scale := scale_of(picture := as_picture(glossy), Options.checked(), 1)) is None:
        return None
    reduced = Reduced.of(picture, scale, linear_colour_segmentation(glossy))
    pixels = (scale.light_of(as_picture(x[::2, ::2])) for x in (glossy, matte))
    return tuple(x.astype("f2") for x in (*Evidence.of(reduced, WHITE_LIGHT), *pixels))


def as_batch(samples: list[Sample]) -> Batch:
    parts = [torch.from_numpy(np.array(x)).float() for x in zip(*samples, strict=True)]
    return Batch(parts[0].contiguous(memory_format=torch.channels_last), *parts[1:])


def fit(trainee: Trainee, samples: list[Sample], steps: int) -> None:
    def lessons(worker: int) -> Iterator[None]:
        rng = np.random.default_rng(worker)
        while True:
            chosen = rng.integers(len(samples), size=_EACH)
            batch = as_batch([samples[i] for i in chosen])
            if rng.random() < 0.5:
                batch = Batch(*(x.transpose(2, 3) for x in batch))
            (_errors(trainee(batch), batch) + _FLOOR).log().mean().backward()
            yield

    weights = list(trainee.matrices.values()), list(trainee.biases.values())
    schedule = Schedule(steps, rate=3e-3, warming=100, longest=2)
    fit_together(*weights, lessons, schedule, WORKERS)


def _errors(found: torch.Tensor, batch: Batch) -> torch.Tensor:
    return (found - batch.matte).square().mean((1, 2, 3))


if __name__ == "__main__":
    main()
