"""Any number of bands, in every call."""

import numpy as np
import pytest
import skimage.graph
from helpers import assert_well_formed, brute_force, same_partition, ssd_of
from scipy import ndimage

from skimage_linseg import graph, merge_hierarchy, region_models, segment_tiled
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.evaluation import covering

RAW = {"smoothing": "none", "homography": (0, 1), "white_level": 255, "alpha": False}


def patches(bands, noise=0.004):
    """Shaded patches that each differ from the ground in one band alone."""
    rng = np.random.default_rng(bands)
    truth = np.zeros((200, 280), int)
    spectra = np.tile(rng.uniform(0.3, 0.5, bands), (min(bands, 15) + 1, 1))
    shading = np.tile(np.linspace(0.8, 1, 280), (200, 1))
    for band in range(len(spectra) - 1):
        box = np.s_[15 + band // 5 * 60 :, 10 + band % 5 * 54 :]
        truth[box][:45, :40] = band + 1
        shading[box][:45, :40] *= np.linspace(0.6, 1.1, 45)[:, None]
        spectra[band + 1, band] *= 1.9
    image = spectra[truth] * shading[..., None]
    return image + rng.normal(0, noise, image.shape), truth


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("bands", [2, 4, 6, 13])
def test_every_band_counts(bands, exact):
    image, truth = patches(bands)
    labels = segment(image, alpha=False, exact=exact)
    assert labels.max() == bands + 1
    assert covering(labels, [truth]) > 0.98


def test_a_faint_band_counts_too():
    image, truth = patches(6)
    assert covering(segment(image * [1, 0.05, 1, 20, 1, 1]), [truth]) > 0.98


@pytest.mark.parametrize("bands", [2, 5, 40, 2048])
@pytest.mark.filterwarnings("ignore:Shape")
def test_the_calls_agree(bands):
    rows, copies = (24, 1) if bands > 16 else (70, 7)
    image = np.tile(patches(bands)[0][:rows], (1, copies, 1))
    mask = np.tri(*image.shape[:2], 400, bool)
    labels = segment(image, mask=mask, n_segments=9)
    assert_well_formed(labels, mask)
    np.testing.assert_array_equal(merge_hierarchy(image, mask=mask).cut(9), labels)
    first = np.moveaxis(image, -1, 0)
    tiled = segment_tiled(first, mask=mask, n_segments=9, channel_axis=0)
    np.testing.assert_array_equal(tiled, labels)
    assert segment(image, n_segments=900, min_size=2).max() == 900


@pytest.mark.parametrize("bands", [2, 4, 9])
def test_rank_0_against_brute_force(bands):
    image = np.random.default_rng(0).integers(0, 256, (8, 10, bands), np.uint8)
    squares = np.arange(20).reshape(4, 5).repeat(2, 0).repeat(2, 1)
    rag = graph.build_rag(image, squares, **RAW)
    np.testing.assert_allclose(
        rag.nodes[3]["mean color"], image[squares == 3].mean(axis=0), 1e-5
    )
    twin = rag.copy()
    graph.merge_by_rank(rag, 0, tolerance=118)
    expected = brute_force(image * np.sqrt(3 / bands), squares, 0, 80 * 118**2)
    assert 1 < len(rag) < 20
    assert same_partition(graph.label_image(rag), expected)
    callbacks = graph.merge_moments, graph.ssd_weight(0)
    skimage.graph.merge_hierarchical(squares, twin, 1e4, False, True, *callbacks)
    labels = graph.label_image(twin)
    for a, b, weight in twin.edges(data="weight"):
        p, q = image[labels == a] * 1.0, image[labels == b] * 1.0
        rise = ssd_of(np.vstack([p, q]), 0) - ssd_of(p, 0) - ssd_of(q, 0)
        assert weight == pytest.approx(rise * 3 / bands, rel=1e-4)


@pytest.mark.parametrize("step", graph.default_passes("paper"))
def test_the_papers_passes_say_that_they_need_rgb(step):
    with pytest.raises(ValueError, match="not for 6 bands"):
        step(graph.build_rag(*patches(6)))


def test_region_models():
    image, truth = patches(13, noise=0.001)
    table = region_models(image, truth)
    assert table["rank"].tolist() == [1] * 13
    for band in (0, 12):
        means = [image[truth == label, band].mean() for label in range(1, 14)]
        np.testing.assert_allclose(table[f"mean_colour-{band}"], means)
        assert table[f"body_colour-{band}"].argmax() == band
    np.testing.assert_allclose(table["residual"], 0.001 * np.sqrt(12), rtol=0.05)


@pytest.mark.parametrize("bands", [17, 200, 2048])
def test_many_bands_keep_their_materials_and_their_means(bands):
    rng = np.random.default_rng(0)
    truth = np.arange(9).reshape(3, 3).repeat(20, 0).repeat(20, 1)
    spectra = ndimage.gaussian_filter1d(rng.normal(size=(9, bands)), bands / 20)
    spectra = 120 + 25 * spectra / spectra.std()
    cube = spectra[truth] + rng.normal(0, 2, (60, 60, bands))
    assert same_partition(segment(cube), truth)
    rag = graph.build_rag(cube, truth, **RAW)
    np.testing.assert_allclose(
        [x for _, x in rag.nodes(data="mean color")], spectra, atol=0.6
    )
    table = region_models(cube, truth + 1, tolerance=1e3)
    np.testing.assert_allclose(table["residual"], 2 * np.sqrt(bands), rtol=0.03)


def test_a_wide_picture_with_its_channels_first_is_not_taken_for_a_cube():
    with pytest.raises(ValueError, match="channel_axis=0"):
        segment(np.zeros((3, 400, 600)))
