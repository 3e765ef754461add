"""Pictures that people measure, with a known answer."""

import numpy as np
import pytest
from helpers import noisy, tray, worst_iou
from scipy import ndimage
from skimage import data

from skimage_linseg import find_materials

GREEN, YELLOW = np.array([110, 150, 60]), np.array([175, 165, 65])
SECTION = data.immunohistochemistry()
GLASS, BROWN, STROMA, NUCLEUS = 1, 2, 3, 4


def soft_spots(seed=0, count=36):
    """A picture, the spots at half their height, and three dabs and a stroke."""
    y, x = np.indices((600, 600))
    squares = (y % 100 - 50) ** 2 + (x % 100 - 50) ** 2
    number = y // 100 * 6 + x // 100
    height = np.exp(-squares / (2 * 14**2)) * (number < count)
    markers = 2 * ((squares <= 16) & np.isin(number, (0, 8, 27)) & (number < count))
    markers[298:303, 100:500] = 1
    image = noisy(GREEN + height[..., None] * (YELLOW - GREEN), 3, seed)
    return image, height > 0.5, markers


def pieces(found, least=20):
    labels, _ = ndimage.label(found)
    return labels * (np.bincount(labels.ravel()) >= least)[labels]


def section_markers():
    markers = np.zeros(SECTION.shape[:2], int)
    markers[320:380, 15:21] = GLASS
    markers[120:126, 40:140] = markers[195:201, 340:430] = BROWN
    markers[300:306, 175:198] = markers[345:385, 205:211] = STROMA
    rows = 270, 254, 291, 308, 393, 357, 424, 489
    columns = 294, 297, 317, 228, 179, 188, 215, 240
    for row, column in zip(rows, columns, strict=True):
        markers[row - 1 : row + 2, column - 1 : column + 2] = NUCLEUS
    return markers


def taught(image, markers, as_example):
    return {"examples": [(image, markers)]} if as_example else {"markers": markers}


@pytest.mark.parametrize("as_example", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_soft_spots_are_all_found_out_to_half_their_height(seed, as_example):
    image, truth, markers = soft_spots(seed)
    found = find_materials(image, **taught(image, markers, as_example)) == 2
    assert len(np.unique(pieces(found))) - 1 == 36
    assert found[50::100, 50::100].all()
    assert found.mean() == pytest.approx(truth.mean(), abs=0.015)


@pytest.mark.parametrize("as_example", [False, True])
def test_small_nuclei_are_found(as_example):
    smooth = ndimage.gaussian_filter(SECTION.astype(float), (1, 1, 0))
    blue = smooth[..., 2] - smooth[..., 0]
    nuclei = pieces(blue > 20)
    names = np.unique(nuclei)[1:]
    assert 80 < len(names) < 110
    labels = find_materials(SECTION, **taught(SECTION, section_markers(), as_example))
    hearts = np.transpose(ndimage.maximum_position(blue, nuclei, names))
    assert np.mean(labels[*hearts] == NUCLEUS) > 0.9
    assert np.mean(labels[blue < 5] == NUCLEUS) < 0.03


def test_an_area_holds_still_under_noise():
    markers = section_markers()
    options = taught(SECTION, markers * (markers <= BROWN), as_example=True)
    areas = [
        np.mean(find_materials(noisy(SECTION, 2, seed), **options) == BROWN)
        for seed in range(8)
    ]
    assert 0.55 < np.mean(areas) < 0.68
    assert np.std(areas) < 0.01 * np.mean(areas)


def pale_thing(present=True, gain=1.0, seed=0):
    truth = 1 + present * (np.hypot(*(np.indices((200, 260)) - 110)) < 45)
    image = np.where(truth[..., None] == 2, [230, 225, 215], 40)
    markers = np.zeros_like(truth)
    markers[10:16, 10:120], markers[104:116, 104:116] = 1, 2 * present
    return noisy(gain * image, 1.5 * (seed > 0), seed), truth, markers


FORMS = {
    "bytes": lambda x: x,
    "fractions": lambda x: x / 255,
    "fractions off the grid": lambda x: x / 256.3,
    "floats up to 255": lambda x: x * 0.997,
    "words": lambda x: x.astype(np.uint16) * 201,
    "grey": lambda x: x[..., 1],
    "five bands": lambda x: x[..., [0, 1, 2, 1, 0]],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("gain", [1, 0.5])
@pytest.mark.parametrize("present", [False, True])
def test_an_empty_tray_is_empty_at_any_exposure(present, gain, seed, form):
    photo, _, markers = pale_thing(seed=2 * seed)
    image, truth, _ = pale_thing(present, gain, seed)
    labels = find_materials(
        FORMS[form](image), examples=[(FORMS[form](photo), markers)]
    )
    assert worst_iou(labels, truth) > (0.98 if present else 0.9999)


def test_a_picture_that_the_object_fills_is_all_object():
    photo, _, markers = pale_thing(seed=1)
    labels = find_materials(photo[85:135, 85:135], examples=[(photo, markers)])
    assert (labels == 2).all()


@pytest.mark.parametrize("present", [False, True])
@pytest.mark.parametrize("form", ["fractions", "fractions off the grid"])
def test_an_example_may_have_another_type(form, present):
    photo, _, markers = pale_thing(seed=1)
    image, truth, _ = pale_thing(present, seed=2)
    labels = find_materials(FORMS[form](image), examples=[(photo, markers)])
    assert worst_iou(labels, truth) > 0.98


@pytest.mark.parametrize("factor", [1 / 255, 300.0])
def test_examples_may_be_in_other_units(factor):
    (first, _, markers), (second, _, more), (image, truth, _) = map(tray, range(3))
    examples = [(first * 0.9, markers), (second * factor, more)]
    assert worst_iou(find_materials(image * factor, examples=examples), truth) > 0.95


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("added", ["healthy", "spots left unmarked", "dim"])
def test_an_added_example_does_not_spoil_a_batch(added, first):
    photo, _, markers = soft_spots(1)
    other, _, more = soft_spots(2, count=0 if added == "healthy" else 36)
    if added == "spots left unmarked":
        more *= more == 1
    elif added == "dim":
        other //= 2
    image, truth, _ = soft_spots(3, count=17)
    examples = [(photo, markers), (other, more)][:: -1 if first else 1]
    found = find_materials(image, examples=examples) == 2
    assert found.mean() == pytest.approx(truth.mean(), abs=0.01)


@pytest.mark.parametrize("as_example", [False, True])
def test_doubt_is_high_between_classes_and_on_what_was_never_marked(as_example):
    photo, truth, markers = soft_spots()
    image, mask = photo.copy(), np.ones(truth.shape, bool)
    image[500:, :200], mask[:20] = noisy(np.full((100, 200, 3), (40, 90, 200)), 3, 0), 0
    options = taught(photo, markers, as_example) | {"mask": mask}
    labels, doubt = find_materials(image, return_doubt=True, **options)
    np.testing.assert_array_equal(labels, find_materials(image, **options))
    assert (doubt.dtype, doubt.shape) == (np.float32, truth.shape)
    assert 0 == doubt[~mask].max() <= doubt.min() <= doubt.max() <= 1
    assert doubt[505:, :195].min() > 0.9
    assert doubt[100:500:100].mean() < 0.1
    assert doubt[150:500:100, 50::100].mean() < 0.1
    outline = np.diff(labels[100:500], axis=1, append=1) != 0
    assert doubt[100:500][outline].mean() > 0.5
    assert as_example or not doubt[markers > 0].any()


def test_doubt_needs_marks():
    with pytest.raises(ValueError, match="Give markers or examples"):
        find_materials(SECTION, return_doubt=True)
