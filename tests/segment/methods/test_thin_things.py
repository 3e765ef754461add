"""What is plainly different is kept. None of these pictures was fitted on."""

import cv2
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data
from skimage.color import rgb2hsv
from skimage.filters import threshold_sauvola

from skimage_linseg import linear_colour_segmentation as segment


def kept(labels, subject):
    """The subject's IoU with the segments that are mostly subject."""
    chosen = 2 * np.bincount(labels.ravel(), subject.ravel()) > np.bincount(
        labels.ravel()
    )
    return (chosen[labels] & subject).sum() / (chosen[labels] | subject).sum()


def blades(ground, ink):
    """Strokes two pixels wide, at any angle, through a soft lens."""
    rng, fine = np.random.default_rng(0), np.zeros((1200, 1600), np.uint8)
    for row, column in np.ndindex(3, 4):
        centre, angle = 400 * np.array([column, row]) + 200, rng.uniform(0, np.pi)
        along = np.array([np.cos(angle), np.sin(angle)])
        corners = np.array([[-150, -4], [-150, 4], [150, 4], [150, -4]]) @ [
            along,
            along[::-1] * [-1, 1],
        ]
        cv2.fillPoly(fine, [np.int32(centre + corners)], 1)
    share = fine.reshape(300, 4, 400, 4).mean(axis=(1, 3))
    image = ground + ndimage.gaussian_filter(share, 0.5)[..., None] * np.subtract(
        ink, ground
    )
    return (image + rng.normal(0, 2, image.shape)).clip(0, 255).astype(
        "u1"
    ), share > 0.5


@pytest.mark.parametrize(
    ("ground", "ink"),
    [
        ((245, 245, 245), (50, 80, 40)),
        ((210, 210, 210), (110, 110, 110)),
        ((30, 30, 30), (200, 190, 180)),
        ((10, 10, 10), (230, 230, 220)),  # a root, and no glint
        ((60, 45, 30), (220, 210, 180)),
        ((40, 90, 30), (200, 220, 170)),  # nor is a vein
        ((90, 130, 40), (190, 120, 30)),
    ],
)
def test_strokes_two_pixels_wide(ground, ink):
    image, strokes = blades(ground, ink)
    assert kept(segment(image, passes=[]), strokes) > 0.85
    labels = segment(image)
    assert kept(labels, strokes) > 0.75
    assert labels.max() < 30


def test_coffee_is_not_its_cup():
    coffee, cup, saucer, table = segment(data.coffee())[
        [150, 45, 300, 60], [290, 290, 160, 80]
    ]
    assert len({coffee, cup, saucer, table}) == 4


def test_print_leaves_its_paper_whole():
    page = data.page()
    labels, ink = segment(page), page < threshold_sauvola(page, 25)
    assert kept(labels, ink) > 0.65
    paper = labels[~ndimage.binary_dilation(ink)]
    assert np.bincount(paper).max() > 0.9 * len(paper)


@pytest.mark.parametrize("bands", [3, 8, 120])
def test_fields_in_haze(bands):
    rng = np.random.default_rng(0)
    seeds = rng.uniform(0, 150, (30, 2, 1, 1))
    truth = abs(np.indices((150, 150)) - seeds).max(axis=1).argmin(axis=0)
    spectra = ndimage.gaussian_filter1d(rng.normal(size=(30, bands)), bands / 10)
    cube = 4000 + 250 * spectra[truth] / spectra.std()
    labels = segment(cube + rng.normal(0, 30, cube.shape))
    assert labels.max() <= 45
    assert (
        sum(np.bincount(truth[labels == n + 1]).max() for n in range(labels.max()))
        > 0.9 * truth.size
    )


def test_a_chart_keeps_its_frame_and_its_greys(data_folder):
    labels = segment(Image.open(data_folder / "looks" / "chart.png"))
    wall, frame = labels[[60, 200], [200, 155]]
    greys = labels[np.arange(166, 276, 20), 164]
    assert len({wall, frame, *greys[:4]}) == 6


def test_rust_leaves_the_leaf(data_folder):
    image = np.asarray(Image.open(data_folder / "looks" / "rust.jpg"))
    hue, saturation, _ = np.moveaxis(rgb2hsv(image), -1, 0)
    labels, orange = segment(image), (hue < 0.135) & (saturation > 0.6)
    in_a_spot = np.bincount(labels.ravel())[labels] < 0.01 * labels.size
    assert in_a_spot[orange].mean() > 0.7
