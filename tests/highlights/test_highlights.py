"""Scenes whose gloss is known, and pictures that have none."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from helpers import noisy
from PIL import Image, ImageDraw
from scipy import ndimage
from skimage import color, data

from skimage_linseg import linear_colour_segmentation, remove_highlights
from skimage_linseg._cli import main

PAINTS = np.array([[0.6, 0.1, 0.08], [0.1, 0.5, 0.12], [0.1, 0.15, 0.6]])


def balls(lamp=(1, 1, 1), gloss=0.35, power=60, size=1):
    """Return three glossy balls before a grey wall, and the same without gloss."""
    y, x = (np.indices((140 * size, 360 * size)) + 0.5) / size
    v, u = (y - 70) / 52, (x % 120 - 60) / 52
    depth = np.sqrt((1 - u * u - v * v).clip(0))
    shading = 0.1 + 0.9 * (0.85 * depth - 0.4 * v - 0.34 * u).clip(0)
    shine = gloss * (0.962 * depth - 0.208 * v - 0.177 * u).clip(0) ** power
    paints = PAINTS[(x // 120).astype(int)]
    matte = np.where(depth[..., None] > 0, paints * shading[..., None], 0.2)
    pair = np.array([matte + shine[..., None], matte]) * lamp
    return ndimage.gaussian_filter(pair, (0, 0.6, 0.6, 0))


def psnr(a, b, top=1):
    return -10 * np.log10(np.mean(np.square((a * 1.0 - b) / top)) + 1e-12)


GLOSSY, MATTE = balls()
BYTES = noisy(255 * GLOSSY, 1, 0)


@pytest.mark.parametrize("size", [1, 5])
@pytest.mark.parametrize("power", [25, 200])
def test_the_gloss_goes(power, size):
    glossy, matte = balls(power=power, size=size)
    result = remove_highlights(glossy)
    assert psnr(result, matte) > psnr(glossy, matte) + 10
    assert (result <= glossy).all()


@pytest.mark.parametrize("lamp", [(1, 0.75, 0.45), (0.55, 0.8, 1)])
@pytest.mark.parametrize("told", [False, True])
def test_a_coloured_lamp(lamp, told):
    glossy, matte = balls(lamp)
    result = remove_highlights(glossy, light=np.multiply(lamp, 200) if told else None)
    assert psnr(result, matte) > psnr(glossy, matte) + 10
    gloss = (glossy - result).sum(axis=(0, 1))
    assert gloss / gloss.max() == pytest.approx(lamp, abs=0.05)


@pytest.mark.parametrize("gamma", [1, 0.45])
def test_a_clipped_highlight_is_filled_with_its_body(gamma):
    glossy, matte = (
        noisy(255 * x.clip(0, 1) ** gamma, 1, 0) for x in balls(gloss=2, power=200)
    )
    clipped = (glossy > 250).all(axis=-1)
    assert clipped.sum() > 60
    result = remove_highlights(glossy)
    assert np.abs(result * 1.0 - matte)[clipped].mean() < 20
    assert (result.sum(axis=-1) > 0.75 * matte.sum(axis=-1))[clipped].all()


def wheel():
    y, x = np.mgrid[-1:1:300j, -1:1:300j]
    hsv = np.dstack(
        [np.arctan2(y, x) / 2 / np.pi % 1, np.hypot(y, x).clip(0, 1), 1 + 0 * x]
    )
    return noisy(255 * color.hsv2rgb(hsv), 0, 0)


def sign(ink):
    image = Image.new("RGB", (360, 240), (190, 40, 35))
    for top, size in (10, 70), (110, 30), (170, 14):
        ImageDraw.Draw(image).text((15, top), "Wet paint.", ink, font_size=size)
    return noisy(np.asarray(image) * np.linspace(0.7, 1, 360)[:, None], 1.5, 0)


def poster():
    """Its white is at full scale, as a clipped highlight's is."""
    image = Image.new("RGB", (360, 240), (255, 120, 20))
    pen = ImageDraw.Draw(image)
    pen.ellipse((170, 40, 420, 300), (120, 190, 60), "white", 6)
    pen.text((15, 20), "Seeds, 2 kg", "white", font_size=36)
    return np.asarray(image)


MATTES = {
    "a white wall": lambda: noisy(
        np.linspace(180, 250, 300)[:, None] * np.ones((200, 1, 3)), 2, 0
    ),
    "grey cards": lambda: np.dstack([data.checkerboard() // 2 + 60] * 3),
    "white print": lambda: sign("white"),
    "pale print": lambda: sign((230, 150, 145)),
    "a poster": poster,
    "matte balls": lambda: noisy(255 * MATTE, 1, 0),
    "a stained section": data.immunohistochemistry,
    "a colour wheel": wheel,
    "another wheel": data.colorwheel,
}


@pytest.mark.parametrize("name", MATTES)
def test_no_harm(name):
    image = MATTES[name]()
    assert psnr(remove_highlights(image), image, 255) >= 40


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x / 255,
        lambda x: np.float32(x),
        lambda x: x.astype(">u2") * 257,
        lambda x: x.astype("i8"),
        lambda x: x[..., ::-1],
    ],
)
def test_any_type_and_order_of_bands(form):
    image = form(BYTES)
    image.flags.writeable = False
    result = remove_highlights(image)
    assert result.dtype == image.dtype
    assert psnr(result, form(remove_highlights(BYTES)), image.max()) > 50


def test_the_shared_arguments():
    expected = remove_highlights(BYTES)
    labels = linear_colour_segmentation(BYTES)
    np.testing.assert_array_equal(remove_highlights(BYTES, labels, workers=2), expected)
    assert psnr(remove_highlights(BYTES, -(10**12) * labels), expected, 255) > 70
    first = remove_highlights(np.moveaxis(BYTES, -1, 0), channel_axis=0)
    np.testing.assert_array_equal(np.moveaxis(first, 0, -1), expected)
    rgba = np.dstack([BYTES, np.full(labels.shape, 255, np.uint8)])
    np.testing.assert_array_equal(
        remove_highlights(rgba), np.dstack([expected, rgba[..., 3]])
    )
    encoded = remove_highlights(GLOSSY ** (1 / 2.2), transfer=2.2)
    assert psnr(encoded**2.2, MATTE) > psnr(GLOSSY, MATTE) + 10


def test_what_is_masked_is_neither_read_nor_changed():
    mask = np.indices(GLOSSY.shape[:2])[1] < 241
    result = remove_highlights(GLOSSY, mask=mask)
    np.testing.assert_array_equal(result[~mask], GLOSSY[~mask])
    assert psnr(result[mask], MATTE[mask]) > psnr(GLOSSY[mask], MATTE[mask]) + 10
    holed = remove_highlights(np.where(mask[..., None], GLOSSY, np.nan), mask=mask)
    np.testing.assert_array_equal(holed[mask], result[mask])
    np.testing.assert_array_equal(remove_highlights(GLOSSY, mask=mask < 0), GLOSSY)


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (3, 2), (33, 17)])
@pytest.mark.parametrize("scale", [0, 1e-30, 1, 1e30])
@pytest.mark.filterwarnings("error")
def test_awkward_pictures(shape, scale):
    image = scale * np.random.default_rng(0).random((*shape, 3))
    result = remove_highlights(image)
    assert ((result >= 0) & (result <= image)).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"image": BYTES[..., 0]}, "not grey"),
        ({"image": np.dstack([BYTES] * 2)}, "6 bands"),
        ({"labels": np.ones((3, 3), int)}, "shape"),
        *(
            ({"light": x}, "three positive")
            for x in ("warm", (1, 1), (1, 0, 1), (1, np.nan, 1))
        ),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        remove_highlights(**{"image": BYTES} | arguments)


@pytest.mark.usefixtures("in_an_empty_folder")
def test_the_command(capsys):
    Image.fromarray(BYTES).save("a.png")
    Image.fromarray(BYTES[..., 0]).save("grey.png")
    tifffile.imwrite("b.tif", np.float32(GLOSSY), photometric="rgb")
    assert main([".", "--matte"]) == 1
    assert "not grey" in capsys.readouterr().err
    np.testing.assert_array_equal(Image.open("a.matte.png"), remove_highlights(BYTES))
    assert Path("b.matte.png").exists()
