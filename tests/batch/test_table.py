"""From a folder to materials.csv."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import rasterio
import tifffile
from leaves import (
    EXAMPLE,
    INKS,
    NAMES,
    feature,
    leaf,
    leaf_marks,
    photograph,
    rectangle,
    save,
    save_example,
    save_shapes,
    table,
)
from PIL import Image
from rasterio import warp
from scipy import ndimage

from skimage_linseg import find_materials
from skimage_linseg._cli import main
from skimage_linseg._materials.classes import Classes
from skimage_linseg.measure._pieces import pieces_of

IMAGE, TRUTH = leaf(30, 1)
AREAS = [7600, 2600, 600]


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    save_example(), save("a.png", IMAGE)


def measure(*flags, photo="a.png"):
    assert main([photo, *EXAMPLE, "--only-table", "-f", *flags]) == 0
    return table()


def test_two_days_in_one_table(capsys):
    gloved = IMAGE.copy()
    gloved[65:, 60:] = 40, 70, 220
    save("day1/leaf.png", leaf(0)[0]), save("day2/leaf.png", IMAGE)
    save("day2/glove.png", gloved)
    flags = ["day1", "day2", *EXAMPLE, *NAMES, "--pixel-size", "0.05mm"]
    assert main([*flags, "-o", "out"]) == 0
    assert "first: day2/glove.png" in capsys.readouterr().out.splitlines()[-1]
    found = table("out/materials.csv")
    assert list(found) == [
        *("image", "label", "area", "stroke_colour"),
        *("name", "percent", "area_mm2", "doubt", "percent_doubt", "doubtful_area"),
    ]
    assert found["image"][::3] == ["day1/leaf.png", "day2/glove.png", "day2/leaf.png"]
    assert found["area"][:3] + found["area"][6:] == [7600, 3200, 0, *AREAS]
    assert found["percent"][:3] + found["percent"][6:] == [
        None,
        100,
        0,
        None,
        81.25,
        18.75,
    ]
    assert found["area_mm2"][6:] == [19, 6.5, 1.5]
    _, doubt = find_materials(
        gloved, examples=[(leaf()[0], leaf_marks())], return_doubt=True
    )
    assert found["doubt"][3:6] == pytest.approx([doubt.mean()] * 3, abs=1e-5)
    np.testing.assert_array_equal(Image.open("out/day2/leaf.labels.png"), TRUTH)
    assert main([*flags, "-o", "bare", "--only-table"]) == 0
    assert sorted(os.listdir("bare")) == ["linseg-run.json", "materials.csv"]
    assert table("bare/materials.csv") == found


def test_percentages():
    save("mask.png", np.indices(TRUTH.shape)[0] < 60)
    assert measure("--mask", "mask.png")["percent"] == pytest.approx(
        np.array([4000, 2600, 600]) / 72, abs=1e-3
    )
    assert measure("--ground", "1", "--ground", "3")["percent"] == [None, 100, None]
    save("a.png", photograph(0 * TRUTH + 1))
    assert measure(*NAMES)["percent"] == [None] * 3  # of no leaf at all


def test_names_stay_text():
    found = measure("--names", "=1+1, 3-4 ,épi")
    assert found["name"] == ["'=1+1", "'3-4", "épi"]


def test_the_overlay_has_the_strokes_colours_and_a_legend():
    assert main(["a.png", *EXAMPLE, *NAMES]) == 0
    overlay = np.asarray(Image.open("a.overlay.png"))
    assert np.abs(overlay[:90] - (0.55 * IMAGE + 0.45 * INKS[TRUTH])).max() < 2
    for ink in INKS[1:]:
        assert (overlay[90:] == ink).all(axis=-1).sum() > 50


@pytest.mark.parametrize(
    ("size", "column", "each"),
    [
        ("2um", "area_um2", 4),
        ("0.5 µm", "area_um2", 0.25),
        ("3CM", "area_cm2", 9),
        ("1e-1m", "area_m2", 0.01),
        ("254dpi", "area_mm2", 0.01),
    ],
)
def test_units(size, column, each):
    assert measure("--pixel-size", size)[column] == pytest.approx(
        np.multiply(AREAS, each)
    )


@pytest.mark.parametrize("name", ["s.png", "s.tif", "s.jpg"])
def test_a_stated_resolution(name, capsys):
    save(name, IMAGE, dpi=(300, 600))
    found = measure("--pixel-size", "dpi", photo=name)
    assert found["area_mm2"] == pytest.approx(
        np.multiply(found["area"], 25.4**2 / 18e4)
    )
    for options in {}, {"dpi": (72, 72)}:
        save(name, IMAGE, **options)
        assert main([name, *EXAMPLE, "--pixel-size", "dpi", "-f"]) == 1
        assert "The file states" in capsys.readouterr().err


def save_map(system, transform, image=IMAGE, **options):
    form = *image.shape[1::-1], 3, system, transform, "uint8"
    with rasterio.open("map.tif", "w", "GTiff", *form, **options) as file:
        file.write(np.moveaxis(image, -1, 0))


MAPS = {
    "EPSG:32633": (10, 1, 7e5, 2, -10, 6e6),
    "EPSG:4326": (1e-4, 0, 10, 0, -1e-4, 60),
    "OGC:CRS84": (0.5, 0, 150, 0, -0.5, 80),  # over the date line
    "EPSG:3857": (5, 0, 1e6, 0, -5, 8.4e6),
    "EPSG:2263": (3, 0, 1e6, 0, -3, 2e5),  # in feet
}


@pytest.mark.parametrize("system", MAPS)
def test_ground_area_is_that_in_an_equal_area_projection(system):
    a, b, c, d, e, f = MAPS[system]
    save_map(system, rasterio.Affine(*MAPS[system]))
    y, x = np.indices((91, 121)).reshape(2, -1)
    equal = "+proj=cea +lon_0=90 +datum=WGS84"
    placed = warp.transform(system, equal, a * x + b * y + c, d * x + e * y + f)
    x, y = np.reshape(placed, (2, 91, 121))
    cells = (x[1:, 1:] - x[:-1, :-1]) * (y[1:, :-1] - y[:-1, 1:])
    cells -= (y[1:, 1:] - y[:-1, :-1]) * (x[1:, :-1] - x[:-1, 1:])
    expected = np.bincount(TRUTH.ravel(), abs(cells).ravel() / 2)[1:]
    assert main(["map.tif", *EXAMPLE, "--table", "--polygons"]) == 0
    assert table()["area_m2"] == pytest.approx(expected, rel=1e-4)
    polygons = json.loads(Path("map.geojson").read_text())["features"]
    assert [x["properties"]["area_m2"] for x in polygons] == table()["area_m2"]


PLOTS = {"west": (0, 0, 50, 90), "east": (50, 0, 120, 90), "middle": (43, 35, 71, 80)}


def in_plots(truth=TRUTH, scale=1):
    parts = (
        truth[scale * t : scale * b, scale * x : scale * r]
        for x, t, r, b in PLOTS.values()
    )
    return [int(np.sum(part == n)) for part in parts for n in (1, 2, 3)]


@pytest.mark.parametrize("system", ["pixels", "plain", None, "EPSG:3857"])
def test_zones_in_geojson_which_may_overlap(system):
    place = rasterio.Affine(10, 0, 7e5, 0, -10, 6e6)
    save_map("EPSG:32633", place)
    shapes, members = [rectangle(*x) for x in PLOTS.values()], {}
    if system not in ("pixels", "plain"):
        corners = np.reshape(list(PLOTS.values()), (-1, 2)) * (10, -10) + (7e5, 6e6)
        shapes = [rectangle(*x) for x in corners.reshape(-1, 4).tolist()]
        shapes = warp.transform_geom("EPSG:32633", system or "EPSG:4326", shapes)
    if system == "EPSG:3857":
        members["crs"] = {
            "type": "name",
            "properties": {"name": "urn:ogc:def:crs:EPSG::3857"},
        }
    features = [feature(shapes[0], name="west"), feature(shapes[1], id="east")]
    save_shapes("z.geojson", [*features, feature(shapes[2]) | {"id": 7}], **members)
    found = measure(
        "--zones", "z.geojson", photo="a.png" if system == "plain" else "map.tif"
    )
    assert found["zone"][::3] == ["west", "east", 7]
    assert found["area"] == in_plots()
    assert found["percent"][2] == pytest.approx(100 * 400 / 4500)


def test_zones_of_another_field_are_refused(capsys):
    save_map("EPSG:32633", rasterio.Affine(10, 0, 7e5, 0, -10, 6e6))
    save_shapes("z.geojson", [feature(rectangle(12.999, 48.1, 13.001, 48.102))])
    for photo in "map.tif", "a.png":
        assert main([photo, *EXAMPLE, "--zones", "z.geojson"]) == 1
        assert "None of the shapes" in capsys.readouterr().err


def test_zones_in_a_label_image():
    zones = np.zeros(TRUTH.shape, np.uint16)
    zones[:, :50], zones[:, 50:] = 300, 7000
    save("z.png", zones)
    found = measure("--zones", "z.png")
    assert (found["zone"][::3], found["area"]) == ([300, 7000], in_plots()[:6])


def test_each_leaf_on_a_scan():
    truth = np.hstack([np.roll(leaf(10)[1], 9, 0), TRUTH, leaf(0)[1]])
    truth[5:8, 5:8], truth[80:83, 200:205] = 2, 3
    save("a.png", photograph(truth))
    found = measure(*NAMES, "--zones", "pieces")
    assert found["zone"][::3] == [1, 2, 3]
    assert found["percent"][2::3] == [18.75, 0, 6.25]
    save("a.png", photograph(0 * truth + 1))
    assert measure(*NAMES, "--zones", "pieces")["area"] == [0, 0, 0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore:.*specks")
def test_pieces_are_scipys_whatever_the_shelves(seed):
    noise = np.random.default_rng(seed).normal(size=(700, 300))
    inside = ndimage.gaussian_filter(noise, 1 + seed) > 0.03
    zones, _ = pieces_of(inside + 1, Classes((1, 2), ground=frozenset([1])))
    found = zones.places(zones.values[:, :])
    expected, _ = ndimage.label(inside, np.ones((3, 3)))
    sizes = np.bincount(expected.ravel())
    kept = sizes >= 16
    kept[0] = False
    assert kept.sum() > 5
    np.testing.assert_array_equal(found, (kept.cumsum() * kept)[expected])


@pytest.mark.parametrize("zones", ["pieces", "z.tif", "z.geojson"])
def test_tiles_give_what_the_whole_image_does(zones):
    truth = TRUTH.repeat(13, 0).repeat(13, 1)
    image = photograph(truth)
    image[:300, :200] = 0
    place = rasterio.Affine(1e-4, 0, 10, 0, -1e-4, 60)
    save_map("EPSG:4326", place, image, nodata=0, tiled=True)
    tifffile.imwrite(
        "z.tif", np.uint8(np.indices(truth.shape).sum(0) // 500), tile=(64, 64)
    )
    shapes = [
        feature(rectangle(*(13 * n for n in x)), name=k) for k, x in PLOTS.items()
    ]
    save_shapes("z.geojson", shapes)
    flags = ["map.tif", *EXAMPLE, *NAMES, "--zones", zones, "--report", "--no-overlay"]
    assert main([*flags, "--format", "tiff", "-o", "whole"]) == 0
    assert main([*flags, "--tiled", "-o", "tiled"]) == 0
    assert sorted(os.listdir("tiled")) == sorted(os.listdir("whole"))
    labels, whole = (
        tifffile.imread(f"{x}/map.labels.tiff") for x in ("tiled", "whole")
    )
    np.testing.assert_array_equal(labels, whole)
    np.testing.assert_array_equal(labels, truth * image.any(axis=-1))
    assert table("tiled/materials.csv") == table("whole/materials.csv")
    if zones == "z.geojson":
        assert table("tiled/materials.csv")["area"] == in_plots(labels, 13)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--names a,b", "2 names for 3 classes"),
        ("--names a,a,b", "repeated"),
        ("--ground paper", "is no class"),
        ("--pixel-size 0,05mm", "0.05mm"),
        ("--pixel-size 3", "0.05mm"),
        ("--pixel-size 0dpi", "0.05mm"),
        ("--zones pieces", "need --ground"),
        ("--zones a.png", "grey labels"),
        ("--zones none.geojson", "No such file"),
        ("--only-table --polygons", "Leave it out"),
        ("--every 0", "1 or more"),
    ],
)
def test_wrong_flags(flags, message, capsys):
    try:
        status = main(["a.png", *EXAMPLE, *flags.split()])
    except SystemExit as stop:
        status = stop.code
    assert status == 2
    assert message in capsys.readouterr().err
    assert len(os.listdir()) == 3
