"""Agreement with true masks, and the doubt about a percentage."""

import numpy as np
import pytest

from skimage_linseg.measure import agreement, material_table

# Peak flow by two meters, from table 1 of Bland and Altman (1986).
WRIGHT = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178]
WRIGHT += [423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259]
MINI += [350, 451]


def strip(count):
    return 1 + (np.arange(1000) < count)[np.newaxis]


def test_bland_and_altman_s_worked_example():
    """They give a mean of -2.1 and a deviation of 38.8. Here a point is 10 of those."""
    table = agreement(map(strip, WRIGHT), map(strip, MINI))
    assert table["pictures"].tolist() == [17, 17]
    assert 10 * table["bias"][1] == pytest.approx(-2.1, abs=0.05)
    for column, sign in ("lower", -1), ("upper", 1):
        limit = -2.1 + sign * 1.96 * 38.8
        assert 10 * table[column][1] == pytest.approx(limit, abs=0.15)
    (a, shared), (_, b) = np.cov(WRIGHT, MINI, bias=True)
    lin = 2 * shared / (a + b + (np.mean(WRIGHT) - np.mean(MINI)) ** 2)
    np.testing.assert_allclose(table["concordance"], lin)
    pairs = np.array([WRIGHT, MINI])
    assert table["iou"][1] == pairs.min(axis=0).sum() / pairs.max(axis=0).sum()


def test_the_ground_and_what_is_not_annotated_are_left_out():
    ours = [[[1, 2, 2, 3, 3, 0]], [[1, 1, 1, 1, 1, 1]]]
    true = [[[1, 2, 2, 2, 0, 3]], [[1, 1, 1, 1, 1, 2]]]
    table = agreement(ours, true, names=["paper", "leaf", "rust"], ground="paper")
    assert table["name"].tolist() == ["paper", "leaf", "rust"]
    assert table["pictures"].tolist() == [2, 1, 1]
    np.testing.assert_allclose(table["iou"], [6 / 7, 2 / 4, 0])
    np.testing.assert_allclose(table["bias"], [np.nan, -100 / 3, 100 / 3])
    assert np.isnan([table["lower"], table["concordance"]]).all()


def test_a_mask_that_marks_no_ground_leaves_it_unmarked():
    table = agreement([[[1, 2, 3, 3]]], [[[0, 0, 0, 3]]], ground=[1, 2])
    np.testing.assert_allclose(table["iou"], [1 / 2, 1, 1 / 2])


def test_strokes_are_no_whole_mask():
    with pytest.warns(UserWarning, match="leaves 50% of the picture unmarked"):
        agreement([[[1, 1, 2, 2]]], [[[1, 0, 0, 2]]])


@pytest.mark.parametrize(
    ("labels", "truth", "message"),
    [
        (strip(5), strip(5), "must be lists"),
        ([strip(5)] * 2, [strip(5)], "only 1 masks"),
        ([], [], "no pictures"),
        ([strip(5)], [strip(5).T], r"In truth\[0\]: The mask has shape"),
    ],
)
def test_a_mistake_is_named(labels, truth, message):
    with pytest.raises((TypeError, ValueError), match=message):
        agreement(labels, truth)


def percent_doubt(paper, leaf, rust, ground=1):
    labels = np.repeat([1, 2, 3], [9000, 900, 100])[np.newaxis]
    doubt = np.array([0, paper, leaf, rust])[labels]
    return material_table(labels, ground=ground, doubt=doubt)["percent_doubt"]


def test_a_percentage_is_in_doubt_as_far_as_its_classes_are():
    np.testing.assert_array_equal(percent_doubt(0, 0, 0), [np.nan, 0, 0])
    # 45 pixels' worth on each side of the line, in a whole of 1,000.
    np.testing.assert_allclose(percent_doubt(0, 0.05, 0.45)[1:], 4.5, rtol=0.01)
    # Ten times as much in the ground counts for less.
    assert 0 < percent_doubt(0.1, 0, 0)[2] < 5
    assert percent_doubt(1, 1, 1)[2] <= 90


def test_a_percentage_that_cannot_vary_has_no_doubt_and_no_agreement():
    assert np.isnan(percent_doubt(0.5, 0.5, 0.5, ground=[1, 2])[2])
    ours, true = (
        [[[2] * n + [1] * (9 - n)] for n in x] for x in ((2, 4, 6), (1, 2, 3))
    )
    found = agreement(ours, true, ground=1)
    assert np.isnan([found[x][1] for x in ("bias", "lower", "concordance")]).all()
    assert (found["area_bias"][1], found["area_upper"][1]) == (2, 2 + 1.96)
    # Twice the covariance, over the variances and the squared bias.
    assert found["area_concordance"][1] == pytest.approx(8 / (8 + 2 + 12))
