import numpy as np
import pytest
from helpers import moments_of, ssd_of, stroke_gap

from skimage_linseg._segment.model.divergence import each_divergence
from skimage_linseg._segment.model.l_shape import each_l_shape_gap, each_stroke
from skimage_linseg._segment.model.ssd import each_ssd, ssd_increment


def cloud(seed, dimensions=3, count=40):
    rng = np.random.default_rng(seed)
    spread = rng.normal(size=(count, dimensions)) @ rng.normal(0, 9, (dimensions, 3))
    return rng.uniform(60, 200, 3) + spread


@pytest.mark.parametrize("dimensions", range(4))
@pytest.mark.parametrize("rank", range(3))
def test_ssd_is_the_sum_of_numpys_smallest_eigenvalues(rank, dimensions):
    clouds = [cloud(seed, dimensions) for seed in range(30)]
    found = each_ssd(np.array([moments_of(c) for c in clouds]), rank)
    np.testing.assert_allclose(found, [ssd_of(c, rank) for c in clouds], atol=1e-3)
    assert (found >= 0).all()


@pytest.mark.parametrize("rank", range(3))
def test_increment_is_the_rise_in_ssd(rank):
    a, b = cloud(1), cloud(2, count=7)
    rise = ssd_of(np.vstack([a, b]), rank) - ssd_of(a, rank) - ssd_of(b, rank)
    assert ssd_increment(moments_of(a), moments_of(b), rank) == pytest.approx(rise)


def test_a_huge_flat_region_does_not_lose_a_small_difference():
    flat = moments_of([[250.0, 251.0, 252.0]]) * 4e8
    assert ssd_increment(flat, moments_of([[250.0, 251.0, 253.0]]), 0) == pytest.approx(
        1
    )


@pytest.mark.parametrize("dimensions", [0, 1, 3])
def test_divergence_matches_the_textbook_formula(dimensions):
    a, b = cloud(4, dimensions), cloud(5)
    own, other = (np.cov(c.T, bias=True) + np.eye(3) / 12 for c in (a, b))
    gap, inverse = a.mean(axis=0) - b.mean(axis=0), np.linalg.inv(other)
    volumes = np.log(np.linalg.det(other) / np.linalg.det(own))
    expected = (np.trace(inverse @ own) + gap @ inverse @ gap - 3 + volumes) / 2
    table = np.array([moments_of(a), moments_of(b)])
    found = each_divergence(table, np.array([[0, 1], [1, 0]]))
    assert found[0, 0] == found[1, 1] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_l_shape_gap_matches_sampled_strokes(seed):
    a, b = cloud(seed, seed % 4), cloud(seed + 50, 1 + seed % 3)
    table = np.array([moments_of(a), moments_of(b)])
    found = each_l_shape_gap(each_stroke(table), np.array([[0, 1], [1, 0]]))
    np.testing.assert_allclose(found, stroke_gap(a, b), atol=0.02)
