"""The main call's options."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import assert_well_formed, is_nested, picture, same_partition
from skimage import data

import skimage_linseg
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import merge_hierarchy

METHODS = pytest.mark.parametrize("method", ["adaptive", "paper"])


def test_both_spellings():
    assert skimage_linseg.linear_color_segmentation is segment


@METHODS
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (1, 700), (700, 1), (300, 280)])
@pytest.mark.parametrize("value", [0, 90, 255])
def test_a_constant_image_is_one_segment(method, exact, shape, value):
    image = np.full((*shape, 3), value, np.uint8)
    np.testing.assert_array_equal(segment(image, method=method, exact=exact), 1)


@METHODS
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("smoothing", ["bilateral", "gaussian", "none"])
def test_labels_are_well_formed(method, exact, smoothing):
    image = picture(shape=(60, 300))
    labels = segment(
        image, method=method, exact=exact, smoothing=smoothing, start_label=0
    )
    assert_well_formed(labels, start_label=0)
    assert labels.max() > 2


@METHODS
@pytest.mark.filterwarnings("ignore:scale=")
def test_a_larger_scale_is_coarser(method):
    image = data.coffee()[::2, ::2]
    results = [segment(image, scale, method=method) for scale in (0.1, 1, 10, 1e300)]
    assert all(a.max() > b.max() for a, b in pairwise(results))
    assert results[-1].max() == 1


def test_results_are_nested_across_scales():
    results = [segment(data.astronaut(), scale) for scale in (0.1, 0.5, 1, 2, 10)]
    assert all(a.max() > b.max() for a, b in pairwise(results))
    assert all(is_nested(a, b) for a, b in pairwise(results))


@METHODS
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("image", [picture(shape=(40, 270)), np.zeros((40, 270))])
def test_n_segments_is_met_exactly(method, exact, image):
    for count in (1, 2, 7, 100, 3000, 10_799, 10_800, 10**12):
        labels = segment(image, method=method, exact=exact, n_segments=count)
        assert_well_formed(labels)
        assert labels.max() == min(count, labels.size)


@METHODS
def test_one_shaded_surface_is_one_segment(method):
    ramp = np.linspace(0.2, 1, 200)[:, None] * np.ones((50, 1, 1)) * [0.9, 0.2, 0.1]
    assert segment(ramp, method=method).max() == 1


def test_n_segments_cannot_join_the_parts_of_a_mask():
    mask = np.ones((72, 96), bool)
    mask[:, [30, 60]] = False
    assert segment(picture(), mask=mask, n_segments=2).max() == 3


@METHODS
def test_min_size(method):
    image = data.astronaut()[::2, ::2]
    plain, labels = (segment(image, method=method, min_size=n) for n in (None, 400))
    assert np.bincount(plain.ravel())[1:].min() < 400
    assert np.bincount(labels.ravel())[1:].min() >= 400
    assert is_nested(plain, labels)


@METHODS
@pytest.mark.parametrize(("count", "size"), [(3, 30), (60, 30), (600, 2), (1500, 12)])
def test_min_size_with_n_segments(method, count, size):
    labels = segment(
        data.coffee()[::2, ::2], method=method, min_size=size, n_segments=count
    )
    assert labels.max() == count
    assert np.bincount(labels.ravel())[1:].min() >= size


@METHODS
def test_workers_do_not_change_the_labels(method):
    image = data.coffee()
    labels = segment(image, method=method)
    for workers in (2, 5, -1, None):
        np.testing.assert_array_equal(
            segment(image, method=method, workers=workers), labels
        )


@METHODS
def test_hierarchy_cuts_are_nested_and_agree_with_the_main_call(method):
    image, mask = picture(), np.tri(72, 96, 60, bool)
    hierarchy = merge_hierarchy(image, method=method, mask=mask, start_label=5)
    counts = range(hierarchy.max_segments, 0, -3)
    cuts = [hierarchy.cut(count) for count in counts]
    for count, cut in zip(counts, cuts, strict=True):
        assert_well_formed(cut, mask, 5)
        assert cut.max() == count + 4
    assert all(is_nested(a, b) for a, b in pairwise(cuts))
    usual = hierarchy.default_segments
    for asked in (None, 3, usual - 1, usual, usual + 1, usual + 3):
        labels = segment(
            image, method=method, mask=mask, start_label=5, n_segments=asked
        )
        np.testing.assert_array_equal(hierarchy.cut(asked or usual), labels)


def test_a_hierarchy_can_be_made_finer():
    with pytest.raises(ValueError, match="max_segments=5000"):
        merge_hierarchy(picture()).cut(5000)
    assert merge_hierarchy(picture(), max_segments=5000).cut(5000).max() == 5000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": -1}, "scale"),
        ({"scale": 0}, "scale"),
        ({"scale": np.nan}, "scale"),
        ({"scale": "big"}, "scale"),
        ({"scale": 2, "n_segments": 5}, "contradict"),
        ({"n_segments": 0}, "n_segments"),
        ({"n_segments": 2.5}, "n_segments"),
        ({"n_segments": 50, "min_size": 5000}, "Lower one"),
        ({"min_size": -1}, "min_size"),
        ({"method": "best"}, "'adaptive', 'paper'"),
        ({"tolerance": 5}, "method='paper'"),
        ({"lock_threshold": 5}, "method='paper'"),
        ({"method": "paper", "tolerance": -1}, "tolerance"),
        ({"method": "paper", "l_shape_threshold": np.nan}, "l_shape_threshold"),
        ({"method": "paper", "offscale_threshold": 9, "passes": []}, "default_passes"),
        ({"passes": [3]}, "callables"),
        ({"passes": print}, "list"),
        ({"smoothing": "median"}, "smoothing"),
        ({"homography": (0, 1 / 3)}, "singular"),
        ({"homography": 0.4}, "pair"),
        ({"transfer": "log"}, "transfer"),
        ({"white_level": 0}, "white_level"),
        ({"white_level": 1}, "own units"),
        ({"exact": "yes"}, "exact"),
        ({"start_label": 1.5}, "start_label"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        segment(picture(), **options)


@METHODS
def test_a_finer_hierarchy_keeps_the_coarser_cuts(method):
    image = data.coffee()[::2]
    plain = merge_hierarchy(image, method=method)
    finer = merge_hierarchy(image, method=method, max_segments=3 * plain.max_segments)
    assert finer.default_segments == plain.default_segments
    for count in (2, plain.default_segments, plain.max_segments):
        np.testing.assert_array_equal(finer.cut(count), plain.cut(count))


def test_persistent_labels_follow_the_larger_part():
    hierarchy = merge_hierarchy(picture(), mask=np.tri(72, 96, 60, bool))
    for count in range(2, 40):
        fine, coarse = (hierarchy.cut(n, persistent=True) for n in (count, count - 1))
        assert same_partition(fine, hierarchy.cut(count))
        assert fine[0, -1] == 0
        (gone,), (heir,) = (np.unique(x[fine != coarse]) for x in (fine, coarse))
        assert (fine == gone).sum() <= (fine == heir).sum()


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_an_impossible_count_is_refused_before_any_splitting(method, monkeypatch):
    monkeypatch.delattr("skimage_linseg._segment.pipeline.merging.split_to_count")
    with pytest.raises(ValueError, match="leaves at most 69 segments"):
        segment(picture(), method=method, n_segments=70, min_size=100)
    specks = np.indices((72, 96)).sum(axis=0) % 2 > 0
    assert segment(picture(), n_segments=3456, min_size=100, mask=specks).max() == 3456
