"""Marked pictures reduced to their features, with the truth at some of their pixels."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from skimage_linseg._base.input.forms import as_picture
from skimage_linseg._base.input.markers import Marks, as_marks, places_among
from skimage_linseg._materials.examples import Examples, Summary
from skimage_linseg._materials.exposure import Exposure
from skimage_linseg._materials.features import Features
from skimage_linseg._materials.inputs import Inputs
from skimage_linseg._materials.model import FittedModel
from skimage_linseg._materials.network import MixtureNetwork
from skimage_linseg._materials.pixels import Pixels, Points
from skimage_linseg._materials.prepared import PreparedImage
from skimage_linseg._materials.sampling import stratified, subsample
from skimage_linseg.evaluation import Scene

from ..scenes import alter
from ..scenes.chance import Array, Random, log_uniform
from ..scenes.drawings import drawing
from ..scenes.photographs import photograph
from ..scenes.render import cached_render
from ..scenes.thin import thin_scene
from . import plain
from .batches import cached_batch, kind_of
from .lighting import relit
from .marking import marked
from .truths import by_a_colour_rule, joined, nearest_classes

_SEED = 50_000
_PIXELS, _POOL = 768, 20_000  # whose truth a task keeps, and that those are chosen from
_TWINS = 0.6  # the share of tasks that have two noisy copies
_MOST_CLASSES = 11
_AREAS = 7e4, 3e5  # of a real photograph, in pixels


class NoisyCopy(NamedTuple):
    """One copy of a picture."""

    features: Features
    scores: Array  # (models, classes, pixels): the logistic models' logits
    regions: Array  # of each pixel


class Task(NamedTuple):
    """One marked picture, with the true codes of a weighted sample of its pixels."""

    copies: list[NoisyCopy]  # which differ by noise alone
    truth: Array
    areas: Array  # that each pixel stands for, as a share of all that is annotated
    given: Array  # each class's marked share, which is right whatever is decided
    source: str


def task_of(
    scene: Scene,
    markers: Array | None,
    examples: FittedModel | None,
    rng: Random,
    source: str,
) -> list[Task]:
    """Return one task, or none if there is nothing to decide."""
    marks = None if markers is None or not markers.any() else as_marks(markers)
    if marks is None and examples is None:
        return []
    scenes = [scene]
    if rng.random() < _TWINS:
        sigma = rng.uniform(1, 2.5)
        scenes = [alter.noisy(scene, sigma, rng) for _ in range(2)]
    images = list(map(pixels_of, scenes))
    inputs = [_inputs(x, marks, examples) for x in images]
    names, truth = inputs[0].model.groups.names, scene.truth.ravel()
    known = np.isin(truth, names)
    free = known if markers is None else known & (markers.ravel() == 0)
    if len(names) < 2 or np.count_nonzero(free) < _PIXELS:
        return []
    given = np.bincount(places_among(names, truth[known & ~free]), minlength=len(names))
    places, whole = np.flatnonzero(free), np.count_nonzero(known)
    each = len(places) / whole / _POOL
    places = places[(stratified(np.array([_POOL]))[1] * len(places)).astype(int)]
    codes, first = places_among(names, truth[places]), images[0]
    sizes = first.superpixels.sizes[first.regions_at(places)]
    # Small classes and small regions are looked at more closely, and weigh less for it.
    interest = 1 / _POOL + 1 / sizes / np.sum(1 / sizes) / 2
    interest += 1.5 / (len(names) * np.bincount(codes)[codes])
    kept, drawn = subsample(0 * codes, interest, _PIXELS)
    places, copies = places[kept], []
    # Over an area a pixel's own noise evens out, so all copies get the first one's.
    points = first.at(places)
    stored = first.space.as_stored(points.colours)
    for found, own in zip(images, inputs, strict=True):
        to_stored = found.space.as_stored(np.eye(len(points.colours), dtype="f4"))
        colours = np.float32(np.linalg.pinv(to_stored) @ stored)
        regions = found.regions_at(places)
        scores = own.expert_logits(Points(colours, points.ridges, regions))
        features = own.features._replace(pairs=own.features.pairs.astype(np.float16))
        copies.append(NoisyCopy(features, np.float16(scores.clip(-1e3, 1e3)), regions))
    areas = np.float32(drawn / interest[kept] * each)
    return [Task(copies, codes[kept], areas, np.float32(given / whole), source)]


def by_strokes(scene: Scene, rng: Random, source: str, **manner: Any) -> list[Task]:
    """Return a task in which a scene is marked with strokes of its own."""
    return task_of(scene, marked(scene.truth, rng, rng, **manner), None, rng, source)


def by_examples(
    scenes: list[Scene],
    network: MixtureNetwork,
    rng: Random,
    source: str,
    **manner: Any,
) -> list[Task]:
    """The first of a batch, with the rest as their examples."""
    style, whole, samples, tasks = rng.integers(2**32), rng.random() < 0.45, [], []
    for scene in scenes[len(scenes) <= 3 :]:
        markers = scene.truth
        if not whole:
            markers = marked(scene.truth, np.random.default_rng(style), rng, **manner)
        samples.append(Summary.of(pixels_of(scene), as_marks(markers), network))
    for index, scene in enumerate(scenes[: 1 + (len(scenes) > 3)]):
        markers, others = None, samples.copy()
        if len(scenes) > 3:
            del others[index]
        if rng.random() < 0.15:  # things lie elsewhere, or fill the picture
            scene = _cropped(scene, rng)
        scene = relit(scene, rng)
        if rng.random() < 0.15:  # corrections, or a class that the examples lack
            markers = marked(scene.truth, rng, rng, most=2)
            markers *= (rng.random(256) < 0.6)[markers]
        name = f"{source}, {'masks' if whole else 'examples'}"
        tasks += task_of(scene, markers, Examples(others).model, rng, name)
    return tasks


def drawn_strokes(index: int, data: Path, cache: Path) -> list[Task]:
    rng, tasks = np.random.default_rng([_SEED, 0, index]), []
    scenes = cached_batch(index, data, cache)
    for scene in scenes[-1 - index % 2 :]:
        tasks += by_strokes(scene, rng, kind_of(index))
    if pair := nearest_classes(scenes[:1]):
        # One class has two looks, and perhaps only one of them is marked.
        kept, lost = rng.permutation(pair)
        markers = marked(scenes[0].truth, rng, rng)
        markers = joined(markers, kept if rng.random() < 0.25 else 0, lost)
        scene = Scene(scenes[0].image, joined(scenes[0].truth, kept, lost))
        tasks += task_of(scene, markers, None, rng, f"{kind_of(index)}, two looks")
    return tasks


def drawn_examples(
    index: int, data: Path, cache: Path, network: MixtureNetwork
) -> list[Task]:
    rng, scenes = (
        np.random.default_rng([_SEED, 1, index]),
        cached_batch(index, data, cache),
    )
    if rng.random() < 0.3 and (pair := nearest_classes(scenes)):
        scenes = [Scene(x.image, joined(x.truth, *pair)) for x in scenes]
    return by_examples(scenes, network, rng, kind_of(index))


def ruled(index: int, data: Path, cache: Path, network: MixtureNetwork) -> list[Task]:
    """The same batches, but with a truth that colour alone decides."""
    if kind_of(index) not in ("leaf", "mottle", "cover"):
        return []
    rng = np.random.default_rng([_SEED, 9, index])
    scenes = by_a_colour_rule(cached_batch(index, data, cache), rng)[::-1]
    source = f"{kind_of(index)}, by rule"
    return by_strokes(scenes[-1], rng, source) + by_examples(
        scenes, network, rng, source
    )


def spotted(index: int, data: Path, network: MixtureNetwork) -> list[Task]:
    rng, scenes = (
        np.random.default_rng([_SEED, 8, index]),
        plain.faint_spots(index, data),
    )
    tasks = by_strokes(scenes[-1], rng, "spots", fine=0.7)
    return tasks + by_examples(scenes, network, rng, "spots", fine=0.7)


def trays(index: int, data: Path, network: MixtureNetwork) -> list[Task]:
    rng, scenes = np.random.default_rng([_SEED, 10, index]), plain.trays(index, data)
    tasks = by_strokes(scenes[-1], rng, "trays", most=rng.choice([1, 1, 3]))
    if rng.random() < 0.15:
        scenes[0] = _cropped(scenes[0], rng, largest=0.15)
    return tasks + by_examples(scenes, network, rng, "trays", most=2)


def alike(index: int, data: Path) -> list[Task]:
    rng, scene = (
        np.random.default_rng([_SEED, 7, index]),
        plain.look_alikes(index, data),
    )
    return by_strokes(scene, rng, "look-alikes", most=rng.choice([1, 1, 3]), fine=0.4)


def rendered(index: int, count: int, side: int, data: Path, cache: Path) -> list[Task]:
    render = cached_render(index, data / "textures", cache, side)
    rng = np.random.default_rng([_SEED, 2, index])
    scenes = (photograph(render, rng) for _ in range(count))
    return [task for scene in scenes for task in _by_pieces(scene, rng, "rendered")]


def drawings(index: int, data: Path) -> list[Task]:
    scene = (drawing, thin_scene)[index % 2](index // 2, data / "textures")
    return _by_pieces(scene, np.random.default_rng([_SEED, 3, index]), "drawings")


def berkeley(numbered: tuple[int, tuple[Array, list[Array]]], count: int) -> list[Task]:
    (number, (image, truths)), tasks = numbered, []
    rng = np.random.default_rng([_SEED, 4, number])
    for index in range(count):
        scene = Scene(image, truths[rng.integers(len(truths))])
        scene = alter.real_variant(scene, index, _AREAS, rng)
        tasks += _by_pieces(scene, rng, "berkeley")
    return tasks


def clothes(numbered: tuple[int, Scene], count: int) -> list[Task]:
    (number, scene), tasks = numbered, []
    rng = np.random.default_rng([_SEED, 5, number])
    for index in range(count):
        copy = alter.real_variant(scene, index, _AREAS, rng)
        tasks += _by_pieces(copy, rng, "clothes")
    return tasks


def people(numbered: tuple[int, list[Scene]], network: MixtureNetwork) -> list[Task]:
    """Street photographs as a batch, in which the class is the whole person."""
    number, scenes = numbered
    rng = np.random.default_rng([_SEED, 6, number])
    scenes = [alter.real_variant(scene, 1, _AREAS, rng) for scene in scenes]
    scenes = [Scene(x.image, np.uint8(1 + (x.truth > 0))) for x in scenes]
    return by_examples(scenes, network, rng, "people")


def _by_pieces(scene: Scene, rng: Random, source: str) -> list[Task]:
    """Each segment is a class. If there are too many, the others do not count."""
    areas = np.bincount(scene.truth.ravel())[1:]
    if np.count_nonzero(areas) < 3:  # which would teach that one stroke means one piece
        return []
    order = np.argsort(-(areas**0.3) * rng.uniform(0.2, 1, len(areas)))
    kept = order[: min(rng.integers(4, _MOST_CLASSES + 1), np.count_nonzero(areas))]
    numbers = np.zeros(1 + len(areas), np.uint8)
    numbers[1 + kept] = 1 + np.arange(len(kept))
    most = rng.choice([1, 1, 3])
    return by_strokes(Scene(scene.image, numbers[scene.truth]), rng, source, most=most)


def _cropped(scene: Scene, rng: Random, largest: float = 0.45) -> Scene:
    """Close up on any of its classes."""
    places = np.argwhere(scene.truth == rng.choice(np.unique(scene.truth)))
    half = np.array(scene.truth.shape) * log_uniform(rng, 0.08, largest)
    centre = places[rng.integers(len(places))].clip(half, scene.truth.shape - half)
    crop = tuple(map(slice, (centre - half).astype(int), (centre + half).astype(int)))
    return Scene(scene.image[crop], scene.truth[crop])


def pixels_of(scene: Scene) -> Pixels:
    return PreparedImage(as_picture(scene.image, alpha=False)).pixels


def _inputs(
    pixels: Pixels, marks: Marks | None, examples: FittedModel | None
) -> Inputs:
    if marks is not None:
        return Inputs.from_marks(pixels, marks, examples)
    exposure = Exposure.of(pixels.superpixels, pixels.picture.pixels.dtype)
    return Inputs.from_examples(pixels.superpixels, exposure, examples)
