"""Scenes reduced to their first regions, with the truth that each one holds."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from skimage.segmentation import felzenszwalb, slic

from skimage_linseg._api import pipeline
from skimage_linseg._api.options import Options
from skimage_linseg._graph.state import Context
from skimage_linseg._input.forms import as_picture
from skimage_linseg._pixels.exact import measure_labels
from skimage_linseg._pixels.source import InMemory
from skimage_linseg._regions.tables import Regions
from skimage_linseg.evaluation import Scene

from .scenes import alter
from .scenes.camera import photograph
from .scenes.chance import Random, log_uniform
from .scenes.drawings import drawing
from .scenes.render import cached_render

_SEED = 30_000
_IN_BANDS = 0.03  # the share of scenes that get other bands than RGB
_FOREIGN = 0.06  # the share that start from other people's superpixels


class Case(NamedTuple):
    regions: Regions
    context: Context
    overlaps: sparse.coo_array  # pixels of each region in each true segment


def rendered(
    index: int, count: int, side: int, textures: Path, cache: Path
) -> list[Case]:
    render = cached_render(index, textures, cache, side)
    rng = np.random.default_rng([_SEED, 0, index])
    return [_varied(photograph(render, rng), rng) for _ in range(count)]


def drawn(index: int, textures: Path) -> list[Case]:
    return [_varied(drawing(index, textures), np.random.default_rng([_SEED, 1, index]))]


def real(numbered: tuple[int, Scene], count: int) -> list[Case]:
    rng = np.random.default_rng([_SEED, 2, numbered[0]])
    return [_varied(alter.real_variant(numbered[1], i, rng), rng) for i in range(count)]


def _varied(scene: Scene, rng: Random) -> Case:
    if (draw := rng.random()) < _IN_BANDS:
        return reduce(alter.in_bands(scene, rng))
    if draw > 1 - _FOREIGN / 4:
        return reduce(
            scene, felzenszwalb(scene.image, log_uniform(rng, 30, 150), 0.7, 30)
        )
    if draw > 1 - _FOREIGN:
        count = int(log_uniform(rng, 100, 1200))
        return reduce(scene, slic(scene.image, count, max_num_iter=5, start_label=0))
    return reduce(scene)


def reduce(scene: Scene, labels: np.ndarray | None = None) -> Case:
    """Run the pixel stage, or else measure the given labels, which count from 0."""
    options = Options.checked()
    picture = as_picture(scene.image, alpha=False)
    source = InMemory(picture, workers=1)
    plan = pipeline.prepare(source, options)
    if labels is None:
        leaves = source.merge_pixels(plan)
        regions, labels = leaves.regions, source.positions(leaves)
    else:
        regions = measure_labels(plan.whole_window(picture), labels.astype("i4"), plan)
    shape = len(regions.moments), int(scene.truth.max()) + 1
    pairs = labels.astype(np.int64) * shape[1] + scene.truth
    overlaps = np.bincount(pairs.ravel(), minlength=shape[0] * shape[1]).reshape(shape)
    overlaps[:, 0] = 0  # not annotated
    context = pipeline.start_graph(regions, plan, options).context
    return Case(regions, context, sparse.coo_array(overlaps.astype(np.float32)))
