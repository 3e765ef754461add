"""Tasks that seldom come by chance, and that a network would learn to bet against."""

from pathlib import Path

import cv2
import numpy as np

from skimage_linseg._base.input.markers import as_marks
from skimage_linseg._materials.examples import Examples, Summary
from skimage_linseg._materials.model import FittedModel
from skimage_linseg._materials.network import MixtureNetwork
from skimage_linseg.evaluation import Scene

from ..scenes.chance import Array, Random
from . import plain
from .marking import marked
from .tasks import Task, by_examples, by_strokes, pixels_of, task_of

_SEED = 60_000
_LEAST_SIDE = 30  # pixels
_LEAST_PIECE = 150


def corrected(index: int, data: Path, network: MixtureNetwork) -> list[Task]:
    """One of many like things is marked as another class, which it then is."""
    rng = np.random.default_rng([_SEED, 0, index])
    scene, *others = plain.trays(index + 10**4, data)[::-1]
    _, pieces, boxes, _ = cv2.connectedComponentsWithStats(np.uint8(scene.truth == 2))
    large = np.flatnonzero(boxes[1:, cv2.CC_STAT_AREA] > _LEAST_PIECE) + 1
    if len(large) < 3:
        return []
    piece, label = pieces == rng.choice(large), rng.choice([1, 1, 1, 3])
    truth = np.uint8(np.where(piece, label, scene.truth))
    markers = (
        marked(np.uint8(piece), rng, rng, most=1, fine=0.4) * piece * np.uint8(label)
    )
    model = None
    if index % 3 or others[0].truth.max() == 1:
        markers += marked(scene.truth * ~piece, rng, rng, most=2, fine=0.4) * ~piece
    else:
        model = _model_of(others[0], network, rng)
    return task_of(Scene(scene.image, truth), markers, model, rng, "corrections")


def filled(index: int, data: Path, network: MixtureNetwork) -> list[Task]:
    """A picture of nothing but the subject, and one of nothing but the ground."""
    rng, tasks = np.random.default_rng([_SEED, 1, index]), []
    *_, scene, example = plain.trays(
        7 * (index + 10**4) + index % 2, data
    )  # large things
    model = _model_of(example, network, rng)
    for label in (1, 2, 2):
        crop = _inside(scene.truth == label, rng)
        if crop is not None:
            close = Scene(scene.image[crop], scene.truth[crop])
            tasks += task_of(close, None, model, rng, "close-ups")
    return tasks


def charts(index: int, network: MixtureNetwork) -> list[Task]:
    rng, scenes = np.random.default_rng([_SEED, 2, index]), plain.chart(index)
    if index % 4 == 0:
        return by_strokes(scenes[0], rng, "charts", most=1)
    return by_examples(scenes, network, rng, "charts", most=1)


def _model_of(example: Scene, network: MixtureNetwork, rng: Random) -> FittedModel:
    markers = (
        example.truth if rng.random() < 0.3 else marked(example.truth, rng, rng, 2)
    )
    return Examples([Summary.of(pixels_of(example), as_marks(markers), network)]).model


def _inside(area: Array, rng: Random) -> tuple[slice, ...] | None:
    depths = cv2.distanceTransform(np.pad(np.uint8(area), 1), cv2.DIST_C, 3)[1:-1, 1:-1]
    if depths.max() <= _LEAST_SIDE / 2 + 1:
        return None
    half = int(rng.uniform(_LEAST_SIDE / 2, depths.max() - 1))
    places = np.argwhere(depths > half + 1)
    centre = places[rng.integers(len(places))]
    return tuple(map(slice, centre - half, centre + half))
