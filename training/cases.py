"""Scenes reduced to their first regions, with the truth that each one holds."""

from dataclasses import replace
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
from .scenes.chance import Array, Random, log_uniform
from .scenes.drawings import drawing
from .scenes.glints import glinting
from .scenes.render import cached_render
from .scenes.sets import is_still_life
from .scenes.thin import thin_scene

_SEED = 30_000
_IN_BANDS = 0.03  # the share of scenes that get other bands than RGB
_FOREIGN = 0.06  # the share that start from other people's superpixels
_EVERYDAY_AREAS, _LABORATORY_AREAS = (7e4, 4e5), (5e4, 1.2e6)  # pixels


class Case(NamedTuple):
    regions: Regions
    context: Context
    #: For each opinion of the truth, the pixels of each region in each true segment.
    overlaps: list[sparse.coo_array]
    source: str = "drawn"
    #: A true segment that only means "everything else", or 0.
    rest: int = 0


def rendered(
    index: int, counts: tuple[int, int], side: int, textures: Path, cache: Path
) -> list[Case]:
    render = cached_render(index, textures, cache, side)
    rng = np.random.default_rng([_SEED, 0, index])
    count = counts[0] if is_still_life(index) else counts[1]
    cases = (_varied(photograph(render, rng), rng) for _ in range(count))
    return [case._replace(source="rendered") for case in cases]


def drawn(index: int, textures: Path) -> list[Case]:
    return [_varied(drawing(index, textures), np.random.default_rng([_SEED, 1, index]))]


def thin(index: int, textures: Path) -> list[Case]:
    # Superpixels would lose these things, so all start from our own regions.
    return [reduce(thin_scene(index, textures))._replace(source="thin")]


def glints(index: int) -> list[Case]:
    scene, regions = glinting(index)
    return [reduce(scene, None if index % 3 else regions)._replace(source="glints")]


def laboratory(numbered: tuple[int, Scene], count: int) -> list[Case]:
    """The paper's scenes. All that their labellers left alone is one segment."""
    number, scene = numbered
    rng = np.random.default_rng([_SEED, 2, number])
    rim = np.concatenate(
        [scene.truth[[0, -1]].ravel(), scene.truth[:, [0, -1]].ravel()]
    )
    copies = (
        alter.real_variant(scene, i, _LABORATORY_AREAS, rng) for i in range(count)
    )
    rest = int(np.bincount(rim).argmax())
    return [_varied(x, rng)._replace(source="laboratory", rest=rest) for x in copies]


def berkeley(numbered: tuple[int, tuple[Array, list[Array]]], count: int) -> list[Case]:
    number, (image, truths) = numbered
    rng = np.random.default_rng([_SEED, 3, number])
    # One truth that is split wherever anyone's is can be cropped and resized for all.
    joint = np.ravel_multi_index(truths, [int(truth.max()) + 1 for truth in truths])
    _, places, joint = np.unique(joint, return_index=True, return_inverse=True)
    opinions = [np.append(0, truth.ravel()[places]) for truth in truths]
    scene = Scene(image, joint.reshape(image.shape[:2]) + 1)
    copies = (alter.real_variant(scene, i, _EVERYDAY_AREAS, rng) for i in range(count))
    return [_varied(x, rng, opinions)._replace(source="berkeley") for x in copies]


def clothes(numbered: tuple[int, Scene], count: int) -> list[Case]:
    """Street photographs. What is not labelled is at least not the person."""
    number, scene = numbered
    rng = np.random.default_rng([_SEED, 4, number])
    scene = replace(scene, truth=scene.truth.astype(np.int32) + 1)
    copies = (alter.real_variant(scene, i, _EVERYDAY_AREAS, rng) for i in range(count))
    return [_varied(x, rng)._replace(source="clothes", rest=1) for x in copies]


def _varied(scene: Scene, rng: Random, opinions: list[Array] | None = None) -> Case:
    labels = None
    if (draw := rng.random()) < _IN_BANDS and opinions is None:
        scene = alter.in_bands(scene, rng)
    elif draw > 1 - _FOREIGN / 4:
        labels = felzenszwalb(scene.image, log_uniform(rng, 30, 150), 0.7, 30)
    elif draw > 1 - _FOREIGN:
        count = int(log_uniform(rng, 100, 1200))
        labels = slic(scene.image, count, max_num_iter=5, start_label=0)
    return reduce(scene, labels, opinions)


def reduce(
    scene: Scene, labels: Array | None = None, opinions: list[Array] | None = None
) -> Case:
    """Run the pixel stage, or else measure the given labels, which count from 0.

    Each of `opinions` maps the scene's truth to one person's.
    """
    options = Options.checked()
    picture = as_picture(scene.image, alpha=False)
    source = InMemory(picture, workers=1)
    plan = pipeline.prepare(source, options)
    if labels is None:
        leaves = source.merge_pixels(plan)
        regions, labels = leaves.regions, source.positions(leaves)
    else:
        regions = measure_labels(plan.whole_window(picture), labels.astype("i4"), plan)
    known = scene.truth > 0
    ones = np.ones(np.count_nonzero(known), np.float32)
    segments = int(scene.truth.max()) + 1
    shared = sparse.coo_array(
        (ones, (labels[known], scene.truth[known])), (len(regions.moments), segments)
    )
    shared = shared.tocsr().tocoo()
    overlaps = [
        sparse.coo_array((shared.data, (shared.row, opinion[shared.col])))
        for opinion in opinions or [np.arange(segments)]
        if shared.nnz
    ]
    return Case(regions, pipeline.start_graph(regions, plan, options).context, overlaps)
