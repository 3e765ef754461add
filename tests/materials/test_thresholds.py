"""A picture's thresholds move into the gaps between its materials, and invent none."""

import numpy as np
import pytest
from helpers import noisy
from scipy import ndimage

from skimage_linseg import find_materials
from skimage_linseg._materials.thresholds import threshold_shifts

GREEN, YELLOW = np.array([70, 130, 60]), np.array([170, 150, 50])


def shifted(margins):
    """What the margins between two classes become, in superpixels of one size."""
    logits = np.float32([0 * margins, margins])
    logits += threshold_shifts(logits, np.full(len(margins), 1 / len(margins)))
    return logits[1] - logits[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_threshold_leaves_a_surface_for_the_gap_beside_it(sign):
    rng = np.random.default_rng(0)
    surface, other = rng.normal(-0.3, 0.5, 700), rng.normal(7, 1, 300)
    assert np.mean(surface > 0) > 0.2
    found = sign * shifted(sign * np.append(surface, other)) > 0
    assert np.mean(found[:700]) < 0.01
    assert found[700:].all()


@pytest.mark.parametrize("mean", [-3, -4.5, -6])
def test_a_class_that_is_absent_stays_so(mean):
    margins = np.random.default_rng(0).uniform(mean - 3, -0.5, 1000)
    assert (shifted(margins) < 0).all()


def test_a_threshold_in_a_wide_gap_stays():
    margins = np.repeat([-7.0, 7.0], [900, 100])
    np.testing.assert_allclose(shifted(margins), margins, atol=0.2)


def test_superpixels_that_are_sure_keep_their_soft_edges():
    margins = np.repeat([-0.5, 9], [700, 300])
    changes = shifted(margins) - margins
    assert changes[0] < -1
    assert abs(changes[-1]) < 0.1


def mottle(seed):
    field = np.random.default_rng(seed).normal(size=(200, 260))
    field = ndimage.gaussian_filter(field, 10)
    return field / field.std()


def leaf(yellowness, seed):
    return noisy(GREEN + yellowness[..., np.newaxis] * (YELLOW - GREEN), 2, seed)


@pytest.mark.parametrize("stage", [-2.5, -1, 0, 1, 2])
def test_gradual_yellowing_is_not_drawn_toward_a_half(stage):
    example = 0.5 + 0.25 * mottle(0)
    yellowness = 0.5 + 0.1 * (stage + mottle(3))
    labels = find_materials(
        leaf(yellowness, 1), examples=[(leaf(example, 0), 1 + (example > 0.5))]
    )
    assert np.mean(labels == 2) == pytest.approx(np.mean(yellowness > 0.5), abs=0.03)


def test_spots_are_found_on_a_leaf_that_is_yellower_than_the_example():
    def spotted(base, variety, seed):
        spots = mottle(seed) > 1
        yellowness = np.where(spots, 1, base + variety * mottle(seed + 9))
        return leaf(yellowness, seed), 1 + spots

    image, truth = spotted(0.35, 0.12, 1)
    labels = find_materials(image, examples=[spotted(0, 0.05, 0)])
    assert np.mean(labels != truth) < 0.01
