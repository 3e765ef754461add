"""A cap on the size of segments."""

import numpy as np
import pytest
from helpers import assert_well_formed, is_nested
from skimage import data

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import segment_tiled

PHOTO = data.coffee()[100:220]
IMAGES = {"photograph": PHOTO, "flat": 0 * PHOTO + 99}


def sizes_of(labels):
    return np.bincount(labels.ravel())[1:]


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("most", [1, 3, 300, 5000, 10**6])
def test_only_what_is_too_large_is_cut(method, most):
    image = PHOTO[: 9 if most < 9 else None]
    whole, capped = (segment(image, method=method, max_size=x) for x in (None, most))
    assert_well_formed(capped)
    assert is_nested(capped, whole)
    own, before = (sizes_of(x)[x - 1] for x in (capped, whole))
    assert own.max() <= most
    np.testing.assert_array_equal(own == before, before <= most)


@pytest.mark.parametrize("name", IMAGES)
@pytest.mark.parametrize("count", [5, 100, 2000])
@pytest.mark.parametrize("least", [0, 0.2])
def test_a_count_and_both_sizes_are_met_together(name, count, least):
    mean = PHOTO[..., 0].size // count
    bounds = {"min_size": int(least * mean), "max_size": 3 * mean}
    sizes = sizes_of(labels := segment(IMAGES[name], n_segments=count, **bounds))
    assert_well_formed(labels)
    assert len(sizes) == count
    assert bounds["min_size"] <= sizes.min() <= sizes.max() <= bounds["max_size"]


@pytest.mark.parametrize("count", [None, 300])
def test_tiles_and_a_mask_change_nothing(count):
    mask = np.tri(*PHOTO.shape[:2], 500, bool)
    options = {"n_segments": count, "max_size": 700, "mask": mask}
    labels = segment(PHOTO, **options)
    assert_well_formed(labels, mask)
    np.testing.assert_array_equal(segment_tiled(PHOTO, **options), labels)


@pytest.mark.parametrize("options", [{"n_segments": 10}, {"min_size": 400}])
def test_what_cannot_be_met_is_refused(options):
    with pytest.raises(ValueError, match="max_size=500 leaves"):
        segment(PHOTO, max_size=500, **options)
