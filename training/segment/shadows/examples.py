"""The detector's examples: scenes of every source, as features and targets by cell."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from benchmarks.scenes import read_bsds, read_labelled
from skimage_linseg._base.input.forms import as_picture
from skimage_linseg._base.input.levels import find_levels
from skimage_linseg._base.input.survey import survey
from skimage_linseg._segment.pixels.shadows.detector import describe
from skimage_linseg._segment.pixels.shadows.thumbnail import CELL
from skimage_linseg.evaluation import Scene

from ...scenes import alter, shadows
from ...scenes.chance import Array, Random, blur, log_uniform
from ...scenes.charts import chart
from ...scenes.drawings import drawing
from ...scenes.opinions import joint_truth, with_new_label
from ...scenes.prints import printed
from ...scenes.render import cached_render
from ...scenes.thin import thin_scene
from .targets import Targets, like_daylight_shade, ramp, slope, targets

_SIDE = 80  # cells of an example
_SEED = 80_000
_FIRST_DRAWING = 100_000  # the edge classifier is fitted on earlier ones

Labelled = tuple[Array, Targets]


class Example(NamedTuple):
    """Planes of cells. A smaller scene is padded with cells of no weight."""

    features: Array
    targets: Array
    weights: Array


class Sources(NamedTuple):
    """What examples are made from."""

    berkeley: list[tuple[Scene, list[Array]]]
    clothes: list[Scene]
    pairs: list[shadows.Pair]
    renders: list[int]
    textures: Path
    cache: Path
    side: int  # of a render, in pixels

    @classmethod
    def read(cls, data: Path, cache: Path, renders: int, side: int) -> "Sources":
        return cls(
            [joint_truth(*x) for x in read_bsds(data / "bsds500-fit")],
            read_labelled(data / "clothes-fit"),
            shadows.read_pairs(data / "shadows-fit"),
            list(range(renders)),
            data / "textures",
            cache,
            side,
        )

    def split(self, every: int) -> tuple["Sources", "Sources"]:
        """Return the sources to fit on, and one photograph or render in so many."""

        def part(held_out: bool) -> "Sources":
            lists = [
                [x for i, x in enumerate(own) if (i % every == 0) == held_out]
                for own in self[:4]
            ]
            return Sources(*lists, *self[4:])

        return part(False), part(True)


def example(index: int, sources: Sources) -> Example:
    """Return one of an endless series."""
    rng = np.random.default_rng([_SEED, index])
    image, found = _MAKERS[index % len(_MAKERS)](sources, rng)
    planes = np.dstack([*(found.values * found.weights), *found.weights])
    if rng.random() < 0.2:  # as the thumbnail of a large image, which skips pixels
        factor = rng.uniform(0.55, 1)
        image, planes = (
            cv2.resize(x, None, None, factor, factor, cv2.INTER_NEAREST)
            for x in (image, planes)
        )
    shape = np.array(image.shape[:2])
    cells = np.minimum(shape // CELL, _SIDE)
    top, left = rng.integers(0, shape - CELL * cells + 1)
    crop = np.s_[top : top + CELL * cells[0], left : left + CELL * cells[1]]
    planes = cv2.resize(planes[crop], cells[::-1], interpolation=cv2.INTER_AREA)
    margins = (0, 0), *((0, _SIDE - count) for count in cells)
    products, weights = np.split(np.pad(np.moveaxis(planes, -1, 0), margins), 2)
    picture = as_picture(image[crop])
    levels = find_levels(survey(picture), image.dtype, None, estimate=True)
    features = np.pad(describe(picture, levels), margins, "edge")
    parts = features, products / (weights + 1e-6), weights
    return Example(*(x.astype(np.float16) for x in parts))


def _labelled(shaded: shadows.Shaded, unshaded: float, whole: float) -> Labelled:
    scene, shade = shaded
    return scene.image, targets(scene.image, shade, [scene.truth], unshaded, whole)


def _perhaps_shaded(
    scene: Scene, chance: float, sources: Sources, rng: Random
) -> shadows.Shaded:
    if rng.random() < chance:
        return shadows.shaded_photograph(scene, sources.textures, rng)
    return shadows.Shaded(scene, np.zeros(scene.truth.shape, np.float32))


def _ground(sources: Sources, rng: Random) -> Labelled:
    return _labelled(shadows.shaded_ground((320, 320), sources.textures, rng), 1, 1)


def _render(sources: Sources, rng: Random) -> Labelled:
    index = int(rng.choice(sources.renders))
    render = cached_render(index, sources.textures, sources.cache, sources.side)
    # Its ambient light has soft shadows too.
    return _labelled(shadows.shaded_render(render, rng), 0.3, 1)


def _berkeley(sources: Sources, rng: Random) -> Labelled:
    scene, opinions = sources.berkeley[rng.integers(len(sources.berkeley))]
    if rng.random() < 0.2:
        scene = alter.recoloured(scene, rng)
    else:
        scene = alter.retaken(alter.resized(scene, log_uniform(rng, 0.9, 1.4)), rng)
    opinions = with_new_label(opinions, scene.truth.max() + 1)
    scene, shade = _perhaps_shaded(scene, 0.7, sources, rng)
    truths = [opinion[scene.truth] for opinion in opinions]
    found = targets(scene.image, shade, truths, 0.3, 1)
    # The photograph has shadows of its own, and people have outlined some of them.
    doubt = like_daylight_shade(scene.image) * (1 - found.values[0])
    found.weights[0] *= 1 - doubt * (0.9 - 0.4 * found.values[1] ** 2)
    return scene.image, found


def _on_a_drawn_ground(sources: Sources, rng: Random) -> Labelled:
    """Real things, so that a plain ground does not make every edge a shadow's."""
    if rng.random() < 0.35:
        scene = sources.clothes[rng.integers(len(sources.clothes))]
        scene = alter.resized(scene, log_uniform(rng, 0.45, 0.8))
        replaced = scene.truth == 0
    else:
        scene, opinions = sources.berkeley[rng.integers(len(sources.berkeley))]
        scene = Scene(scene.image, opinions[rng.integers(len(opinions))][scene.truth])
        scene = alter.resized(scene, rng.uniform(1, 1.2))
        rim = scene.truth[len(scene.truth) // 2 :, [0, -1]]
        replaced = np.isin(scene.truth, rng.choice([*rim.flat, *scene.truth[-1]], 3))
    shaded = shadows.regrounded(scene, replaced, sources.textures, rng)
    return _labelled(shaded, 0.3, 1)


def _clothes(sources: Sources, rng: Random) -> Labelled:
    scene = sources.clothes[rng.integers(len(sources.clothes))]
    scene = alter.real_variant(scene, 1, (1.5e5, 4e5), rng)
    scene = Scene(scene.image, scene.truth + 1)
    shaded = _perhaps_shaded(scene, 0.4, sources, rng)
    image, found = _labelled(shaded, 0.1, 1)
    # Nobody outlined what is behind the person.
    found.weights[1] *= np.maximum(found.values.max(axis=0), shaded.scene.truth > 1)
    return image, found


def _flat(sources: Sources, rng: Random) -> Labelled:
    """Plants, print, charts and other things that must not be taken for shadows."""
    draw = rng.choice([thin_scene] * 4 + [drawing, drawing, printed, chart])
    scene = draw(_FIRST_DRAWING + int(rng.integers(2**20)), sources.textures)
    if scene.image.shape[2] != 3:  # some fields have other bands
        return _flat(sources, rng)
    return _labelled(_perhaps_shaded(scene, 0.25, sources, rng), 0.15, 1)


def _resized_pair(sources: Sources, rng: Random) -> shadows.Pair:
    pair = sources.pairs[rng.integers(len(sources.pairs))]
    factor = np.sqrt(log_uniform(rng, 1.1e5, 3.5e5) / pair.free[..., 0].size)
    size = [round(factor * side) for side in pair.free.shape[1::-1]]
    return shadows.Pair(
        *(cv2.resize(x, size, interpolation=cv2.INTER_AREA) for x in pair)
    )


def _real(sources: Sources, rng: Random) -> Labelled:
    pair = _resized_pair(sources, rng)
    shade = shadows.shade_of(pair)
    image = (shadows.varied_pair(pair, rng) if rng.random() < 0.75 else pair).shaded
    found = targets(image, shade, [np.ones(shade.shape)], 0.7, 0)
    # The two were not taken at once, so only a large and clear difference is a shadow.
    smooth, near = blur(shade, 3), np.ones((21, 21), np.uint8)
    fall = cv2.morphologyEx(smooth, cv2.MORPH_GRADIENT, near)
    own = slope(np.log(shadows.linear(pair.free).mean(axis=-1) + 2e-3))
    sure = ramp(fall, (0.25, 0.5)) * ramp(slope(shade) / (own + 1e-4), (0.8, 2))
    found.weights[1] *= sure
    found.values[0] *= sure
    return image, found


def _drawn_on_real(sources: Sources, rng: Random) -> Labelled:
    free = _resized_pair(sources, rng).free
    scene = alter.recoloured(Scene(free, np.ones(free.shape[:2], np.int32)), rng)
    return _labelled(shadows.shaded_photograph(scene, sources.textures, rng), 0.7, 0)


_MAKERS = (
    [_ground, _berkeley] * 5
    + [_on_a_drawn_ground, _real, _render] * 3
    + [_flat, _flat, _clothes, _drawn_on_real]
)
