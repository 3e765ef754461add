"""Cross-validation by scene family."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from PIL import Image

from skimage_linseg._base.input.forms import as_picture
from skimage_linseg._segment.methods.adaptive import Adaptive
from skimage_linseg._segment.methods.adaptive.edge_classifier import EdgeClassifier
from skimage_linseg._segment.pipeline import merging
from skimage_linseg._segment.pipeline.options import Options
from skimage_linseg._segment.pipeline.pixel_stage import PixelStage
from skimage_linseg.evaluation import Scene, score

from ...scenes import alter
from ...scenes.chance import Array

FOLDS = 4
#: Scenes that share objects or a set.
FAMILIES = ("BONCH", "munsell", "_mondrian", "BALL", "PRZM|PYRPR|SCENE1")


def assign_folds(scenes: list[Scene]) -> list[int]:
    """Deal whole families to the folds, evening out their true segments."""
    families: dict[str, list[int]] = {}
    for index, scene in enumerate(scenes):
        name = next((f for f in FAMILIES if re.search(f, scene.name)), scene.name)
        families.setdefault(name, []).append(index)

    def segments(family: list[int]) -> int:
        return sum(int(scenes[index].truth.max()) for index in family)

    folds, loads = [0] * len(scenes), [0] * FOLDS
    for family in sorted(families.values(), key=segments, reverse=True):
        fold = int(np.argmin(loads))
        loads[fold] += segments(family)
        for index in family:
            folds[index] = fold
    return folds


def report(scenes: list[Scene], classifiers: Sequence[EdgeClassifier]) -> None:
    """Print the scenes' scores, each under the classifier that left its fold out."""
    conditions: dict[str, Callable[[Scene], Scene]] = {
        "As published": lambda scene: scene,
        "Half exposure": lambda scene: alter.with_levels(scene, scene.image / 2),
        "Half size": lambda scene: _resized(scene, 0.5),
        "Double size": lambda scene: _resized(scene, 2),
        "Noise of 3 levels": lambda scene: alter.noisy(
            scene, 3, np.random.default_rng(0)
        ),
    }
    print("Held out             mIoU   Image mIoU  PQ")
    for name, change in conditions.items():
        altered = [change(scene) for scene in scenes]
        pairs = zip(altered, assign_folds(scenes), strict=True)
        found = score(
            [_segment(scene, classifiers[fold]) for scene, fold in pairs], altered
        )
        print(
            f"{name:20} {found.miou:.3f}  {found.image_miou:.3f}       {found.pq:.3f}"
        )


def _segment(scene: Scene, classifier: EdgeClassifier) -> Array:
    options = Options.checked(Adaptive(classifier=classifier))
    return merging.segment(PixelStage.in_memory(as_picture(scene.image), options))


def _resized(scene: Scene, factor: float) -> Scene:
    size = tuple(round(side * factor) for side in scene.truth.shape[::-1])

    def resize(array: Array, how: Image.Resampling = Image.Resampling.NEAREST) -> Array:
        return np.asarray(Image.fromarray(array).resize(size, how))

    image = resize(scene.image, Image.Resampling.BICUBIC)
    shadows = tuple(map(resize, scene.shadows))
    return replace(scene, image=image, truth=resize(scene.truth), shadows=shadows)
