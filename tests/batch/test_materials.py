"""The command's flags for materials."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import tray
from PIL import Image, ImageDraw

from skimage_linseg import find_materials
from skimage_linseg._cli import main
from skimage_linseg._materials.examples import Summary
from skimage_linseg.io._markers.images import read_strokes

IMAGE, TRUTH, MARKERS = tray(0)
INKS = np.uint8([[0, 0, 0], [0, 80, 255], [0, 255, 0], [255, 0, 0]])

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def save(name, pixels):
    Image.fromarray(pixels).save(name)


FORMS = {
    "labels": MARKERS.astype("u1"),
    "deep labels": MARKERS.astype("u2"),
    "labels in RGB": np.dstack([MARKERS.astype("u1")] * 3),
    "on black": INKS[MARKERS],
    "on opaque black": np.dstack([INKS[MARKERS], np.full(MARKERS.shape, 255, "u1")]),
    "on glass": np.dstack(
        [np.roll(INKS, 1, 0)[MARKERS], np.uint8(255) * (MARKERS > 0)]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_markers_in_any_form(form):
    save("a.png", IMAGE), save("m.png", FORMS[form])
    assert main([".", "--markers", "m.png", "-o", "out", "--no-overlay"]) == 0
    assert os.listdir("out") == ["a.labels.png"]
    labels = Image.open("out/a.labels.png")
    np.testing.assert_array_equal(labels, find_materials(IMAGE, MARKERS))


@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_the_rim_of_a_smooth_brush_is_no_class(mode):
    sheet = Image.new(mode, (400, 400))
    ImageDraw.Draw(sheet).line([(30, 30), (370, 90)], "red", 22)
    ImageDraw.Draw(sheet).line([(202, 20), (202, 380)], "lime", 22)
    sheet = sheet.reduce(4)
    sheet.putpixel((5, 90), (0, 0, 255))
    sheet.save("m.png")
    assert np.unique(read_strokes(Path("m.png")).values - 1).tolist() == [
        -1,
        0xFF,
        0xFF00,
        0xFF0000,
    ]


def test_a_batch_from_one_example(monkeypatch):
    save("e.png", IMAGE), save("m.png", INKS[MARKERS]), os.mkdir("in")
    trays = {
        name: tray(i + 1) for i, name in enumerate(["=1+1.png", "b.png", "épi.png"])
    }
    for name, (image, *_) in trays.items():
        save(f"in/{name}", image)
    save("in/bare.png", tray(5, paints=0)[0])
    drawn, draw = [], Summary.of
    monkeypatch.setattr(Summary, "of", lambda *x: drawn.append(1) or draw(*x))
    arguments = ["in", "--example", "e.png", "m.png", "--table", "--workers", "2"]
    assert main(arguments) == 0
    assert len(drawn) == 1
    with open("materials.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["image"] for row in rows[::3]] == [
        "'=1+1.png",
        "b.png",
        "bare.png",
        "épi.png",
    ]
    assert [row["stroke_colour"] for row in rows[:3]] == [
        "#0050ff",
        "#00ff00",
        "#ff0000",
    ]
    areas = np.reshape([int(row["area"]) for row in rows], (4, 3))
    expected = [np.bincount(truth.ravel())[1:] for _, truth, _ in trays.values()]
    np.testing.assert_allclose(areas[[0, 1, 3]], expected, rtol=0.03)
    assert areas[2].tolist() == [TRUTH.size, 0, 0]
    assert main(arguments) == 2


@pytest.mark.parametrize("last", [3, 300, 70_000])
def test_two_classes_of_one_colour_share_what_they_mark(last):
    image = np.full((120, 160, 3), (205, 200, 190), np.uint8)
    image[30:90, 20:140] = 60, 140, 50
    markers = np.zeros((120, 160), int)
    markers[5:9, 20:140], markers[55:65, 30:40], markers[55:65, 120:130] = 1, 2, last
    save("a.png", image), np.save("m.npy", markers)
    assert main(["a.png", "--markers", "m.npy", "--format", "npy"]) == 0
    labels = np.load("a.labels.npy")
    np.testing.assert_array_equal(labels, find_materials(image, markers))
    assert labels[60, [25, 75, 85, 135]].tolist() == [2, 2, last, last]


def test_unaided():
    save("a.png", IMAGE)
    assert main(["a.png", "--materials", "--mean-colour", "--polygons"]) == 0
    np.testing.assert_array_equal(Image.open("a.labels.png"), find_materials(IMAGE))
    assert main(["a.png", "--n-materials", "2", "-f"]) == 0
    assert np.max(Image.open("a.labels.png")) == 2


@pytest.mark.parametrize(
    ("markers", "status", "message"),
    [
        (0 * IMAGE, 2, "m.png: It has no shapes or strokes"),
        (IMAGE, 2, "m.png: These strokes are not in flat colours"),
        (INKS[MARKERS[1:]], 1, "a.png: The markers have shape"),
    ],
)
def test_bad_markers(markers, status, message, capsys):
    save("a.png", IMAGE), save("m.png", markers)
    assert main(["a.png", "--markers", "m.png"]) == status
    assert message in capsys.readouterr().err
    assert not Path("a.labels.png").exists()


@pytest.mark.parametrize(
    "flags", ["--materials --scale 2", "--markers m --n-materials 2"]
)
def test_flags_that_contradict(flags):
    with pytest.raises(SystemExit, match="2"):
        main(["--demo", *flags.split()])
