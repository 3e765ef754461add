"""Objects, against scikit-image, SciPy and scenes with known answers."""

import dask.array as da
import numpy as np
import pytest
from scipy import ndimage
from seeds import grain
from skimage import color
from skimage.draw import disk
from skimage.measure import regionprops_table

from skimage_linseg import io
from skimage_linseg._base.units import Units
from skimage_linseg.measure import (
    fill_holes,
    label_objects,
    material_table,
    object_table,
)
from skimage_linseg.measure._objects.basins import distances_in

NAMES = {"names": ["paper", "leaf", "rust"], "ground": "paper"}


def blobs(seed, shape=(300, 90)):
    rng = np.random.default_rng(seed)
    return ndimage.gaussian_filter(rng.normal(size=shape), 0.6 + seed) > 0.02


def scene(shape, *grains):
    """Return the classes, and a picture in which each grain is shaded as a dome."""
    depths = np.min([grain(shape, *x) for x in grains], axis=0)
    dome = 0.5 + 0.5 * np.sqrt((1 - depths).clip(0))
    image = np.where(depths[..., None] < 1, dome[..., None] * (0.9, 0.8, 0.6), 0.1)
    return 1 + (depths < 1), ndimage.gaussian_filter(image, (0.7, 0.7, 0))


@pytest.mark.parametrize("seed", range(4))
def test_objects_and_their_shapes_are_scikit_images(seed):
    expected, _ = ndimage.label(mask := blobs(seed), np.ones((3, 3)))
    np.testing.assert_array_equal(label_objects(1 + mask, 2, min_object=0), expected)
    table = object_table(1 + mask, 2, min_object=0)
    same = "centroid", "area", "eccentricity", "solidity"
    other = "perimeter_crofton", "feret_diameter_max", "bbox"
    theirs = regionprops_table(expected, properties=same + other)
    for name in "centroid-0", "centroid-1", *same[1:]:
        np.testing.assert_allclose(table[name], theirs[name], atol=1e-6)
    np.testing.assert_allclose(table["perimeter"], theirs["perimeter_crofton"])
    np.testing.assert_allclose(table["length"], theirs["feret_diameter_max"], atol=0.6)
    boxes = np.transpose([theirs[f"bbox-{i}"] for i in range(4)])
    assert table["touches_frame"].tolist() == (boxes == (0, 0, 300, 90)).any(1).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_distances_are_scipys(seed):
    mask = np.pad(blobs(2 * seed), 1)
    expected = ndimage.distance_transform_edt(mask)
    np.testing.assert_allclose(distances_in(mask), expected, atol=1e-4)


@pytest.mark.parametrize("angle", [0, 0.5, 0.8, 1.57])
@pytest.mark.parametrize("across", [100, 200])
def test_an_ellipse_has_its_true_sizes_on_pixels_of_any_shape(angle, across):
    """At 100 dpi, it is 6 by 3 inches."""
    mask = grain((1400, 1400), (700, 700), 600, 300, angle)[::2, :: 200 // across] < 1
    table = object_table(mask, 1, pixel_size=Units.of_dpi(across, 100))
    found = [table[x][0] / 25.4 for x in ("length_mm", "width_mm", "perimeter_mm")]
    assert found[:2] == pytest.approx([6, 3], rel=0.005)
    assert found[2] == pytest.approx(14.533, rel=0.02 if across == 100 else 0.04)
    assert table["area_mm2"][0] / 25.4**2 == pytest.approx(np.pi * 4.5, rel=0.002)
    assert not table["touches_frame"][0]


def leaves():
    labels = np.ones((60, 100), int)
    labels[5:45, 5:45] = labels[10:50, 55:95] = 2
    labels[10:15, 10:18] = labels[30:40, 35:45] = labels[20:25, 60:64] = 3
    return labels


def test_lesions_name_their_leaves_and_leaves_count_their_lesions():
    table = object_table(leaves(), ["leaf+rust", "rust"], **NAMES)
    assert table["class"].tolist() == ["leaf+rust"] * 2 + ["rust"] * 3
    assert table["area"].tolist() == [1600, 1600, 40, 20, 100]
    np.testing.assert_array_equal(table["parent"], [np.nan, np.nan, 1, 2, 1])
    assert table["count_rust"][:2].tolist() == [2, 1]
    assert table["percent_rust"][:2].tolist() == [8.75, 1.25]
    assert table["percent_leaf"][:2].tolist() == [91.25, 98.75]
    image = label_objects(leaves(), ["leaf+rust", "rust"], **NAMES)
    assert np.bincount(image.ravel())[1:].tolist() == [1460, 1580, 40, 20, 100]
    counts = material_table(leaves(), objects=["3", "rust+leaf"], **NAMES)["count"]
    np.testing.assert_array_equal(counts, [np.nan, 2, 3])


def test_an_object_is_in_the_zone_of_its_middle():
    zones = np.zeros((60, 100), int)
    zones[:, :37], zones[:, 50:] = 4, 9
    assert object_table(leaves(), 3, zones=zones)["zone"].tolist() == [4, 9, None]
    counts = material_table(leaves(), objects=3, zones="pieces", ground=1)["count"]
    assert counts[2::3].tolist() == [2, 1]


def test_a_mask_cuts_an_object_as_the_frame_does():
    labels = leaves()
    labels[:, 90:] = 0
    assert object_table(labels, "2+3", ground=1)["touches_frame"].tolist() == [0, 1]


@pytest.mark.parametrize("split", [False, True])
def test_a_picture_with_none_has_no_rows_and_a_count_of_zero(split, tmp_path):
    labels, options = np.ones((9, 9), int), {"image": np.ones((9, 9)), "split": split}
    table = object_table(labels, 2, pixel_size="1mm", **options)
    assert {len(x) for x in table.values()} == {0}
    assert "lab_l" in table
    assert not label_objects(labels, 2, **options).any()
    assert material_table(labels, objects=2, **options)["count"][1] == 0
    io.write_table(tmp_path / "a.csv", table)
    assert (tmp_path / "a.csv").read_text().strip() == ",".join(table)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("side", [40, 150, 400])
def test_a_card_does_not_make_specks_of_seeds(side, split):
    labels = np.ones((520, 620), int)
    labels[10 : 10 + side, 10 : 10 + side] = 2
    labels[450:456, 5:615] += np.arange(610) % 15 < 10
    labels[500, 5:50:5] = 2
    table = material_table(labels, objects=2, split=split, zones="pieces", ground=1)
    assert table["count"][1::2].tolist() == [1] * 42
    assert material_table(labels, objects=2, split=split)["dropped"][1] == 9


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("large", [0.5, 20, 90])
def test_what_counts_does_not_depend_on_what_else_is_there(large, split):
    labels = np.ones((300, 400), int)
    labels[disk((100, 100), large)] = labels[280:283, 10:15] = 2
    for index, radius in enumerate([10, 7, 5, 4, 3], 1):
        labels[disk((250, 60 * index), radius)] = 2
    found = material_table(labels, objects=2, split=split)
    assert (found["count"][1], found["dropped"][1]) == ((6, 1) if large > 1 else (5, 2))


def test_a_sliver_is_left_out_only_of_things_that_are_split():
    labels = np.ones((99, 99), int)
    labels[disk((40, 40), 30)] = labels[90:93, 10:40] = 2
    options = {}, {"split": True}, {"split": True, "min_object": 16}
    assert [label_objects(labels, 2, **x).max() for x in options] == [2, 1, 2]


@pytest.mark.parametrize("angle", [0, 0.3, 0.8, np.pi / 2])
def test_an_oblongs_width_is_its_short_side(angle):
    y, x = np.indices((300, 300)) - 149.5
    along, across = (
        x * np.cos(angle) + y * np.sin(angle),
        y * np.cos(angle) - x * np.sin(angle),
    )
    labels = 1 + ((abs(along) < 100) & (abs(across) < 40))
    assert object_table(labels, 2)["width"][0] == pytest.approx(80, abs=1.5)


@pytest.mark.parametrize("seed", range(3))
def test_the_width_is_the_least_calliper(seed):
    found = label_objects(labels := 1 + blobs(seed), 2, min_object=30)
    angles = np.linspace(0, np.pi, 2000)
    normals = np.array([np.cos(angles), np.sin(angles)])
    for number, width in enumerate(object_table(labels, 2, min_object=30)["width"], 1):
        spans = np.ptp(np.argwhere(found == number) @ normals, axis=0)
        assert width == pytest.approx((spans + 1).min(), abs=0.45)


@pytest.mark.parametrize(
    ("least", "areas"), [(21, [40, 100]), ("40", [40, 100]), ("0.11cm²", [100])]
)
def test_min_object(least, areas):
    options = {"min_object": least, "pixel_size": "0.5mm", "ground": [1, 2]}
    assert object_table(leaves(), 3, **options)["area"].tolist() == areas
    assert (
        material_table(leaves(), zones="pieces", **options)["area"][2::3].tolist()
        == areas
    )


def test_it_says_when_much_is_dropped():
    labels = np.ones((40, 100), int)
    labels[:20, :20] = labels[30:33, ::4] = 2
    with pytest.warns(UserWarning, match="25 specks are left out.*min_object"):
        object_table(labels, 2)


def test_pieces_say_when_3_percent_is_in_no_zone():
    labels = np.ones((40, 100), int)
    labels[:20, :20] = labels[30:33, :16:4] = 2
    with pytest.warns(UserWarning, match="4 specks.*over 2% of what is not ground"):
        material_table(labels, ground=1, zones="pieces")


def test_a_heap_of_ragged_discs_with_glints_is_parted():
    centres = [(30 + 33 * i, 30 + 38 * j + 19 * (i % 2)) for i, j in np.ndindex(4, 5)]
    depths = np.min([grain((160, 240), x, 20, 20) for x in centres], axis=0)
    mask = depths + np.random.default_rng(0).normal(0, 0.05, depths.shape) < 1
    for row, column in centres[::2]:
        mask[row - 10 : row - 5, column - 8 : column - 3] = False
    assert len(object_table(1 + mask, 2)["area"]) == 1
    table = object_table(1 + mask, 2, split=True)
    found = np.column_stack([table["centroid-0"], table["centroid-1"]])
    gaps = np.linalg.norm(found[:, None] - centres, axis=-1)
    assert gaps.shape == (20, 20)
    assert gaps.min(axis=0).max() < 4  # a cut may run through a glint


@pytest.mark.parametrize("form", [(24, 6, 0), (30, 13, 0.5), (45, 5, 0.6)])
def test_long_and_bent_things_stay_whole(form):
    length, width, bend = form
    grains = [((60, 60 + 120 * i), length, width, 0.4 * i, bend) for i in range(6)]
    labels, image = scene((120, 720), *grains)
    found = label_objects(labels, 2, split=True, image=image)
    np.testing.assert_array_equal(found, label_objects(labels, 2))
    assert found.max() == 6


def test_the_picture_parts_grains_that_lie_side_by_side():
    centres = (20, 40), (50, 40), (80, 40), (40, 120), (53, 120)
    labels, image = scene((100, 170), *((x, 28, 8) for x in centres))
    assert label_objects(labels, 2, split=True).max() == 4
    table = object_table(labels, 2, split=True, image=image)
    assert np.sort(table["centroid-0"]) == pytest.approx([20, 40, 50, 53, 80], abs=1)


def test_a_groove_does_not_cut_a_large_grain():
    grains = [((20 + 30 * i, 30), 18, 9) for i in range(3)]
    labels, image = scene((100, 170), *grains, ((50, 120), 28, 14))
    image[49:51] *= 0.5
    assert label_objects(labels, 2, split=True, image=image).max() == 4


def test_chunks_give_the_same_objects():
    mask = ndimage.gaussian_filter(blobs(4, (1200, 300)) * 1.0, 3) > 0.5
    labels, image = (
        1 + mask,
        np.random.default_rng(0).integers(255, size=(1200, 300, 3)),
    )
    options = {"split": True, "min_object": 20}
    whole = object_table(labels, 2, image=image, **options)
    lazy = da.from_array(labels, 170), da.from_array(image, (256, 99, 3))
    np.testing.assert_equal(object_table(lazy[0], 2, image=lazy[1], **options), whole)
    assert len(whole["area"]) > 50


def test_holes_go_to_the_class_around_them():
    labels = leaves()
    labels[33:36, 38:41] = labels[20:22, 20:22] = 1  # in a lesion, and in a leaf
    labels[30:33, 90:95] = 1  # a bite from the edge
    expected = leaves()
    expected[30:33, 90:95] = 1
    np.testing.assert_array_equal(fill_holes(labels, **NAMES), expected)
    np.testing.assert_array_equal(fill_holes(labels, "2+3"), expected)
    expected[20:22, 20:22] = 1
    np.testing.assert_array_equal(fill_holes(labels, "rust", **NAMES), expected)


def test_a_gap_between_seeds_is_no_hole():
    centres = (30, 30), (30, 68), (68, 30), (68, 68)
    whole, _ = scene((100, 100), *((x, 20, 20) for x in centres))
    labels = whole.copy()
    labels[22:26, 22:26] = 1
    np.testing.assert_array_equal(fill_holes(labels, 2, split=True), whole)


@pytest.mark.parametrize(
    "body", [(0.3, 0.03, 0.02), (0.6, 0.45, 0.15), (0.1, 0.25, 0.05), (0.6, 0.6, 0.58)]
)
def test_the_colour_leaves_out_gloss_and_rim(body):
    depths = grain((70, 90), (35, 45), 36, 24)
    glint = 0.35 * np.exp(-grain((70, 90), (28, 38), 10, 7))
    found = []
    for gloss in 0, 1:
        light = np.where(depths[..., None] < 1, body, (0.02, 0.05, 0.6))
        light = ndimage.gaussian_filter(light + gloss * glint[..., None], (1, 1, 0))
        image = 1.055 * light.clip(0, 1) ** (1 / 2.4) - 0.055
        table = object_table(1 + (depths < 1.1), 2, image=image)
        found.append([table[f"lab_{x}"][0] for x in "lab"])
    true = color.rgb2lab(1.055 * np.power(body, 1 / 2.4) - 0.055)
    errors = color.deltaE_ciede2000(np.array(found), np.array([true] * 2))
    assert errors[0] < 0.1
    assert errors[1] < 1
    assert color.deltaE_ciede2000(color.rgb2lab(image[depths < 1.1].mean(0)), true) > 2


def test_colours_do_not_depend_on_the_type_and_need_rgb():
    labels = leaves()
    image = np.uint8([(0, 0, 0), (99, 99, 99), (30, 80, 20), (90, 50, 10)])[labels]
    expected = color.rgb2lab(image[12, 12])
    for own in image, image / 255, image * np.uint16(257), image.astype(float):
        table = object_table(labels, 3, image=own)
        assert [table[f"lab_{x}"][0] for x in "lab"] == pytest.approx(
            expected, abs=0.05
        )
    assert "lab_l" not in object_table(labels, 3, image=np.dstack([image, image]))


@pytest.mark.parametrize(
    ("objects", "options", "message"),
    [
        ("mould", {}, "'mould' is no class"),
        (["paper+leaf", "leaf+rust"], {}, "share a class"),
        (None, {}, "name or number"),
        ([], {}, "name or number"),
        (2, {"min_object": "2mm"}, "is no area"),
        (2, {"min_object": -1}, "min_object"),
        (2, {"min_object": "2mm2"}, "no scale"),
        (2, {"image": np.ones((5, 5))}, "rows and columns"),
        (2, {"splt": True}, "no option 'splt'"),
        (2, {"reference": "rust"}, "is no reference"),
        (2, {"reference": "rust=0mm"}, "is no reference"),
        (2, {"reference": "coin=2mm"}, "'coin' is no class"),
        (2, {"reference": "rust=2mm", "pixel_size": "1mm"}, "both set the scale"),
    ],
)
def test_refusals(objects, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        object_table(leaves(), objects, **NAMES, **options)
