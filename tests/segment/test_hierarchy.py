"""A hierarchy's scales, linkage and contour map, against SciPy and the main call."""

import pickle

import numpy as np
import pytest
from helpers import picture, same_partition
from scipy.cluster.hierarchy import fcluster, is_monotonic, is_valid_linkage
from skimage import data
from skimage.segmentation import find_boundaries

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import merge_hierarchy

PHOTO = data.astronaut()[::3, ::3]
IN_PARTS = np.indices(PHOTO.shape[:2])[1] % 60 > 0
OPTIONS = [{}, {"max_segments": 3000}, {"mask": IN_PARTS, "start_label": 0}]


@pytest.mark.parametrize("options", OPTIONS)
def test_a_scale_gives_what_the_main_call_does(options):
    hierarchy = pickle.loads(pickle.dumps(merge_hierarchy(PHOTO, **options)))
    options = {x: options[x] for x in options.keys() - {"max_segments"}}
    for scale in 0.01, 0.2, 0.5, 0.9, 1, 1.01, 2, 5, 16:
        expected = segment(PHOTO, scale, **options)
        np.testing.assert_array_equal(hierarchy.cut(scale=scale), expected)
        assert same_partition(hierarchy.cut(scale=scale, persistent=True), expected)


@pytest.mark.parametrize("options", [*OPTIONS, {"method": "paper"}])
def test_scipy_cuts_the_linkage_as_we_do(options):
    hierarchy, start = merge_hierarchy(PHOTO, **options), options.get("start_label", 1)
    linkage, leaves = hierarchy.linkage, hierarchy.cut(hierarchy.max_segments) - start
    assert is_valid_linkage(linkage)
    assert is_monotonic(linkage)
    assert linkage[-1, 3] == hierarchy.max_segments
    inside, default = leaves >= 0, hierarchy.default_segments
    for count in hierarchy.min_segments, 7, default, hierarchy.max_segments // 2:
        theirs = fcluster(linkage, count, "maxclust")[leaves]
        assert same_partition(theirs[inside], hierarchy.cut(count)[inside])
    assert fcluster(linkage, 1, "distance").max() == default


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_each_level_of_the_contour_map_outlines_a_cut(method):
    hierarchy = merge_hierarchy(PHOTO, method=method)
    contours, heights = hierarchy.boundaries(), [0, *hierarchy.linkage[:, 2]]
    for count in 1, 2, 9, hierarchy.default_segments, hierarchy.max_segments:
        expected = find_boundaries(hierarchy.cut(count))
        np.testing.assert_array_equal(contours > heights[-count], expected)
    if method == "adaptive":
        np.testing.assert_array_equal(contours > 3, find_boundaries(segment(PHOTO, 3)))


@pytest.mark.parametrize("inside", [True, False])
def test_one_segment_or_none(inside):
    hierarchy = merge_hierarchy(np.ones((5, 7)), mask=np.full((5, 7), inside))
    assert hierarchy.linkage.shape == (0, 4)
    assert not hierarchy.boundaries().any()
    np.testing.assert_array_equal(hierarchy.cut(scale=2), int(inside))


def test_a_wrong_cut_is_named():
    hierarchy = merge_hierarchy(picture(), method="paper")
    with pytest.raises(ValueError, match="Cut at a count"):
        hierarchy.cut(scale=2)
    with pytest.raises(TypeError, match="either"):
        hierarchy.cut(3, scale=2)
