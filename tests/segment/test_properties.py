"""Seeded properties. CI also runs these with numba's bounds checking on."""

import numpy as np
import pytest
from helpers import assert_well_formed
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage.measure import label

from skimage_linseg import linear_colour_segmentation as segment

seeded = settings(derandomize=True, deadline=None, max_examples=120, database=None)

options = st.fixed_dictionaries(
    {"method": st.sampled_from(["adaptive", "paper"])},
    optional={
        "exact": st.booleans(),
        "smoothing": st.sampled_from(["gaussian", "none"]),
        "transfer": st.sampled_from(["srgb", 2.2]),
        "start_label": st.integers(0, 9),
    },
)


@st.composite
def masked_images(draw):
    """Patches of colour with noise. One side may reach into a second block."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.permutations([draw(st.integers(1, 12)), draw(st.integers(1, 40))]))
    shape = draw(st.sampled_from([shape] * 30 + [[257, 258]]))
    rows, columns = np.indices(shape) // draw(st.sampled_from([1, 3, 10]))
    colours = rng.integers(0, 256, (*shape, draw(st.sampled_from([1, 3]))))[
        rows, columns
    ]
    noise = rng.normal(0, draw(st.sampled_from([0, 2, 30])), colours.shape)
    mask = rng.random(shape) < draw(st.sampled_from([1, 1, 0.9, 0.5, 0]))
    return (colours + noise).clip(0, 255).astype(np.uint8), mask


@pytest.mark.filterwarnings("ignore:scale=")
@seeded
@given(masked_images(), options, st.floats(0.01, 100))
def test_well_formed_repeatable_and_blind_under_the_mask(case, options, scale):
    image, mask = case
    copies = image.copy(), mask.copy()
    labels = segment(image, scale, mask=mask, **options)
    assert_well_formed(labels, mask, options.get("start_label", 1))
    np.testing.assert_array_equal(image, copies[0])
    np.testing.assert_array_equal(mask, copies[1])
    image[~mask] ^= 0xA5
    np.testing.assert_array_equal(segment(image, scale, mask=mask, **options), labels)


@seeded
@given(masked_images(), options, st.integers(1, 200))
def test_the_count_is_as_near_as_the_mask_allows(case, options, count):
    image, mask = case
    labels = segment(image, n_segments=count, mask=mask, **options)
    assert_well_formed(labels, mask, options.get("start_label", 1))
    parts = label(mask, connectivity=1).max()
    assert len(np.unique(labels[mask])) == np.clip(count, parts, mask.sum())
