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


@pytest.mark.parametrize(("bands", "count"), [(3, 700), (2, 5), (40, 90), (300, 2)])
@pytest.mark.parametrize("at_once", [2**21, 500])
def test_against_one_segment_at_a_time(bands, count, at_once, monkeypatch):
    monkeypatch.setattr("skimage_linseg._segment.model.clusters._AT_ONCE", at_once)
    rng = np.random.default_rng(0)
    image = rng.integers(0, 256, (40, 50, bands)) * (rng.random((40, 50, 1)) < 0.8)
    labels = rng.integers(-1, count + 1, (40, 50))
    table = region_models(image, labels, tolerance=1e-3)
    assert table["label"].tolist() == np.unique(labels[labels > 0]).tolist()
    for row, label in enumerate(table["label"]):
        colours = image[labels == label]
        variances = np.linalg.eigvalsh(np.cov(colours.T, bias=True))[::-1].clip(0)
        rank = min(np.count_nonzero(variances > 1e-6), 2)
        lit = colours[colours.any(axis=1)]
        body = np.zeros(bands)
        if len(lit):
            body = np.median(lit / np.linalg.norm(lit, axis=1, keepdims=True), axis=0)
            body /= np.linalg.norm(body)
        expected = [
            label,
            rank,
            *colours.mean(axis=0),
            *body,
            variances[rank:].sum() ** 0.5,
        ]
        np.testing.assert_allclose(
            [x[row] for x in table.values()], expected, atol=1e-4
        )
