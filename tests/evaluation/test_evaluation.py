import csv

import numpy as np
import pytest
from PIL import Image

from skimage_linseg.evaluation import (
    Scene,
    covering,
    dichromatic_scene,
    read_dataset,
    score,
)


def test_the_scorer_reproduces_the_reference_table(data_folder, dataset):
    folder = data_folder / "colorseg-reference"
    with (folder / "scores.csv").open() as file:
        rows = {row["image"]: row for row in csv.DictReader(file)}
    for scene in dataset:
        labels = np.asarray(Image.open(folder / scene.subset / f"{scene.name}.png"))
        found, row = score([labels], [scene]), rows[scene.name]
        for name in ("miou", "pq", "true_segments", "output_segments"):
            assert getattr(found, name) == pytest.approx(float(row[name]), abs=0.001)


def test_scores_worked_by_hand():
    first = Scene(None, np.array([[1, 1, 1, 1, 2, 2, 0]]))
    second = Scene(None, np.array([[1, 1]]))
    found = score([[[7, 7, 7, 8, 9, 5, 6]], [[1, 1]]], [first, second])
    assert found == pytest.approx((1.75 / 3, (0.375 + 1) / 2, 1.75 / 4, 3, 5))
    assert covering([[1, 1, 1, 2]], [[[1, 1, 2, 2]]]) == pytest.approx(
        (2 / 3 + 1 / 2) / 2
    )


def test_a_segment_on_a_shadow_is_set_aside():
    truth, labels = np.ones((1, 6), int), np.array([[1, 1, 1, 1, 2, 2]])
    assert score([labels], [Scene(None, truth, (labels == 2,))]).pq == 1
    assert score([labels], [Scene(None, truth)]).pq == pytest.approx(4 / 9)


def test_the_reader_follows_the_published_layout(tmp_path):
    images, truths = tmp_path / "set/images", tmp_path / "set/groud_truth"
    images.mkdir(parents=True), truths.mkdir()
    truth = np.zeros((10, 10, 4), np.uint8)
    truth[:8, :, 3], truth[4:8, :, 0], truth[0, 0, 1] = 255, 200, 9
    shadow = np.full((10, 10), 255, np.uint8)
    shadow[:, :3] = 100
    Image.new("RGB", (10, 10)).save(images / "A&B.TIF", compression="tiff_lzw")
    Image.fromarray(truth).save(truths / "A&B.png")
    Image.fromarray(shadow).save(truths / "A&B.1.png")
    (scene,) = read_dataset(tmp_path)
    assert (scene.subset, scene.name) == ("set", "A&B")
    assert np.bincount(scene.truth.ravel()).tolist() == [21, 39, 40]
    np.testing.assert_array_equal(scene.shadows, [shadow == 100])
    with pytest.raises(FileNotFoundError, match="No scenes"):
        read_dataset(images)


@pytest.mark.parametrize(
    ("kind", "dimensions"),
    [("flat", 0), ("matte", 1), ("box", 1), ("glossy", 2), ("cylinder", 2)],
)
def test_synthetic_objects_have_the_rank_of_their_kind(kind, dimensions):
    scene = dichromatic_scene(objects=[kind], clipping=False, noise=0, rng=1)
    spreads = np.linalg.eigvalsh(np.cov(scene.image[scene.truth == 2].T))
    assert (spreads > 0.2).sum() == dimensions  # rounding leaves 1/12


def test_synthetic_scenes_repeat_and_clip():
    a, b = (dichromatic_scene(objects=["glossy"] * 3, rng=2) for _ in range(2))
    np.testing.assert_array_equal(a.image, b.image)
    assert (a.image == 255).all(axis=-1).any()
