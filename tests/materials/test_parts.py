"""The parts of find_materials, each against a plainer way to work it out."""

import numpy as np
import pytest
from helpers import tray
from scipy import ndimage, optimize, sparse, special
from scipy.sparse import csgraph
from skimage import data

from skimage_linseg._base.input.blocks import Box
from skimage_linseg._base.input.forms import as_picture
from skimage_linseg._base.input.markers import as_marks
from skimage_linseg._base.threads import inner, mix
from skimage_linseg._materials import geodesics, logistic
from skimage_linseg._materials.density import KernelDensity
from skimage_linseg._materials.examples import Examples, Summary
from skimage_linseg._materials.exposure import Exposure
from skimage_linseg._materials.inputs import Inputs
from skimage_linseg._materials.network import fitted_network
from skimage_linseg._materials.pooling import LinkPool
from skimage_linseg._materials.prepared import PreparedImage
from skimage_linseg._materials.ridges import at_pixels, ridge_cells
from skimage_linseg._materials.sampling import subsample

PHOTO = data.coffee()[::2, ::2]
MASK = np.hypot(*(np.indices(PHOTO.shape[:2]) - 110)) < 130


def pixels_of(image, mask=None):
    return PreparedImage(as_picture(image, mask, 2, alpha=False)).pixels


@pytest.mark.parametrize("seed", range(6))
def test_runs_of_marks_hold_what_the_array_does(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(1, 30, 2))
    markers = rng.integers(0, 3, shape[0] * shape[1]).repeat(rng.choice([1, 5, 70]))
    markers = markers[: shape[0] * shape[1]].reshape(shape)
    mask = rng.random(shape) < 0.8
    markers[0, 0], mask[0, 0] = 7, True
    marks = as_marks(markers).on(as_picture(np.zeros(shape), mask))
    markers *= mask
    np.testing.assert_array_equal(marks.at(np.arange(markers.size)), markers.ravel())
    assert marks.names.tolist() == list(dict.fromkeys(markers[markers > 0]))
    for _ in range(20):
        corner = rng.integers(0, shape)
        box = Box(*corner, *rng.integers(corner + 1, np.add(shape, 1)))
        rows, columns, values = marks.within(box)
        found = np.zeros(box.shape, int)
        found[rows, columns] = values
        np.testing.assert_array_equal(found, markers[box.slices])


@pytest.mark.parametrize("bands", [1, 3, 5, 40])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (31, 40)])
def test_single_pixels_are_filtered_as_in_the_whole_picture(shape, bands):
    rng = np.random.default_rng(0)
    image, mask = (
        rng.integers(90, 130, (*shape, bands), np.uint8),
        rng.random(shape) < 0.8,
    )
    mask[0, 0] = True
    pixels = pixels_of(image, mask)
    whole = pixels.space.plain(pixels.picture, Box(0, 0, *shape))[:, mask]
    np.testing.assert_allclose(pixels.at(np.flatnonzero(mask)).colours, whole, 1e-4)


@pytest.mark.parametrize("bands", [3, 5, 40])
def test_plain_colours_go_back_to_stored_values(bands):
    colours = np.random.default_rng(0).uniform(300, 4000, (2, bands))
    pixels = pixels_of(colours[np.arange(40) // 20][np.newaxis].repeat(40, axis=0))
    found = pixels.space.as_stored(pixels.at(np.array([5, 35])).colours)
    np.testing.assert_allclose(found.T, colours, atol=3)


def test_regions_have_their_centres_and_boxes():
    superpixels = (pixels := pixels_of(PHOTO, MASK)).superpixels
    labels, names = pixels.labels + 1, np.arange(len(superpixels)) + 1
    centres = ndimage.center_of_mass(MASK, labels, names)
    np.testing.assert_allclose(superpixels.centres.T, centres, atol=1e-3)
    boxes = [superpixels.box_of(region).slices for region in range(len(superpixels))]
    assert boxes == ndimage.find_objects(labels)


def test_paths_are_the_shortest_and_the_lowest():
    superpixels, sources = pixels_of(PHOTO).superpixels, [3, 200]
    starts = np.tile(geodesics.FAR, (len(superpixels), 2, 1))
    starts[sources, [0, 1]] = 0
    superpixels.geodesics.log_distances(starts)

    def graph(weights):
        return sparse.csr_array(
            (weights, superpixels.graph.regions.ends.T), 2 * [len(superpixels)]
        )

    for metric in geodesics.DISTANCE, geodesics.CHANGE:
        shortest = csgraph.dijkstra(
            graph(superpixels.geodesics._costs[:, metric]), False, sources
        )
        np.testing.assert_allclose(starts[..., metric].T, shortest, 1e-4)
    for metric in geodesics.STEP, geodesics.TINT_STEP:
        floors = superpixels.geodesics._floors[:, metric]
        for level in np.quantile(floors, [0.2, 0.4, 0.6]):
            below = graph(floors <= level)
            below.eliminate_zeros()
            _, lakes = csgraph.connected_components(below, False)
            np.testing.assert_array_equal(
                starts[:, 1, metric] <= level, lakes == lakes[200]
            )


def test_a_segment_s_pool_is_the_mean_over_its_pixels():
    pixels, rng = pixels_of(PHOTO), np.random.default_rng(0)
    superpixels = pixels.superpixels
    segments = np.int32(np.arange(len(superpixels)) % 7)
    table = rng.random((2, len(superpixels)), np.float32)
    found = LinkPool.of_segments(segments, superpixels.shares).pool(table)
    means = ndimage.mean(table[1][pixels.labels], segments[pixels.labels], range(7))
    np.testing.assert_allclose(found[1], means[segments], 1e-4)


def test_a_few_samples_stand_for_their_groups():
    rng = np.random.default_rng(0)
    groups = rng.choice([0, 1, 3], 9000, p=[0.8, 0.001, 0.199])
    weights, values = rng.exponential(1, 9000), np.linspace(0, 1, 9000)
    kept, drawn = subsample(groups, weights, 100)
    assert np.bincount(groups[kept]).max() <= 100
    assert set(np.flatnonzero(groups == 1)) <= set(kept)
    np.testing.assert_allclose(
        np.bincount(groups[kept], drawn), np.bincount(groups, weights)
    )
    found = np.bincount(groups[kept], drawn * values[kept])
    np.testing.assert_allclose(found, np.bincount(groups, weights * values), 0.01)


def test_a_classifier_is_the_logistic_regression_that_scipy_finds():
    markers = np.zeros(PHOTO.shape[:2], int)
    markers[20:60, 100:180], markers[150:190, 20:60], markers[100:130, 200:250] = (
        1,
        2,
        3,
    )
    samples = Summary.of(pixels_of(PHOTO), as_marks(markers)).training.samples
    samples = samples.some(samples.marked)
    codes = samples.classes - 1
    fitted = logistic.LogisticModels(samples, codes, iterations=200)
    table = fitted._table
    rows = np.vstack([table[fitted.basis.colour], np.ones(len(codes))])
    shares = samples.areas / np.bincount(codes, samples.areas)[codes] / 3

    def loss(flat):
        weights = flat.reshape(3, 4)
        logs = special.log_softmax(weights @ rows, axis=0)[codes, np.arange(len(codes))]
        return (
            logistic._DESIGNS["balanced colour"].penalty
            * np.sum(weights[:, :3] ** 2)
            / 2
            - logs @ shares
        )

    best = optimize.minimize(loss, np.zeros(12)).x.reshape(3, 4)
    found = logistic.softmax(fitted.logits(table))[0]
    np.testing.assert_allclose(found, special.softmax(best @ rows, axis=0), atol=2e-3)


def test_a_pixel_adds_the_classifiers_odds_to_its_region_s():
    (photo, _, markers), (image, *_) = tray(0), tray(1)
    model = Examples([Summary.of(pixels_of(photo), as_marks(markers))]).model
    superpixels = (pixels := pixels_of(image)).superpixels
    exposure = Exposure.of(superpixels, image.dtype)
    inputs = Inputs.from_examples(superpixels, exposure, model)
    points = pixels.at(np.arange(37_500))
    logits, mixture = inputs.forward(fitted_network())
    experts = mixture[:, None, points.regions] * inputs.expert_logits(points)
    logits = logits[:, points.regions] + experts.sum(axis=0)
    classes, margins = inputs.decision_function(fitted_network()).decide(points)
    np.testing.assert_allclose(
        margins, np.diff(np.sort(logits, axis=0), axis=0)[-1], atol=5e-3
    )
    np.testing.assert_array_equal(
        classes[margins > 0.01], model.groups.names[logits.argmax(0)[margins > 0.01]]
    )


def test_a_density_is_the_mean_of_its_kernels():
    rng = np.random.default_rng(0)
    points, queries = (rng.normal(0, 3, (4, n)).astype("f4") for n in (30, 50))
    weights, codes = rng.random(30), np.arange(30) % 3
    logs, nearest = KernelDensity.fit(points, weights, codes, 0.01).evaluate(queries)
    squares = np.square(points[..., None] - queries[:, None]).sum(axis=0)
    for code in range(3):
        own = squares[codes == code]
        mean = np.average((1 + own) ** -3, 0, weights[codes == code])
        np.testing.assert_allclose(logs[code], np.log(mean), atol=1e-3)
        np.testing.assert_allclose(nearest[code], own.min(axis=0) ** 0.5, 1e-4)


@pytest.mark.parametrize("angle", range(0, 180, 30))
def test_a_line_is_a_ridge_and_an_edge_is_none(angle):
    rows, columns = np.indices((120, 120)) - 60
    across = rows * np.cos(np.radians(angle)) + columns * np.sin(np.radians(angle))

    def ridges(dark, ink):
        cells = pixels_of(np.uint8(np.where(dark, ink, 130))[..., None]).ridges
        return cells[:, 15:45, 15:45].max(axis=(1, 2))

    dark, bright = ridges(abs(across) < 1.5, 60), ridges(abs(across) < 1.5, 220)
    assert dark[0] > 100 > 60 > dark[1]
    assert bright[1] > 100 > 60 > bright[0]
    assert ridges(across < 0, 60).max() < 10


def test_the_ridges_of_a_part_are_those_of_the_whole():
    pixels, box = pixels_of(PHOTO[:199, :251], MASK[:199, :251]), Box(64, 128, 199, 251)
    part = ridge_cells(pixels.picture, pixels.space.levels, box)
    np.testing.assert_array_equal(
        at_pixels(part, box.within(box)), at_pixels(pixels.ridges, box)
    )


@pytest.mark.parametrize("count", [1, 300, 5000])
def test_products_in_pieces_are_whole(count):
    rng = np.random.default_rng(0)
    matrix, a, b = (
        rng.random(x, np.float32) for x in ((40, 30), (30, count), (25, count))
    )
    np.testing.assert_allclose(mix(matrix, a), matrix @ a, 1e-4)
    np.testing.assert_allclose(inner(a, b), a @ b.T, 1e-4)
