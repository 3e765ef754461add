"""The pixel stage follows the picture, and loses no plain object."""

import numpy as np
import pytest
from helpers import same_partition
from scipy import ndimage, sparse
from skimage import data

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import segment_tiled
from skimage_linseg._base.input.blocks import Box
from skimage_linseg._segment.pixels.basins import find_basins
from skimage_linseg._segment.pixels.measure import Window
from skimage_linseg.evaluation import covering


def discs(count, radius, pitch, noise=0):
    """Strong colours on a light ground, and the truth."""
    rng = np.random.default_rng(0)
    cell = np.hypot(*(np.indices((pitch, pitch)) - pitch // 2)) <= radius
    truth = np.kron(np.arange(1, count**2 + 1).reshape(count, count), cell)
    colours = rng.permuted(np.tile([20, 110, 210], (count**2 + 1, 1)), axis=1)
    colours[0] = 225
    image = colours.astype("f4")[truth]
    image += noise * rng.standard_normal(image.shape, "f4")
    return image.clip(0, 255).astype(np.uint8), truth


def share_found(labels, truth):
    shared = sparse.coo_array((np.ones(truth.size), (truth.ravel(), labels.ravel())))
    shared.sum_duplicates()
    sizes = shared.sum(axis=1)[shared.row] + shared.sum(axis=0)[shared.col]
    return np.count_nonzero(3 * shared.data > sizes) / (truth.max() + 1)


@pytest.mark.parametrize(
    ("count", "radius", "pitch", "noise"),
    [(80, 12, 43, 0), (120, 4, 13, 3), (12, 4, 30, 2), (3, 12, 900, 2)],
)
def test_plain_objects_are_found_however_many_and_small(count, radius, pitch, noise):
    image, truth = discs(count, radius, pitch, noise)
    labels = segment(image)
    assert share_found(labels, truth) >= 0.99
    assert labels.max() <= 1.01 * count**2 + 1


def test_a_crowd_in_tiles_and_exactly():
    image, truth = discs(70, 4, 13)
    np.testing.assert_array_equal(segment_tiled(image), segment(image))
    assert share_found(segment(image, exact=True), truth) >= 0.99


def test_noise_keeps_few_regions():
    noise = np.random.default_rng(0).integers(0, 256, (700, 700, 3), np.uint8)
    assert segment(noise, passes=[]).max() <= 3000


@pytest.mark.parametrize("period", [2, 3, 4, 8])
@pytest.mark.parametrize("bands", [1, 3])
def test_borders_favour_no_grid(period, bands):
    rng = np.random.default_rng(0)
    smooth = ndimage.gaussian_filter(rng.normal(size=(600, 600, bands)), (12, 12, 0))
    image = 128 + 30 * smooth / smooth.std() + rng.normal(0, 1, smooth.shape)
    labels = segment(image.clip(0, 255).astype(np.uint8), passes=[])
    borders = (labels[1:] != labels[:-1]).sum(axis=1) + np.diff(labels).astype(
        bool
    ).sum(axis=0)
    assert borders.sum() > 20_000
    assert borders[period - 1 :: period].mean() < 1.1 * borders.mean()


@pytest.mark.parametrize("turn", [np.fliplr, np.flipud, lambda x: x.swapaxes(0, 1)])
def test_a_mirrored_picture_has_the_mirrored_regions(turn):
    options = {"passes": [], "white_level": 255}  # its estimate comes from a sample
    labels = segment(data.chelsea(), **options)
    other = turn(segment(turn(data.chelsea()), **options))
    assert labels.max() > 5
    assert covering(labels, [other]) > 0.95


@pytest.mark.parametrize("bands", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_basins_are_the_trees_of_cheapest_links(seed, bands):
    rng = np.random.default_rng(seed)
    planes, valid = rng.random((bands, 14, 17), "f4"), rng.random((14, 17)) < 0.85
    pixels = list(zip(*np.nonzero(valid), strict=True))

    def colour(p, dy, dx):
        q = p[0] + dy, p[1] + dx
        return planes[:, *(q if q in pixels else p)]

    def slope(p):
        steps = colour(p, 0, 1) - colour(p, 0, -1), colour(p, 1, 0) - colour(p, -1, 0)
        return np.square(steps).sum()

    links = np.eye(len(pixels))
    for i, p in enumerate(pixels):
        costs = [
            (slope(q) + 2.8 * np.square(planes[:, *p] - planes[:, *q]).sum(), j)
            for j, q in enumerate(pixels)
            if abs(p[0] - q[0]) + abs(p[1] - q[1]) == 1
        ]
        links[i, min(costs, default=(0, i))[1]] = 1
    count, expected = sparse.csgraph.connected_components(links, directed=False)
    labels, found = find_basins(Window(planes, valid, Box(0, 0, 14, 17), 0, 17))
    assert found == count
    assert same_partition(labels[valid], expected)
    assert (labels[~valid] == -1).all()
