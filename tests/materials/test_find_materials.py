import numpy as np
import pytest
from helpers import same_partition, tray, worst_iou
from scipy import ndimage
from skimage import data

from skimage_linseg import find_materials, region_models
from skimage_linseg._materials.examples import Summary

IMAGE, TRUTH, MARKERS = tray(0)


@pytest.mark.parametrize("seed", range(5))
def test_a_dab_on_the_lit_side_finds_every_piece_with_its_shade_and_gloss(seed):
    image, truth, markers = tray(seed)
    assert worst_iou(find_materials(image, markers), truth) > 0.95


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("ignore:Only one class")
def test_marks_are_kept_and_every_pixel_gets_one_of_their_values(seed):
    rng = np.random.default_rng(seed)
    image = data.chelsea()[: rng.integers(1, 300), : rng.integers(1, 400)]
    values = rng.integers(1, 2**40, rng.choice([1, 3, 400]))
    markers = rng.choice(values, image.shape[:2])
    markers *= rng.random(markers.shape) < rng.choice([1e-3, 0.05, 1])
    mask = rng.random(markers.shape) < rng.choice([0.7, 1])
    markers[0, 0], mask[0, 0] = values[0], True
    labels = find_materials(image, markers, mask=mask)
    marked = mask & (markers > 0)
    np.testing.assert_array_equal(labels[marked], markers[marked])
    assert np.isin(labels[mask], markers[marked]).all()
    assert not labels[~mask].any()
    np.testing.assert_array_equal(
        labels, find_materials(image, markers, mask=mask, workers=2)
    )


@pytest.mark.parametrize("side", [60, 900])
@pytest.mark.parametrize("step", [0, 2])
def test_strokes_split_a_single_first_region_at_its_faint_edge_or_halfway(side, step):
    y, x = np.indices((side, side))
    right = x > 0.3 * side + 0.1 * y
    image = np.full((side, side, 3), 230, np.uint8) + np.uint8(step) * right[..., None]
    markers = np.zeros((side, side), int)
    markers[:, side // 10], markers[:, -1 - side // 10] = 5, 9
    expected = np.where(right if step else x >= side / 2, 9, 5)
    assert (
        np.mean(find_materials(image, markers) != expected)
        < (1.1 if step else 4) / side
    )


def test_two_things_of_one_colour_part_where_they_touch():
    y, x = np.indices((140, 240))
    distances = np.array([np.hypot(y - 70, x - centre) for centre in (75, 165)]) / 52
    truth = np.where(distances.min(axis=0) < 1, distances.argmin(axis=0) + 2, 1)
    shading = 0.3 + 0.7 * np.sqrt((1 - distances.min(axis=0) ** 2).clip(0))
    image = np.where(truth[..., None] > 1, shading[..., None] * [0.9, 0.3, 0.1], 0.6)
    markers = np.zeros_like(truth)
    markers[5, 5], markers[70, 35], markers[70, 150] = 1, 2, 3
    assert worst_iou(find_materials(image, markers), truth) > 0.93


@pytest.mark.parametrize("as_example", [False, True])
def test_a_stroke_corrects_a_whole_thing_and_leaves_its_like(as_example):
    balls, _ = ndimage.label(TRUTH == 2)
    ball = balls == balls.max()
    markers = 1 * (ndimage.distance_transform_edt(ball) > 9)
    if as_example:
        labels = find_materials(IMAGE, markers, examples=[(IMAGE, MARKERS)])
    else:
        labels = find_materials(IMAGE, markers + MARKERS)
    assert np.mean(labels[ball] == 1) > 0.9
    assert np.mean(labels[(TRUTH == 2) & ~ball] == 2) > 0.9


@pytest.mark.parametrize("options", [{}, {"white_level": 255}])
@pytest.mark.parametrize("gain", [1, 0.45])
def test_an_example_carries_over_to_another_picture_and_exposure(gain, options):
    image, truth, _ = tray(1)
    dimmed = (image[:, 40:] * gain).astype(np.uint8)
    labels = find_materials(dimmed, examples=[(IMAGE, MARKERS * 7)], **options)
    assert worst_iou(labels, truth[:, 40:] * 7) > 0.95


def test_markers_add_to_examples_and_overrule_them():
    image, truth, markers = tray(1)
    examples = [(IMAGE, MARKERS * (MARKERS < 3))]
    assert (
        worst_iou(
            find_materials(image, markers * (markers == 3), examples=examples), truth
        )
        > 0.95
    )
    assert set(np.unique(find_materials(image, 0 * markers, examples=examples))) == {
        1,
        2,
    }
    swapped = np.where(markers == 2, 1, 0)
    assert (find_materials(image, swapped, examples=examples)[markers == 2] == 1).all()


def test_an_example_is_worked_through_once_until_it_changes(monkeypatch):
    photo, _, markers = tray(11)
    drawn, draw = [], Summary.of
    monkeypatch.setattr(Summary, "of", lambda *x: drawn.append(1) or draw(*x))
    before = [find_materials(IMAGE, examples=[(photo, markers)]) for _ in range(3)]
    assert len(drawn) == 1
    markers *= 2
    after = find_materials(IMAGE, examples=[(photo, markers)])
    np.testing.assert_array_equal(after, 2 * before[0])
    photo[0, 0] += 1
    find_materials(IMAGE, examples=[(photo, markers)])
    assert len(drawn) == 3


@pytest.mark.parametrize("count", [None, 3])
@pytest.mark.parametrize("seed", range(3))
def test_unaided_each_paint_gets_one_label(seed, count):
    image, truth, _ = tray(seed)
    labels = find_materials(image, n_materials=count)
    assert labels.max() == 3
    names = np.array([np.bincount(truth[labels == n]).argmax() for n in (1, 2, 3)])
    assert worst_iou(names[labels - 1], truth) > 0.95
    assert region_models(image, labels)["label"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("count", [1, 2, 7, 60])
def test_the_count_is_met_in_raster_order(count):
    labels = find_materials(data.coffee(), n_materials=count)
    names, firsts = np.unique(labels, return_index=True)
    assert names.tolist() == list(range(1, count + 1))
    assert (np.diff(firsts) > 0).all()


@pytest.mark.parametrize("bands", [2, 4, 5, 300])
def test_bands_on_any_axis(bands):
    knots = np.linspace(0, 2, bands)
    mixing = np.array([np.interp(knots, range(3), own) for own in np.eye(3)])
    mixing[1, 0] += 0.5
    cube, (other, truth, _) = np.moveaxis(IMAGE @ mixing, -1, 0), tray(1)
    form = {"channel_axis": 0, "alpha": False}
    assert worst_iou(find_materials(cube, MARKERS, **form), TRUTH) > 0.9
    other = np.moveaxis(other @ mixing, -1, 0)
    assert (
        worst_iou(find_materials(other, examples=[(cube, MARKERS)], **form), truth)
        > 0.9
    )


@pytest.mark.parametrize("marked", [False, True])
def test_coins_are_not_their_table(marked):
    markers = np.zeros(data.coins().shape, int)
    markers[157:161, 20:320], markers[192:196, 195:228] = 1, 2
    labels = find_materials(data.coins(), markers if marked else None)
    assert labels[195, 210] == labels[55, 45] != labels[160, 100] == labels[5, 5]


@pytest.mark.filterwarnings("ignore:Only one class")
def test_grey_alpha_and_other_types_of_markers():
    squares = np.kron(
        np.arange(12).reshape(3, 4) % 3 == 1, np.pad(np.ones((20, 20), int), 6)
    )
    grey, markers = 60 + 140 * squares.astype(np.uint8), np.zeros(squares.shape)
    markers[2, 2], markers[16, 48] = 1, 2
    np.testing.assert_array_equal(find_materials(grey, markers), squares + 1)
    assert same_partition(find_materials(grey), squares)
    rgba = np.dstack([grey] * 3 + [np.tri(*grey.shape, 60, np.uint8) * 255])
    np.testing.assert_array_equal(
        find_materials(rgba, markers.tolist()), (squares + 1) * (rgba[..., 3] > 0)
    )
    assert (find_materials(grey, markers == 2) == 1).all()
    assert not find_materials(grey, mask=0 * squares).any()
    assert not find_materials(grey, examples=[(grey, markers)], mask=0 * squares).any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"markers": MARKERS.T}, "markers have shape"),
        ({"markers": IMAGE}, "no channel axis"),
        ({"markers": 0 * MARKERS}, "nothing is marked"),
        ({"markers": MARKERS - 1}, "not be negative"),
        ({"markers": MARKERS / 2}, "fractions"),
        ({"markers": np.where(MARKERS, np.inf, 0)}, "fractions"),
        ({"markers": MARKERS.astype(str)}, "must be integers"),
        ({"markers": MARKERS, "mask": MARKERS == 0}, "under the mask"),
        ({"markers": MARKERS, "n_materials": 2}, "Leave n_materials out"),
        ({"n_materials": 0}, "1 or more"),
        ({"examples": (IMAGE, MARKERS)}, "list of pairs"),
        ({"examples": []}, "examples is empty"),
        ({"examples": [(IMAGE[..., 0], MARKERS)]}, "has 1 band, but the image has 3"),
        ({"examples": [(IMAGE, 0 * MARKERS)]}, r"examples\[0\].*nothing is marked"),
        ({"examples": [(IMAGE, MARKERS[1:])]}, r"examples\[0\].*markers have shape"),
    ],
)
def test_refusals(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        find_materials(IMAGE, **options)


@pytest.mark.parametrize("paints", [3, 150])
@pytest.mark.parametrize("as_example", [False, True])
def test_hundreds_of_classes(paints, as_example):
    """Each disc is a class. An example can only tell those of different colours."""
    cell = np.hypot(*(np.indices((24, 24)) - 11.5))
    numbers = np.arange(150).reshape(10, 15)
    truth = np.kron(numbers + 1, cell < 9) + 1
    markers = truth * np.tile(cell < 3, (10, 15))
    markers[0] = 1
    inks = 30 + 40 * np.array(list(np.ndindex(6, 5, 5)))
    image = np.vstack(
        [[0, 0, 0], [250] * 3, inks[numbers.ravel() % paints * 49 % 150]]
    )[truth]
    if as_example:
        labels = find_materials(image[::-1], examples=[(image, markers)])[::-1]
    else:
        labels = find_materials(image, markers)
    if as_example and paints == 3:
        labels, truth = (np.where(x > 1, (x - 2) % 3, -1) for x in (labels, truth))
    assert np.mean(labels == truth) > 0.97


def test_renumbering_the_classes_renumbers_the_labels():
    image, markers = data.coffee(), np.zeros((400, 600), int)
    markers[130:150, 260:320], markers[330:350, 30:90], markers[300:320, 180:220] = (
        1,
        2,
        3,
    )
    numbers = np.array([0, 30, 7, 12])
    labels = find_materials(image, numbers[markers])
    assert np.mean(labels == numbers[find_materials(image, markers)]) > 0.97
