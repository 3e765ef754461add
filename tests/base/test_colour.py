import cv2
import numpy as np
import pytest
from helpers import picture
from scipy import ndimage

from skimage_linseg.colour import apply_homography, bilateral_filter, invert_homography
from skimage_linseg.graph import build_rag

CORNERS = [(0, 0.4), (0, 1), (0.2, 0.6), (0.7, 0.95)]


@pytest.mark.parametrize(("a", "b"), CORNERS)
def test_homography_maps_the_papers_five_pairs(a, b):
    points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]
    images = [[0, 0, 0], [1, a, a], [a, 1, a], [a, a, 1], [b, b, b]]
    np.testing.assert_allclose(apply_homography(points, a, b), images, atol=1e-12)
    np.testing.assert_allclose(invert_homography(images, a, b), points, atol=1e-12)


@pytest.mark.parametrize(("a", "b"), CORNERS)
@pytest.mark.parametrize("dimensions", [1, 2])
def test_homography_keeps_lines_and_planes(a, b, dimensions):
    rng = np.random.default_rng(0)
    flat = rng.dirichlet(np.ones(dimensions + 1), 50) @ rng.random((dimensions + 1, 3))
    mapped = apply_homography(flat, a, b)
    assert np.linalg.matrix_rank(mapped - mapped.mean(axis=0), 1e-9) == dimensions


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0, 1 / 3), (0.25, 0.5), (0, np.nan)])
def test_singular_homographies_are_refused(a, b):
    with pytest.raises(ValueError, match="homography"):
        apply_homography([0, 0, 0], a, b)


@pytest.mark.parametrize(("a", "b"), CORNERS)
def test_the_graph_is_built_in_the_transformed_space(a, b):
    image = np.uint8([[[200, 90, 10]]])
    node = build_rag(image, [[1]], method="paper", homography=(a, b)).nodes[1]
    expected = 255 * apply_homography(image[0, 0], a, b)
    np.testing.assert_allclose(node["moments"][1:4], expected, rtol=1e-5)
    np.testing.assert_allclose(node["mean color"], image[0, 0], rtol=1e-4)


@pytest.mark.parametrize(
    ("transfer", "expected"), [("linear", 128), ("srgb", 55.04), (2, 64.25)]
)
def test_transfer_curves(transfer, expected):
    rag = build_rag(np.uint8([[128]]), [[1]], method="paper", transfer=transfer)
    np.testing.assert_allclose(rag.nodes[1]["mean color"], expected, atol=0.01)


@pytest.mark.parametrize("diameter", [3, 7, 15])
def test_bilateral_filter_matches_opencv_across_blocks(diameter):
    image = picture(shape=(270, 290), noise=8)
    expected = cv2.bilateralFilter(image, diameter, 50, 50)
    assert np.abs(255 * bilateral_filter(image, diameter) - expected).max() < 0.55


def test_an_infinite_colour_width_gives_a_gaussian_filter():
    image = picture()
    expected = ndimage.gaussian_filter(image / 255, (1, 1, 0), mode="mirror")
    found = bilateral_filter(image, 11, np.inf, 1)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_the_filter_reads_nothing_under_the_mask():
    image = np.full((9, 9, 3), 0.6)
    mask = np.eye(9) == 0
    image[~mask] = np.nan
    result = bilateral_filter(image, mask=mask)
    np.testing.assert_allclose(result[mask], 0.6, rtol=1e-6)
    assert not result[~mask].any()
