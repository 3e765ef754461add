"""Markers as people save them. The right areas are always 5,500 and 900."""

import json
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from leaves import feature, photograph, rectangle, save, save_shapes, table
from PIL import Image, ImageDraw
from scipy import ndimage

from skimage_linseg import find_materials
from skimage_linseg._cli import main

TRUTH = np.full((80, 80), 2, np.uint8)
TRUTH[25:55, 25:55] = 3
IMAGE, SQUARE = photograph(TRUTH), TRUTH == 3
MARKS = np.zeros_like(TRUTH)
MARKS[8:13, 10:70], MARKS[37:43, 30:50] = 1, 2
INKS = np.uint8([[0, 0, 0], [0, 0, 255], [255, 0, 0]])
LINE = {"type": "LineString", "coordinates": [[10, 10.5], [70, 10.5]]}


@pytest.fixture(autouse=True)
def photo(in_an_empty_folder):
    save("a.png", IMAGE)


def indexed(palette, marks=MARKS):
    image = Image.fromarray(marks)
    image.putpalette(np.uint8(palette).tobytes())
    return image


def on(canvas, marks=MARKS, inks=INKS):
    return np.uint8(np.where(marks[..., None] > 0, inks[marks], canvas))


def smoothly_on(canvas):
    sheet = Image.new("RGBA", (320, 320))
    ImageDraw.Draw(sheet).line([(40, 34), (280, 54)], "blue", 26)
    ImageDraw.Draw(sheet).line([(130, 157), (190, 157)], "red", 27)
    under = Image.fromarray(np.uint8(canvas + 0 * IMAGE)).convert("RGBA")
    return np.asarray(Image.alpha_composite(under, sheet.reduce(4)))


def measure(markers, *flags, photo="a.png", way="--markers"):
    marking = [way, *[photo] * (way == "--example"), markers]
    assert main([photo, *marking, "--only-table", "-f", *flags]) == 0
    return table()["area"]


LABELME = [[0, 0, 0], [128, 0, 0], [0, 128, 0]]
LOOKUP = np.uint16(257 * np.arange(255, -1, -1)) * np.ones((3, 1), np.uint16)
FORMS = {
    "labelme.png": lambda n: indexed(LABELME).save(n),
    "white index.png": lambda n: indexed([[255] * 3, [9, 9, 99], [0, 0, 0]]).save(n),
    "clear index.png": lambda n: indexed(LABELME).save(n, transparency=0),
    "indexed.tif": lambda n: indexed(LABELME).save(n),
    "indexed.bmp": lambda n: indexed(LABELME).save(n),
    "on white.png": lambda n: save(n, on(255)),
    "black on white.png": lambda n: save(n, on(255, inks=INKS[[0, 0, 2]])),
    "greys on white.png": lambda n: save(n, np.uint8([255, 0, 128])[MARKS]),
    "smooth on white.png": lambda n: save(n, smoothly_on(255)),
    "on a copy.png": lambda n: save(n, on(IMAGE)),
    "smooth on a copy.png": lambda n: save(n, smoothly_on(IMAGE)),
    "inverted.tif": lambda n: tifffile.imwrite(n, MARKS, photometric="miniswhite"),
    "inverted table.tif": lambda n: tifffile.imwrite(n, MARKS, colormap=LOOKUP),
    "gaps.tif": lambda n: tifffile.imwrite(
        n, np.where(MARKS, MARKS, np.nan).astype("f4")
    ),
    "gaps.npy": lambda n: np.save(n, np.where(MARKS, MARKS, np.nan)),
    "one band.npy": lambda n: np.save(n, MARKS[..., None]),
}


@pytest.mark.parametrize("way", ["--markers", "--example"])
@pytest.mark.parametrize("name", FORMS)
def test_images(name, way, capsys):
    FORMS[name](name)
    assert measure(name, way=way) == [5500, 900]
    assert table()["label"] == [1, 2]
    assert name not in capsys.readouterr().err


def test_a_copy_of_a_jpeg_that_another_decoder_made():
    save("a.jpg", IMAGE, quality=95, subsampling=0)
    errors = np.random.default_rng(0).integers(-2, 3, IMAGE.shape)
    save("m.png", on(cv2.imread("a.jpg")[..., ::-1] + errors))
    assert measure("m.png", photo="a.jpg") == pytest.approx([5500, 900], abs=10)


@pytest.mark.parametrize(
    "markers", [MARKS[..., None], indexed(LABELME), np.where(MARKS, MARKS, np.nan)]
)
def test_in_python(markers):
    np.testing.assert_array_equal(find_materials(IMAGE, markers), TRUTH - 1)
    labels = find_materials(IMAGE, examples=[(IMAGE, markers)])
    np.testing.assert_array_equal(labels, TRUTH - 1)


def test_a_palette_goes_by_its_colours_beside_a_painting():
    indexed([[0, 0, 0], *INKS[:0:-1]], np.uint8([0, 2, 1])[MARKS]).save("p.png")
    save("m.png", on(0))
    assert measure("p.png", "--example", "a.png", "m.png") == [5500, 900]
    assert table()["stroke_colour"] == ["#0000ff", "#ff0000"]


GREYS = np.uint8([0, 120, 240])[MARKS]
SPOILT = {
    "colours.jpg": lambda n: save(n, on(0)),
    "greys.jpg": lambda n: save(n, GREYS),
    "soft.png": lambda n: save(n, ndimage.gaussian_filter(GREYS, 1.5)),
    "was a jpeg.png": lambda n: (save("x.jpg", GREYS), Image.open("x.jpg").save(n)),
    "sheer.png": lambda n: save(n, on(IMAGE) // 2 + IMAGE // 2),
    "another photograph.png": lambda n: save(n, on(IMAGE[:, :, ::-1])),
}


@pytest.mark.parametrize("name", SPOILT)
def test_what_cannot_be_read_is_refused_with_the_cure(name, capsys):
    SPOILT[name](name)
    assert main(["a.png", "--markers", name]) == 2
    assert "as a PNG" in capsys.readouterr().err


@pytest.mark.parametrize(
    "mask", [SQUARE, np.uint8(255) * SQUARE, on(0, np.uint8(SQUARE))], ids=range(3)
)
def test_a_whole_mask(mask, capsys):
    save("m.png", mask)
    assert measure("m.png", way="--example") == [5500, 900]
    flags = "--zero-is-class", "--names", "leaf,rust"
    assert measure("m.png", *flags, way="--example") == [5500, 900]
    assert "m.png" not in capsys.readouterr().err
    np.testing.assert_array_equal(find_materials(IMAGE, SQUARE), 1 + SQUARE)


def test_strokes_of_one_class_are_refused(capsys):
    save("m.png", on(0, np.uint8(2 * (MARKS == 2))))
    assert main(["a.png", "--example", "a.png", "m.png"]) == 2
    assert "one class" in capsys.readouterr().err


@pytest.mark.parametrize("ground", [0, 255])
def test_a_whole_mask_of_two_classes(ground, capsys):
    """A white ground is a class, as in any painting. A black one could be either."""
    truth = TRUTH.copy()
    truth[60:75, 10:40] = 1
    (
        save("a.png", photograph(truth)),
        save("m.png", on(ground, np.uint8([0, 1, 0, 2])[truth])),
    )
    if ground:
        assert measure("m.png") == [450, 900, 5050]
    else:
        assert main(["a.png", "--markers", "m.png"]) == 2
        assert "pass --zero-is-class" in capsys.readouterr().err
        assert measure("m.png", "--zero-is-class") == [5050, 450, 900]


@pytest.mark.parametrize(
    "properties",
    [
        lambda name: {"name": "Annotation", "classification": {"name": name}},
        lambda name: {"classification": json.dumps({"name": name})},
        lambda name: {"class": name, "name": "x"},
        lambda name: {"Name": name, "class": None},
    ],
)
def test_shapes_give_their_names(properties):
    shapes = [
        feature(rectangle(30, 30, 50, 50), **properties("rust")),
        feature(LINE, **properties("leaf")),
    ]
    save_shapes("m.geojson", shapes)
    assert measure("m.geojson", "--ground", "leaf") == [5500, 900]
    assert table()["name"] == ["leaf", "rust"]
    Path("m.geojson").write_text(json.dumps(shapes), "utf-16")
    assert measure("m.geojson", "--names", "rust,leaf", way="--example") == [900, 5500]
    assert main(["a.png", "--markers", "m.geojson", "--names", "rust,green", "-f"]) == 2


def test_a_spot_lies_on_its_leaf_and_qgis_counts_downward():
    shapes = rectangle(25, -25, 55, -55), rectangle(0, 0, 80, -80)
    save_shapes(
        "m.json", [feature(x, **{"class": 7.0 - i}) for i, x in enumerate(shapes)]
    )
    assert measure("m.json") == [5500, 900]
    assert table()["label"] == [6, 7]


def test_our_own_polygons_are_markers_again():
    save("m.png", on(0))
    assert main(["a.png", "--markers", "m.png", "--names", "b,a", "--polygons"]) == 0
    rust = json.loads(Path("a.geojson").read_text())["features"][1]["properties"]
    assert rust["classification"] == {"name": "a", "color": [255, 0, 0]}
    assert measure("a.geojson", way="--example") == [900, 5500]
    assert table()["stroke_colour"] == ["#ff0000", "#0000ff"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not JSON"),
        ("[" * 10**5, "not JSON"),
        ("7", "not GeoJSON"),
        ('{"shapes": []}', "not GeoJSON"),
        ('{"shapes": [{"label": "a"}]}', "not labelme's JSON"),
        ("[]", "no shapes"),
        (json.dumps(feature(LINE)), "No shape has a class"),
        (json.dumps(feature(rectangle(0, 0, 9, np.nan), name="a")), "not a number"),
        (
            json.dumps(feature(rectangle(90, 0, 1e300, 9), name="a")),
            "None of the shapes",
        ),
    ],
    ids=range(9),
)
def test_bad_shapes(text, message, capsys):
    Path("m.geojson").write_text(text)
    assert main(["a.png", "--example", "a.png", "m.geojson"]) == 2
    assert message in capsys.readouterr().err
