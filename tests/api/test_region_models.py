import numpy as np
import pytest
from skimage.measure import regionprops_table

from skimage_linseg import region_models
from skimage_linseg.evaluation import dichromatic_scene


@pytest.mark.parametrize(("kind", "rank"), [("flat", 0), ("matte", 1), ("glossy", 2)])
def test_ranks_of_known_objects(kind, rank):
    scene = dichromatic_scene(objects=[kind], rng=1)
    assert region_models(scene.image, scene.truth)["rank"][1] == rank


def test_the_table_joins_regionprops():
    scene = dichromatic_scene(rng=0)
    labels = (scene.truth - 1) * 3
    table = region_models(scene.image, labels)
    theirs = regionprops_table(labels, scene.image, ("label", "intensity_mean"))
    np.testing.assert_array_equal(table["label"], theirs["label"])
    np.testing.assert_allclose(table["mean_colour-1"], theirs["intensity_mean-1"])


def test_body_colour_ignores_a_highlight_and_the_residual_is_the_noise():
    body = np.array([0.8, 0.36, 0.48])
    image = np.linspace(50, 200, 100)[:, None, None] * body * np.ones((100, 100, 3))
    image[70:80] += np.linspace(0, 90, 100)[:, None]
    image += np.random.default_rng(0).normal(0, 0.5, image.shape)
    table = region_models(image, np.ones((100, 100), int))
    found = [table[f"body_colour-{channel}"][0] for channel in range(3)]
    np.testing.assert_allclose(found, body, atol=0.005)
    assert table["rank"] == 2
    assert table["residual"] == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize(("mask", "rows"), [(np.zeros((2, 2)), 0), (None, 1)])
def test_black_and_empty(mask, rows):
    table = region_models(np.zeros((2, 2)), np.ones((2, 2), int), mask=mask)
    assert table["body_colour-0"].tolist() == [0] * rows
