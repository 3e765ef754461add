"""One surface has one CIELAB, however its picture was saved."""

import imagecodecs
import numpy as np
import pytest
import tifffile
from helpers import noisy
from PIL import Image
from skimage import color

from skimage_linseg import io
from skimage_linseg.measure import object_table

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

LABELS = np.pad(np.full((60, 60), 2), 10, constant_values=1)
IMAGE = np.uint8([[0, 0, 0], [40, 60, 130], [190, 90, 40]])[LABELS]
LAB = color.rgb2lab(IMAGE)[40, 40]


def lab(image):
    table = object_table(LABELS, 2, image=image)
    return [table[f"lab_{x}"][0] for x in "lab"]


def deep(bits):
    return np.uint16(np.rint(IMAGE / 255 * (2**bits - 1)))


@pytest.mark.parametrize("bits", [10, 12, 16])
@pytest.mark.parametrize("name", ["a.ppm", "a.jp2"])
def test_the_stated_depth_is_heeded(name, bits):
    with open(name, "wb") as file:
        if name == "a.ppm":
            file.write(
                b"P6 80 80 %d " % (2**bits - 1) + deep(bits).byteswap().tobytes()
            )
        else:
            file.write(imagecodecs.jpeg2k_encode(deep(bits), 0, bitspersample=bits))
    assert lab(io.read_image(name)) == pytest.approx(LAB, abs=0.5)


def test_a_depth_that_is_in_doubt_gives_no_colour():
    tifffile.imwrite("a.tif", deep(12))
    with pytest.warns(UserWarning, match="white_level=4095"):
        assert np.isnan(lab(io.read_image("a.tif"))).all()


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif", "a.webp"])
def test_the_profile_is_heeded(name):
    light = ((IMAGE / 255 + 0.055) / 1.055) ** 2.4
    to_adobe = [[0.7152, 0.2848, 0], [0, 1, 0], [0, 0.0412, 0.9588]]
    stored = np.uint8(np.rint(255 * (light @ np.transpose(to_adobe)) ** (1 / 2.2)))
    assert color.deltaE_cie76(lab(stored), LAB) > 8
    exact = {"lossless": True, "quality": 100} if name != "a.tif" else {}
    profile = bytes(imagecodecs.cms_profile("adobergb"))
    Image.fromarray(stored).save(name, icc_profile=profile, **exact)
    assert lab(io.read_image(name)) == pytest.approx(LAB, abs=1)


@pytest.mark.parametrize("sigma", [3, 6, 12])
def test_noise_is_not_taken_for_gloss(sigma):
    assert color.deltaE_cie76(lab(noisy(IMAGE, sigma, 0)), LAB) < 1
