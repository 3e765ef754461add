"""The three reconstructions, on scenes with a known answer."""

import numpy as np
import pytest
from helpers import assert_well_formed, noisy, picture, same_partition, ssd_of, touching

from skimage_linseg.evaluation import dichromatic_scene
from skimage_linseg.predecessors import khanipov, klinker, nikolaev

each = pytest.mark.parametrize("method", [klinker, nikolaev, khanipov])


@pytest.mark.parametrize("method", [klinker, nikolaev])
@pytest.mark.parametrize("clipping", [False, True])
def test_glossy_balls_are_whole(method, clipping):
    """Either can lose a ball whose shading passes through the wall's colour."""
    overlaps = []
    for seed in range(20, 26):
        scene = dichromatic_scene(
            objects=["glossy"], shadows=False, clipping=clipping, rng=seed
        )
        labels, ball = method(scene.image), scene.truth == 2
        found = labels == labels.flat[(scene.image.sum(axis=-1) * ball).argmax()]
        overlaps.append((found & ball).sum() / (found | ball).sum())
    assert sorted(overlaps)[1] > 0.9


def test_khanipov_is_brute_force_at_rank_0():
    image = np.random.default_rng(0).uniform(0, 255, (5, 6, 3)).round().astype(np.uint8)
    labels, colours = np.arange(30).reshape(5, 6), image.astype(float)

    def cost(a, b):
        p, q = colours[labels == a], colours[labels == b]
        return ssd_of(np.concatenate([p, q]), 0) - ssd_of(p, 0) - ssd_of(q, 0)

    while cost(*(pair := min(touching(labels), key=lambda x: cost(*x)))) < 30 * 25**2:
        labels[labels == pair[1]] = pair[0]
    assert 2 < len(np.unique(labels)) < 20
    assert same_partition(khanipov(image, threshold=25), labels)


def test_klinkers_lines_leave_the_dark_alone():
    """A red ramp runs down to a dark green patch, which lies near its line."""
    image = np.linspace(240, 30, 96)[:, None] * np.ones((48, 1, 1)) * [1, 0.2, 0.2]
    image[:, 84:] = 3, 10, 3
    image = noisy(image, 0.5, 0)
    assert len(np.unique(klinker(image)[24, [10, 90]])) == 2
    assert len(np.unique(klinker(image, dark_threshold=0)[24, [10, 90]])) == 1


@each
@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (16, 2), (45, 70)])
@pytest.mark.filterwarnings("error")
def test_labels_are_well_formed(method, shape):
    image = picture()[: shape[0], : shape[1]]
    mask = np.random.default_rng(0).random(shape) < 0.8
    for own in image, image[..., 0], 0 * image:
        assert_well_formed(method(own))
        assert_well_formed(method(own, mask=mask), mask)
    assert not method(image, mask=mask < 0).any()


@each
def test_forms_and_refusals(method):
    image = picture()
    planar = np.moveaxis(image, -1, 0)
    np.testing.assert_array_equal(method(planar, channel_axis=0), method(image))
    with pytest.raises(ValueError, match="6 bands"):
        method(np.dstack([image] * 2))
    name = {klinker: "noise", nikolaev: "sigma", khanipov: "threshold"}[method]
    with pytest.raises(ValueError, match=name):
        method(image, **{name: -1})
