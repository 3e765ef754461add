"""Quick guards on real pictures, for the figures that the README and manual give.

Each floor is a little under what these few pictures score.
"""

import imagecodecs
import numpy as np
import pytest

from skimage_linseg import (
    MaterialClassifier,
    io,
    measure,
    predecessors,
    remove_highlights,
)
from skimage_linseg.evaluation import score

KINDS = "weeds", "coffee", "wheat", "clouds", "flowers", "wounds"


def marked(folder, step):
    """Return some pictures of a folder, each with its dabs and its whole mask."""
    paths = [x for x in sorted(folder.iterdir()) if len(x.suffixes) == 1][::step]
    endings = ".marks.png", ".labels.png"
    return [
        (io.read_image(x), *(imagecodecs.imread(x.with_suffix(y)) for y in endings))
        for x in paths
    ]


def iou(labels, truth):
    """The mean over the true classes other than the ground."""
    pairs = (
        (labels[truth > 0] == n, truth[truth > 0] == n)
        for n in np.unique(truth[truth > 1])
    )
    return [(a & b).sum() / (a | b).sum() for a, b in pairs]


@pytest.mark.parametrize(
    ("way", "floor"),
    [("strokes", 0.835), ("dabs on examples", 0.785), ("masks on examples", 0.785)],
)
def test_materials_in_the_field(data_folder, way, floor):
    found = []
    for folder in (data_folder / "field" / kind for kind in KINDS):
        model = MaterialClassifier()
        if way != "strokes":
            images, dabs, masks = zip(*marked(folder / "examples", 1), strict=True)
            model.fit(images, dabs if "dabs" in way else masks)
        each = [
            iou(model.predict(image, dabs if way == "strokes" else None), truth)
            for image, dabs, truth in marked(folder / "pictures", 3)
        ]
        found.append(np.mean([np.mean(own) for own in each if own]))
    assert np.mean(found) >= floor


@pytest.mark.parametrize(
    ("kind", "floor"), [("seeds", 0.98), ("fruit", 0.8), ("nuclei", 0.54)]
)
@pytest.mark.filterwarnings("ignore:.*specks")
def test_things_that_touch_are_parted(data_folder, kind, floor):
    found = []
    for path in sorted((data_folder / "objects" / kind).glob("*.marks.png"))[::2]:
        name = path.name.removesuffix(".marks.png")
        image = io.read_image(next(x for x in path.parent.iterdir() if x.stem == name))
        truth = imagecodecs.imread(path.with_name(f"{name}.objects.png"))
        labels = MaterialClassifier().predict(image, imagecodecs.imread(path))
        ours = measure.label_objects(labels, 2, image=image, split=True)
        shared = np.zeros((ours.max() + 1, truth.max() + 1))
        np.add.at(shared, (ours, truth), 1)
        unions = shared.sum(axis=0) + shared.sum(axis=1, keepdims=True) - shared
        matched = np.count_nonzero((2 * shared > unions)[1:, 1:])
        found.append(2 * matched / (ours.max() + truth.max()))
    assert np.mean(found) >= floor


@pytest.mark.parametrize(("pattern", "floor"), [("shen-*", 38.7), ("mit-[ap]*", 45.8)])
def test_highlights_of_real_objects(data_folder, pattern, floor):
    found = []
    for path in (data_folder / "gloss").glob(f"{pattern}.diffuse.png"):
        image = io.read_image(str(path).replace(".diffuse", ""))
        errors = remove_highlights(image) - io.read_image(path).astype(float)
        found.append(-10 * np.log10(np.mean((errors / np.iinfo(image.dtype).max) ** 2)))
    assert np.mean(found) >= floor


@pytest.mark.parametrize(
    ("name", "floor"), [("klinker", 0.34), ("nikolaev", 0.34), ("khanipov", 0.29)]
)
def test_the_predecessors_on_the_paper_s_scenes(dataset, name, floor):
    scenes = sorted(dataset, key=lambda scene: scene.truth.size)[:6]
    labels = [getattr(predecessors, name)(scene.image) for scene in scenes]
    assert score(labels, scenes).miou >= floor
