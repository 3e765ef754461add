"""material_table, against scikit-image's regionprops and plain counting."""

import dask.array as da
import numpy as np
import pytest
from leaves import leaf
from skimage.measure import regionprops_table

from skimage_linseg.measure import material_table

TRUTH = leaf(30)[1]
NAMES = ["paper", "leaf", "rust"]


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_every_figure_against_plain_counting(seed, lazy):
    rng = np.random.default_rng(seed)
    shape, values = rng.integers(1, 700, 2), [0, 1, 5, rng.choice([9, 2**40])]
    labels, doubt = rng.choice(values, shape), rng.random(shape, np.float32)
    zones = np.indices(shape).sum(axis=0) // 150 * 3
    zones[-1, -1], labels[-1, -1] = 1000, 5
    given = da.from_array(labels, (300, 170)) if lazy else labels
    table = material_table(
        given, classes=values[1:], ground=1, zones=zones, doubt=doubt, pixel_size="3cm"
    )
    assert list(table) == [
        "label",
        "area",
        "percent",
        "area_cm2",
        "zone",
        "doubt",
        "percent_doubt",
        "doubtful_area",
    ]
    assert table["zone"][::3].tolist() == np.unique(zones[zones > 0]).tolist()
    for label, area, percent, real, zone, mean, *_ in zip(*table.values(), strict=True):
        own = labels[zones == zone]
        assert area == np.count_nonzero(own == label) == real / 9
        counted = label != 1 and (own > 1).any()
        expected = 100 * area / np.count_nonzero(own > 1) if counted else np.nan
        assert percent == pytest.approx(expected, 1e-12, nan_ok=True)
        if own.any():
            assert mean == pytest.approx(doubt[(zones == zone) & (labels > 0)].mean())


def test_its_rows_match_regionprops():
    table = material_table(TRUTH * 2)
    for name, column in regionprops_table(TRUTH * 2, None, ["label", "area"]).items():
        np.testing.assert_array_equal(table[name], column)


@pytest.mark.parametrize("present", [[1], [2], [1, 3], [3, 2], [0]])
def test_a_class_that_is_absent_keeps_its_name_and_its_row(present):
    table = material_table([present], names=NAMES, ground="paper")
    assert table["name"].tolist() == NAMES
    assert table["area"].tolist() == [present.count(n) for n in (1, 2, 3)]


def test_names_go_to_other_numbers_in_order():
    assert material_table(TRUTH * 10, names=NAMES)["label"].tolist() == [10, 20, 30]
    table = material_table([[20, 7]], classes=[30, 10, 20], names=NAMES)
    assert table["name"].tolist() == [None, *NAMES]
    assert table["area"].tolist() == [1, 0, 1, 0]


def test_an_empty_tray_has_rows_but_no_zone():
    table = material_table(0 * TRUTH + 1, names=NAMES, ground=1, zones="pieces")
    assert (table["area"].tolist(), table["zone"].tolist()) == ([0] * 3, [None] * 3)
    assert "doubt" not in table


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": TRUTH / 2}, "labels must be integers"),
        ({"labels": (TRUTH, TRUTH)}, "labels must be one 2-D"),
        ({"labels": -TRUTH.astype(int)}, "negative"),
        ({"names": NAMES[:2]}, "2 names for 3 classes"),
        ({"names": NAMES, "ground": "soil"}, "ground 'soil'"),
        ({"pixel_size": 0.05}, "pixel_size="),
        ({"pixel_size": "dpi"}, "read_pixel_size"),
        ({"zones": "pieces"}, "needs a ground"),
        ({"zones": "plots.geojson"}, "read_zones"),
        ({"zones": TRUTH[1:]}, "zones have shape"),
        ({"doubt": TRUTH[1:]}, "doubt must be"),
        ({"model": "rust.linseg"}, "model must be"),
        ({"classes": 3}, "classes must be"),
    ],
)
def test_an_error_names_an_argument_and_no_flag(options, message):
    with pytest.raises((TypeError, ValueError), match=message) as caught:
        material_table(**{"labels": TRUTH} | options)
    assert "--" not in str(caught.value)
