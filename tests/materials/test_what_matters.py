"""Order, numbering and light must not move an area. Corrections and masks must."""

from itertools import permutations

import numpy as np
import pytest
from helpers import noisy, tray
from leaves import PAINTS, leaf, leaf_marks
from scipy import ndimage
from skimage import data, draw

from skimage_linseg import MaterialClassifier, find_materials

PHOTO = data.immunohistochemistry()


def section(index):
    """A part of a stained section at its own exposure, with dabs by brightness."""
    image = PHOTO[100 * index :, 90 * index :][:200, :240]
    grey = ndimage.uniform_filter(image.mean(axis=-1), 9)
    dabs = (np.indices(grey.shape) % 40 < 4).all(axis=0)
    markers = dabs * (1 + np.digitize(grey, np.quantile(grey, [0.3, 0.7])))
    return np.uint8(image * (1, 0.7, 0.85, 0.9)[index]), markers


def iou(found, true):
    return (found & true).sum() / (found | true).sum()


def test_the_order_of_the_examples_changes_nothing():
    examples, image = list(map(section, range(3))), section(3)[0]
    first, *others = (
        find_materials(image, examples=list(x), return_doubt=True)
        for x in permutations(examples)
    )
    assert len(np.unique(first[0])) == 3
    for other in others:
        np.testing.assert_array_equal(other, first)


@pytest.mark.parametrize("numbers", [(0, 3, 1, 2), (0, 70, 5, 2)])
@pytest.mark.parametrize(("own", "count"), [(True, 0), (False, 2), (True, 1)])
def test_the_numbers_of_the_classes_change_nothing(numbers, own, count):
    def labels(numbers):
        image, markers = section(3)
        examples = [(x, numbers[y]) for x, y in map(section, range(count))]
        markers = numbers[markers] if own else None
        return find_materials(image, markers, examples=examples or None)

    numbers = np.array(numbers)
    np.testing.assert_array_equal(labels(numbers), numbers[labels(np.arange(4))])


def plot(colours, seed):
    """Paper, a leaf, and its yellowed part, in colours that are close."""
    truth = np.kron(leaf(30)[1], np.ones((2, 2), np.uint8))
    return noisy(np.array([(0, 0, 0), *colours])[truth], 3, seed), truth


HUES = (200, 200, 200), (120, 140, 80), (140, 140, 66)


@pytest.mark.parametrize("cast", [(1, 0.92, 0.84), (0.84, 0.92, 1)])
def test_a_cast_is_undone(cast):
    image, truth = plot(np.multiply(HUES, cast), 1)
    assert np.mean(find_materials(image, examples=[plot(HUES, 0)]) == truth) > 0.99


def test_a_leaf_that_really_yellows_is_seen_to():
    image, truth = plot([HUES[0], HUES[2], HUES[2]], 1)
    labels = find_materials(image, examples=[plot(HUES, 0)])
    assert np.mean(labels[truth > 1] == 3) > 0.98


@pytest.mark.parametrize("cast", [(1, 0.92, 0.84), (0.84, 0.92, 1)])
def test_an_empty_tray_stays_empty_under_a_cast(cast):
    image, _ = plot([np.multiply(HUES[0], cast)] * 3, 1)
    assert (find_materials(image, examples=[plot(HUES, 0)]) == 1).all()


def test_a_clipped_value_is_only_a_bound():
    def picture(table, card, square, lid, leaf, seed):
        image = np.full((240, 320, 3), table, float)
        image[60:180, 30:150], image[90:150, 60:120] = card, square
        image[60:180, 170:290], image[100:140, 205:255] = lid, leaf
        return noisy(image, 3, seed)

    colours = (200, 195, 170), (235, 245, 255), (229, 64, 81), (35, 38, 50)
    first = picture(*colours, (60, 111, 53), 0)
    later = picture(275, 275, (275, 176, 176), (64, 87, 66), (152, 205, 85), 1)
    markers = np.zeros((240, 320), np.uint8)
    markers[200:204, 30:290] = markers[70:74, 40:140] = markers[70:74, 180:280] = 1
    markers[118:122, 210:250], markers[118:122, 70:110] = 2, 3
    labels = find_materials(later, examples=[(first, markers)])
    np.testing.assert_allclose(np.bincount(labels.ravel())[2:], [2000, 3600], 0.05)


def test_a_shadow_that_no_example_has_changes_no_class():
    image, truth = leaf(30, 1)
    cover = ndimage.gaussian_filter(1.0 * (np.indices(truth.shape)[1] < 45), 1.5)
    shaded = np.uint8(image * (1 - cover[..., None] * (0.5, 0.46, 0.4)))
    labels = find_materials(shaded, examples=[(leaf()[0], leaf_marks())])
    assert np.mean(labels == truth) > 0.98


def tagged(seed, top=220):
    """Two pots: one has a yellow tag, and the other a leaf that is much like it."""
    image = np.full((480, 640, 3), 250, float)
    image[100:400, 40:260], image[100:400, 340:600] = (70, 70, 65), (62, 80, 75)
    image[top : top + 50, 110:170] = 170, 190, 62
    image[200:300, 420:520] = np.linspace((140, 195, 70), (175, 215, 90), 100)
    return noisy(image, 4, seed)


@pytest.mark.parametrize(("seed", "top"), [(0, 220), (1, 320)])
def test_a_correction_mends_its_picture_and_others_like_it(seed, top):
    markers = np.zeros((480, 640), np.uint8)
    markers[430:436, 20:620] = markers[30:36, 20:620] = 1
    markers[120:126, 50:250] = markers[120:126, 350:590] = 1
    markers[242:248, 128:152], markers[247:253, 425:515] = 1, 2
    labels = find_materials(tagged(seed, top), examples=[(tagged(0), markers)])
    assert np.count_nonzero(labels == 2) == pytest.approx(10_000, abs=500)


def road(seed):
    """A crack that is no darker than the grit and the stains around it."""
    rng, truth = np.random.default_rng(seed), np.zeros((240, 320), bool)
    rows = (120 + rng.normal(0, 14, 17).cumsum()).astype(int).clip(5, 234)
    for index in range(16):
        truth[draw.line(rows[index], 20 * index, rows[index + 1], 20 * index + 19)] = 1
    truth = ndimage.binary_dilation(truth)
    stains = ndimage.gaussian_filter(rng.normal(0, 800, truth.shape), 20)
    grey = 140 + stains + rng.normal(0, 12, truth.shape) - 32 * truth
    return noisy(np.dstack([grey] * 3), 1, seed), 1 + truth


def test_whole_masks_teach_a_thin_class_and_its_area():
    model = MaterialClassifier().fit(*zip(*map(road, range(3)), strict=True))
    images, truths = zip(*map(road, range(7)), strict=True)
    found, true = np.array(list(map(model.predict, images))) == 2, np.array(truths) == 2
    assert found[:3].sum() == pytest.approx(true[:3].sum(), rel=0.05)  # the examples
    assert iou(found[3:], true[3:]) > 0.45


@pytest.mark.parametrize("bands", [12, 27, 100])
@pytest.mark.parametrize("seed", range(3))
def test_nearly_collinear_bands_do_not_upset_the_fit(bands, seed):
    truth = 1 + (leaf()[1] > 1)
    spectra = np.linspace([0, 900, 3000], [0, 3000, 700], bands).T
    cube = np.random.default_rng(seed).normal(spectra[truth], 9)
    np.testing.assert_array_equal(find_materials(cube, examples=[(cube, truth)]), truth)


def test_cross_validation_finds_the_example_with_a_slip():
    images, _, markers = map(list, zip(*map(tray, range(4)), strict=True))
    markers[2] = np.where(markers[2] == 3, 2, np.where(markers[2] == 2, 3, markers[2]))
    table = MaterialClassifier().fit(images, markers).cross_validate()
    slipped = (table["example"] == 2) & np.isin(table["label"], (2, 3))
    assert np.count_nonzero(slipped) == 2
    assert table["predicted"][slipped].max() < 0.2
    assert table["predicted"][~slipped].min() > 0.7


def test_cross_validation_finds_a_class_that_one_example_alone_has():
    (image, _), markers = leaf(), leaf_marks()
    healthy = noisy(PAINTS[leaf(0)[1]], 2, 1), markers * (markers < 3)
    model = MaterialClassifier().fit([healthy[0]], [healthy[1]])
    with pytest.raises(ValueError, match="only one example"):
        model.cross_validate()
    table = model.partial_fit([image], [markers]).cross_validate()
    assert table["label"].tolist() == [1, 2, 1, 2, 3]
    np.testing.assert_allclose(table["predicted"], [1, 1, 1, 1, 0], atol=0.02)
