"""The compiled engine against brute force from the pixels."""

import numpy as np
import pytest
from helpers import RAW, brute_force, same_partition, ssd_of, stroke_gap

from skimage_linseg import graph, linear_colour_segmentation


def noise(seed, shape):
    return np.random.default_rng(seed).integers(0, 256, (*shape, 3), np.uint8)


@pytest.mark.parametrize("tolerance", [30, 70, 105])
@pytest.mark.parametrize("seed", range(4))
def test_exact_rank_0_from_single_pixels(seed, tolerance):
    image, pixels = noise(seed, (6, 7)), np.arange(42).reshape(6, 7)
    expected = brute_force(image, pixels, 0, 42 * tolerance**2)
    found = linear_colour_segmentation(
        image, exact=True, passes=[], tolerance=tolerance, **RAW
    )
    assert 1 < found.max() < 42
    assert same_partition(found, expected)


@pytest.mark.parametrize(("rank", "tolerance"), [(1, 100), (1, 110), (2, 65), (2, 90)])
@pytest.mark.parametrize("seed", range(3))
def test_higher_ranks(seed, rank, tolerance):
    image = noise(seed, (8, 10))
    squares = np.arange(20).reshape(4, 5).repeat(2, 0).repeat(2, 1)
    rag = graph.build_rag(image, squares, **RAW)
    graph.merge_by_rank(rag, rank, tolerance=tolerance)
    expected = brute_force(image, squares, rank, 80 * tolerance**2 * (3 - rank) / 3)
    assert 1 < len(rag) < 20
    assert same_partition(graph.label_image(rag), expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_l_shape_check_is_made_again_after_each_merge(seed):
    image = noise(seed, (8, 8))
    squares = np.arange(16).reshape(4, 4).repeat(2, 0).repeat(2, 1)
    rag = graph.build_rag(image, squares, **RAW)
    graph.lock_non_l_shapes(rag, 55)
    graph.merge_by_rank(rag, 2, tolerance=1000)
    expected = brute_force(
        image, squares, 2, np.inf, lambda p, q: stroke_gap(p, q) < 55
    )
    assert 1 < len(rag) < 16
    assert same_partition(graph.label_image(rag), expected)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("tolerance", [3, 20, 60])
def test_rank_0_spends_its_budget_and_no_more(exact, tolerance):
    image = noise(0, (40, 300))
    labels = linear_colour_segmentation(
        image, exact=exact, passes=[], tolerance=tolerance, **RAW
    )
    colours = image.reshape(-1, 3).astype(float)
    sums = np.column_stack([np.bincount(labels.ravel(), c)[1:] for c in colours.T])
    means = sums / np.bincount(labels.ravel())[1:, None]
    spent = ((colours - means[labels.ravel() - 1]) ** 2).sum()
    assert 0.99 < spent / (labels.size * tolerance**2) <= 1


def test_a_hub_absorbs_its_cheap_neighbours_and_keeps_the_dear_ones():
    image = np.full((120, 120, 3), 100, np.uint8)
    dots = image[1::3, 1::3]
    dots[:] = np.random.default_rng(0).integers(101, 110, dots.shape)
    dots[::4, ::4] = 250
    faint = image[(image < 250).all(axis=-1)].astype(float)
    tolerance = np.sqrt((ssd_of(faint, 0) + 1) / 120**2)
    labels = linear_colour_segmentation(
        image, exact=True, passes=[], tolerance=tolerance, **RAW
    )
    np.testing.assert_array_equal(labels > 1, image[..., 0] == 250)
    assert labels.max() == 101
