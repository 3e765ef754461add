"""Shadows join their ground, and dark things do not. None of this was fitted on."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data, draw
from skimage.segmentation import slic

from skimage_linseg import graph
from skimage_linseg import linear_colour_segmentation as segment

SHAPE = 300, 400
OUTLINE = draw.polygon2mask(SHAPE, [(70, 110), (50, 260), (210, 300), (240, 130)])
DAYLIGHT_SHADE, WHITE_SHADE = (0.17, 0.21, 0.27), (0.3, 0.3, 0.3)
SAND, LAWN, CONCRETE = (0.5, 0.4, 0.27), (0.16, 0.3, 0.07), (0.4, 0.4, 0.39)


def surface(colour, texture=None):
    grain = np.ones(SHAPE) if texture is None else texture()[: SHAPE[0], : SHAPE[1]]
    return (grain / grain.mean())[..., None] * colour


def photographed(light):
    soft = ndimage.gaussian_filter(light, (0.5, 0.5, 0))
    noise = np.random.default_rng(0).normal(0, 1, light.shape)
    return np.rint(255 * soft ** (1 / 2.2) + noise).clip(0, 255).astype(np.uint8)


def shaded(light, kept, penumbra):
    cover = ndimage.gaussian_filter(OUTLINE * 1.0, penumbra)[..., None]
    return photographed(light * (1 + cover * np.subtract(kept, 1)))


def joined(labels):
    """Whether most of the outline's inside is in the segment of most of its outside."""
    inside, outside = (np.bincount(labels[x]).argmax() for x in (OUTLINE, ~OUTLINE))
    return inside == outside


@pytest.mark.parametrize("penumbra", [1.5, 4])
@pytest.mark.parametrize("kept", [DAYLIGHT_SHADE, WHITE_SHADE])
@pytest.mark.parametrize(
    ("colour", "texture"), [(SAND, data.gravel), (LAWN, data.grass), (CONCRETE, None)]
)
def test_a_drawn_shadow_joins_its_ground(colour, texture, kept, penumbra):
    assert joined(segment(shaded(surface(colour, texture), kept, penumbra)))


def test_it_does_in_grey_in_bgr_and_from_other_superpixels():
    image = shaded(surface(SAND, data.gravel), DAYLIGHT_SHADE, 2)
    assert joined(segment(image[..., 1]))
    assert joined(segment(image[..., ::-1]))
    rag = graph.build_rag(image, slic(image, 800))
    graph.merge_materials(rag)
    assert joined(graph.label_image(rag))


@pytest.mark.parametrize("kept", [0.1, 0.25, 0.5])
@pytest.mark.parametrize("colour", [SAND, LAWN, CONCRETE, (0.2, 0.3, 0.6)])
def test_a_sharp_dark_square_on_a_card_of_its_own_hue_stays(colour, kept):
    square = np.zeros(SHAPE, bool)
    square[90:210, 140:260] = True
    labels = segment(
        photographed(surface(colour) * np.where(square, kept, 1)[..., None])
    )
    assert labels.max() == 2
    assert np.mean((labels == 2) == square) > 0.99


def test_a_chart_s_grey_steps_stay():
    truth = np.indices(SHAPE)[1] * 6 // SHAPE[1]
    light = np.array([0.9, 0.59, 0.36, 0.2, 0.09, 0.03])[truth]
    labels = segment(photographed(np.dstack([light] * 3)))
    assert np.mean(labels == truth + 1) > 0.98


@pytest.mark.parametrize("paint", [(0.03, 0.03, 0.035), (0.08, 0.1, 0.13)])
def test_dark_paint_that_hides_the_ground_s_texture_stays(paint):
    light = np.where(OUTLINE[..., None], paint, surface(SAND, data.gravel))
    assert not joined(segment(photographed(light)))


def test_a_shadow_across_two_grounds_leaves_two_segments():
    left = np.indices(SHAPE)[1] < 200
    light = np.where(
        left[..., None], surface(SAND, data.gravel), surface(LAWN, data.grass)
    )
    labels = segment(shaded(light, DAYLIGHT_SHADE, 2))
    assert np.mean((labels == 1) == left) > 0.98
    assert np.mean((labels == labels[0, -1]) != left) > 0.98


def test_a_dim_thing_is_not_the_lit_part_of_a_black_ground(data_folder):
    labels = segment(Image.open(data_folder / "gloss" / "shen-animals.png"))
    rows, columns = labels.shape
    assert labels[rows // 2, columns // 5] != labels[0, 0]


def test_the_sunlit_table_keeps_no_shadow():
    path = Path(__file__).parents[3] / "gallery" / "sunlit_table.png"
    if not path.exists():
        pytest.skip("not run from a checkout")
    labels = segment(Image.open(path))
    shadows = labels[[170, 90, 105, 175, 235], [195, 245, 380, 418, 322]]
    assert (shadows == labels[10, 10]).all()
    things = labels[[170, 110, 120, 245, 180], [100, 185, 315, 255, 365]]
    assert len({labels[10, 10], *things}) == 6


@pytest.mark.parametrize(
    ("kind", "floor"), [("outdoors", 0.45), ("campus", 0.8), ("ground", 0.75)]
)
def test_real_shadows(data_folder, kind, floor):
    scores = pytest.importorskip("benchmarks.scores", reason="not run from a checkout")
    found = []
    for path in (data_folder / "shadows" / kind).glob("*.jpg"):
        truth = np.asarray(Image.open(path.with_suffix(".labels.png")))
        found.append(scores.through(segment(Image.open(path)), truth))
    assert np.mean([x for x in found if x is not None]) >= floor
