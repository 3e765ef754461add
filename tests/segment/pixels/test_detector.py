"""The shadow detector's thumbnail, features, network and maps."""

import numpy as np
import pytest
from scipy import ndimage
from skimage import data
from skimage.segmentation import slic

from skimage_linseg import graph
from skimage_linseg._base.input.blocks import Box, split
from skimage_linseg._base.input.forms import Picture, as_picture
from skimage_linseg._base.unet import DEPTH
from skimage_linseg._segment.model.boundary import CONTRAST_NAMES, MAP_NAMES
from skimage_linseg._segment.pipeline.options import Options
from skimage_linseg._segment.pipeline.pixel_stage import PixelStage
from skimage_linseg._segment.pixels.shadows import features, thumbnail
from skimage_linseg._segment.pixels.shadows.detector import fitted_detector

PHOTO = data.coffee()[50:253, 100:401]


def maps_of(image, mask=None, **options):
    picture = as_picture(image, mask, alpha=False)
    stage = PixelStage.in_memory(picture, Options.checked(**options))
    return stage.plan.maps and stage.plan.maps.grid[::2, ::2]


@pytest.mark.parametrize(
    "shape", [(1, 1), (3, 7), (480, 640), (1001, 1503), (2, 900_001), (3000, 4000)]
)
def test_a_thumbnail_is_bounded_symmetric_and_the_same_from_blocks(shape):
    pixels = np.arange(np.prod(shape), dtype="i4").reshape(*shape, 1)
    picture = Picture(pixels, pixels[..., 0] % 7 > 0)
    small = thumbnail.thumbnail(picture)
    assert np.prod(small.shape) <= 200_000
    assert not np.any(np.mod(small.shape, thumbnail.CELL))
    np.testing.assert_array_equal(small.valid, small.pixels[..., 0] % 7 > 0)
    assert (small.pixels + small.pixels[::-1, ::-1] == pixels.size - 1).all()

    boxes = split(Box(0, 0, *shape), (300, 500))
    parts = [thumbnail.thumbnail_part(picture.crop(x), x, shape) for x in boxes]
    joined = thumbnail.join_parts(parts, sum(x.top == 0 for x in boxes))
    np.testing.assert_equal(joined[:2], small[:2])


def test_the_features_against_scipy():
    values = (PHOTO[:120, :200] / 255).astype("f4")
    grey = np.log(values.mean(axis=-1) / 0.8 + 0.02)

    def cells(plane, how=np.mean):
        return how(plane.reshape(30, 4, 50, 4), axis=(1, 3))

    def filtered(plane, taps):
        return np.array(
            [ndimage.correlate1d(plane, taps, n, mode="nearest") for n in (0, 1)]
        )

    def detail(taps):
        return np.log(cells((filtered(grey, taps) ** 2).sum(axis=0)) + 3e-5) / 2 + 3

    r, g, b = (np.log(cells(values[..., n]) / 0.8 + 0.02) for n in range(3))
    colours = cells(grey), r - b, g - (r + b) / 2
    light, *tints = (filtered(x, [-1, 0, 1]) for x in colours)
    gains = (tints * light).sum(axis=1) / ((light**2).sum(axis=0) + 0.02)
    expected = np.array(
        [
            *(2 * colours[0] + 2, 3 * colours[1], 5 * colours[2]),
            *(detail([-0.5, 0, 0.5]), detail([0.5, -1, 0.5])),
            5 * (cells(grey, np.max) - colours[0]),
            5 * (colours[0] - cells(grey, np.min)),
            3 * np.hypot(*light),
            *(3 * gains[0].clip(-1.5, 1.5), 4 * gains[1].clip(-1, 1)),
            6 * np.sqrt(np.square(tints).sum(axis=(0, 1))),
        ]
    )
    votes = gains[0].clip(-0.5, 0.5) * (light**2).sum(axis=0).clip(0, 0.5)
    expected[[1, 8]] *= np.sign(votes.sum())
    np.testing.assert_allclose(features.cell_features(values, 0.8), expected, atol=1e-4)


@pytest.mark.parametrize("shape", [(1, 1), (16, 32), (19, 37)])
def test_the_network_against_scipy(shape):
    network = fitted_detector()
    planes = np.random.default_rng(0).normal(size=(11, *shape)).astype("f4")

    def layer(name, state, floor=0):
        kernels = network.weights[name].transpose(3, 2, 0, 1)
        sums = [
            sum(
                ndimage.correlate(x, k, mode="constant")
                for x, k in zip(state, own, strict=True)
            )
            for own in kernels
        ]
        return np.maximum(sums + network.weights[f"{name}_bias"][:, None, None], floor)

    margins = (0, 0), *((0, -side % 2**DEPTH) for side in shape)
    state, skips = np.pad(planes, margins, "edge"), []
    for level in range(DEPTH):
        skips.append(state := layer(f"down{level}", state))
        state = state.reshape(len(state), -1, 2, state.shape[2] // 2, 2).mean((2, 4))
    state = layer("bottom", state)
    state += layer("whole", state.mean((1, 2), keepdims=True))
    for level in reversed(range(DEPTH)):
        state = skips.pop() + layer(f"up{level}", state).repeat(2, 1).repeat(2, 2)
    expected = layer("out", layer("last", state), -np.inf)[:2, : shape[0], : shape[1]]
    np.testing.assert_allclose(network.outputs(planes, 2), expected, atol=2e-3)


@pytest.mark.parametrize("axes", [0, 1, (0, 1)])
def test_a_mirror_image_has_the_mirrored_maps(axes):
    found = np.flip(maps_of(np.flip(PHOTO, axes)), axes)
    assert np.ptp(found, axis=(0, 1)).min() > 0.3
    np.testing.assert_allclose(found, maps_of(PHOTO), atol=1e-4)


def test_bgr_and_other_dtypes_have_the_same_maps():
    np.testing.assert_allclose(maps_of(PHOTO[..., ::-1]), maps_of(PHOTO), atol=1e-4)
    for copy in PHOTO / 255, PHOTO * np.uint16(257):
        np.testing.assert_array_equal(maps_of(copy), maps_of(PHOTO))


def test_grey_has_the_maps_of_three_equal_bands():
    grey = PHOTO[..., 1]
    np.testing.assert_allclose(maps_of(grey), maps_of(np.dstack([grey] * 3)), atol=1e-4)


def test_masked_pixels_have_no_say():
    mask = np.tri(*PHOTO.shape[:2], 60, bool)
    expected = maps_of(PHOTO / 255, mask)
    for junk in 0, np.nan, 1e9:
        image = np.where(mask[..., None], PHOTO / 255, junk)
        np.testing.assert_array_equal(maps_of(image, mask), expected)


def test_other_bands_and_the_paper_s_method_go_without():
    assert maps_of(PHOTO[..., [0, 1, 2, 1, 0]]) is None
    assert maps_of(PHOTO, method="paper") is None


def test_any_superpixels_get_the_sums_of_the_maps_along_their_boundaries():
    labels, maps = slic(PHOTO, 30), maps_of(PHOTO)
    rag = graph.build_rag(PHOTO, labels)
    columns = [CONTRAST_NAMES.index(name) for name in MAP_NAMES]
    for a, b, sums in rag.edges(data="contrast"):
        middles = []
        for step in np.eye(2, dtype=int):
            first = labels[: len(labels) - step[0], : labels.shape[1] - step[1]]
            second = labels[step[0] :, step[1] :]
            cracks = (first == a) & (second == b) | (first == b) & (second == a)
            middles += list(np.argwhere(cracks) + 0.5 + step / 2)
        places = np.array(middles) * maps.shape[:2] / labels.shape - 0.5
        places = np.rint(np.round(2 * places, 9)) / 2  # to the nearest half cell
        expected = [
            ndimage.map_coordinates(own, places.T, order=1, mode="nearest").sum()
            for own in np.moveaxis(maps, -1, 0)
        ]
        np.testing.assert_allclose(sums[columns], expected, rtol=1e-4, atol=1e-4)
