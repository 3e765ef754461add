"""From a tray of seeds to objects.csv."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from leaves import INKS, save, table
from PIL import Image
from scipy import ndimage
from seeds import SEEDS, tray, tray_marks

from skimage_linseg import MaterialClassifier, io, measure
from skimage_linseg._cli import main

MARKED = ["--example", "e.png", "m.png", "--names", "cloth,seed,card"]
FLAGS = [*MARKED, "--ground", "cloth", "--objects", "seed", "--split"]
SCALE = ["--reference", "card=4cm2"]


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    save("e.png", tray()[0]), save("m.png", INKS[tray_marks()])
    save("a.png", tray(1.2, seed=1)[0])


def test_a_batch_with_a_scale(capsys):
    save("b.png", tray(card=None)[0]), save("c.png", tray(card=None)[0][135:])
    assert main(["a.png", "b.png", "c.png", *FLAGS, *SCALE, "--report"]) == 0
    printed = capsys.readouterr()
    assert "a.png: 3 materials, 7 objects of seed" in printed.out
    assert "b.png: The reference, card, is missing" in printed.err
    found, totals = table("objects.csv"), table()
    assert list(found) == [
        *("image", "class", "number", "centroid-0", "centroid-1", "area", "perimeter"),
        *("length", "width", "eccentricity", "solidity", "touches_frame", "area_cm2"),
        *("perimeter_cm", "length_cm", "width_cm", "pixel_size_cm"),
        *("lab_l", "lab_a", "lab_b"),
    ]
    assert found["image"] == ["a.png"] * 7 + ["b.png"] * 7
    assert found["area_cm2"][:7] == pytest.approx([0.724] * 7, rel=0.04)
    assert {*found["area_cm2"][7:], *totals["area_cm2"][3:]} == {None}
    assert totals["count"] == [None, 7, None] * 2 + [None, 0, None]
    assert totals["percent"][:3] == [None, 100, None]
    assert totals["pixel_size_cm"][0] == pytest.approx(0.048, rel=0.01)
    image = np.asarray(Image.open("b.objects.png"))
    assert sorted(image[*np.transpose(SEEDS)]) == found["number"][7:]
    assert "Area of seed" in Path("report.html").read_text("utf-8")


def test_python_gives_the_same_files():
    assert main([*MARKED, "--ground", "1", *SCALE, "--save-model", "a.linseg"]) == 0
    assert main(["a.png", "--model", "a.linseg", "--objects", "2", "--split"]) == 0
    model, image = MaterialClassifier.load("a.linseg"), io.read_image("a.png")
    labels, options = model.predict(image), {"model": model, "split": True}
    found = measure.object_table(labels, "seed", image=image, **options)
    io.write_table("own.csv", {"a.png": found})
    assert Path("own.csv").read_bytes() == Path("objects.csv").read_bytes()
    objects = measure.label_objects(labels, "seed", image=image, **options)
    np.testing.assert_array_equal(Image.open("a.objects.png"), objects)
    io.write_report("own.html", [("a.png", image, labels)], objects="seed", **options)
    assert "Length of seed" in Path("own.html").read_text("utf-8")
    assert main(["a.png", "--model", "a.linseg", "--pixel-size", "1mm", "-f"]) == 0
    assert table()["area_mm2"] == table()["area"]


def test_the_overlays_numbers_leave_the_seeds_to_be_seen():
    assert main(["a.png", *FLAGS]) == 0
    objects = np.asarray(Image.open("a.objects.png"))
    overlay = np.asarray(Image.open("a.overlay.png"))[: len(objects)].astype(int)
    grey = np.ptp(overlay, axis=-1) < 30
    inner = ndimage.binary_erosion(objects, iterations=2)
    assert all(grey[inner & (objects == n)].mean() < 0.2 for n in range(1, 8))
    assert grey[(objects > 0) & ~inner].mean() > 0.2


@pytest.mark.parametrize("flags", [[], ["--tiled"]])
def test_polygons_have_their_rows_and_cross_seams(flags):
    tifffile.imwrite("big.tif", np.tile(tray()[0], (4, 3, 1))[110:], tile=(64, 64))
    assert main(["big.tif", *FLAGS, "--polygons", "--format", "tiff", *flags]) == 0
    found = table("objects.csv")
    assert found["touches_frame"].count("False") == 63
    assert tifffile.imread("big.objects.tiff").max() == len(found["area"])
    features = json.loads(Path("big.geojson").read_text())["features"]
    for feature, area, row in zip(
        features, found["area"], found["centroid-0"], strict=True
    ):
        x, y = np.transpose(feature["geometry"]["coordinates"][0])
        assert x[:-1] @ y[1:] - x[1:] @ y[:-1] == 2 * area
        assert y.min() < row < y.max()
        assert feature["properties"]["area"] == area


@pytest.mark.parametrize("flags", [[], ["--tiled"]])
def test_fill_holes(flags):
    image, classes = tray()
    image[102:108, 57:63] = image[0, 0]
    tifffile.imwrite("a.tif", image)
    assert main(["a.tif", *FLAGS, "--format", "tiff", *flags]) == 0
    before = table()["area"][1]
    assert (
        main(["a.tif", *FLAGS, "--format", "tiff", "--fill-holes", "-f", *flags]) == 0
    )
    assert table()["area"][1] == before + 36 == sum(table("objects.csv")["area"])
    assert tifffile.imread("a.labels.tiff")[105, 60] == classes[105, 60]


def test_each_frame_has_its_objects_and_its_scale():
    frames = [tray(1)[0], tray(card=None)[0], tray(1.4)[0]]
    tifffile.imwrite("s.tif", np.array(frames), photometric="rgb")
    assert main(["s.tif", *FLAGS, *SCALE, "--report"]) == 0
    found = table("objects.csv")
    assert found["frame"] == [0] * 7 + [1] * 7 + [2] * 7
    assert found["pixel_size_cm"][::14] == pytest.approx([0.04, 0.056], rel=0.01)
    assert found["pixel_size_cm"][7] is None
    with tifffile.TiffFile("s.objects.tiff") as tiff:
        assert [page.asarray().max() for page in tiff.pages] == [7] * 3


def test_a_resumed_run_keeps_its_objects(capsys):
    assert main(["a.png", *FLAGS, "-o", "out"]) == 0
    assert main(["a.png", "e.png", *FLAGS, "-o", "out", "--resume"]) == 0
    assert table("out/objects.csv")["image"] == ["a.png"] * 7 + ["e.png"] * 7
    assert main(["a.png", *FLAGS, "--min-object", "9", "-o", "out", "--resume"]) == 2
    assert "--min-object was not given" in capsys.readouterr().err


def test_a_stored_record_of_version_2_is_resumed():
    os.mkdir("out")
    record = json.loads(
        (Path(__file__).parents[1] / "stored/version-2.run.json").read_text()
    )
    assert record["version"] == 2
    Path("out/linseg-run.json").write_text(json.dumps(record))
    shutil.copy(Path(__file__).parents[1] / "stored/version-2.linseg", "a.linseg")
    flags = ["--model", "a.linseg", "--objects", "seed", "--only-table", "--resume"]
    assert main(["e.png", *flags, "-o", "out"]) == 0
    assert table("out/objects.csv")["image"] == ["a.png"] * 6 + ["e.png"] * 6


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--split", "needs --objects"),
        ("--min-object 5", "needs --objects"),
        ("--fill-holes", "needs --ground"),
        ("--objects bean", "'bean' is no class"),
        ("--objects seed --min-object 3mm", "Give --min-object in pixels"),
        ("--reference card=4", "is no reference"),
        ("--reference card=4cm2 --pixel-size 1mm", "both set the scale"),
        ("--reference card=4cm2 --zones pieces", "need --ground"),
    ],
)
def test_mistakes_are_refused_before_the_work(flags, message, capsys):
    try:
        status = main(["a.png", *MARKED, *flags.split()])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    assert message in capsys.readouterr().err
