"""The public readers and writers give what the command does."""

import pickle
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
    rectangle,
    save,
    save_example,
    save_shapes,
    table,
)
from rasterio import warp

from skimage_linseg import MaterialClassifier, io, linear_colour_segmentation, measure
from skimage_linseg._cli import main

(PHOTO, _), MARKS = leaf(), leaf_marks()
IMAGE, TRUTH = leaf(30, 1)
WORDS = {"names": ["paper", "leaf", "rust"], "ground": "paper"}


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    save_example(), save("a.png", IMAGE)


def fitted(**options):
    photo = io.read_image("e.png")
    markers = io.read_markers("m.png", photo)
    return MaterialClassifier(**options).fit([photo], [markers])


def test_the_table_and_the_report_are_the_command_s_byte_for_byte():
    save("b.png", leaf(7, 2)[0])
    flags = [*EXAMPLE, *NAMES, "--pixel-size", "0.07mm", "--report", "-o", "out"]
    assert main(["a.png", "b.png", *flags]) == 0
    model, results, tables = fitted(**WORDS, pixel_size="0.07mm"), [], {}
    for name in "a.png", "b.png":
        image = io.read_image(name)
        labels, doubt = model.predict(image, return_doubt=True)
        results.append((name, image, labels, doubt))
        tables[name] = measure.material_table(labels, model=model, doubt=doubt)
    io.write_table("materials.csv", tables)
    io.write_report("report.html", iter(results), model=model)
    for name in "materials.csv", "report.html":
        assert Path(name).read_bytes() == Path("out", name).read_bytes()


def test_an_ordinary_photograph_is_a_plain_array():
    image = io.read_image(Path("a.png"))
    assert (type(image), image.flags.writeable) == (np.ndarray, True)
    np.testing.assert_array_equal(image, IMAGE)


@pytest.mark.parametrize("canvas", [0, 255, PHOTO], ids=range(3))
def test_strokes_are_numbered_by_their_colours(canvas):
    save("s.png", np.uint8(np.where(MARKS[..., None] > 0, INKS[MARKS], canvas)))
    markers = io.read_markers("s.png", PHOTO)
    np.testing.assert_array_equal(markers, MARKS)
    assert type(markers + 1) is np.ndarray
    assert np.isscalar(markers.max())


@pytest.mark.parametrize("way", ["first", "second", "added", "own", "loaded"])
def test_a_file_that_lacks_a_colour_agrees_with_the_others(way):
    save("two.png", INKS[MARKS * (MARKS != 2)])
    two, three = (io.read_markers(x, PHOTO) for x in ("two.png", "m.png"))
    assert two.max() == 2
    two, model = pickle.loads(pickle.dumps(two[:].copy())), MaterialClassifier()
    if way in ("first", "second"):
        model.fit([PHOTO] * 2, [two, three][:: 1 if way == "first" else -1])
    else:
        model.fit([PHOTO], [three]).save("a.linseg")
    if way == "added":
        model.partial_fit([PHOTO], [two])
    elif way == "loaded":
        model = MaterialClassifier.load("a.linseg")
    labels = model.predict(IMAGE, two if way in ("own", "loaded") else None)
    np.testing.assert_array_equal(labels, TRUTH)
    assert model.colours_ == ["#0050ff", "#00ffff", "#ff0000"]


def test_a_new_colour_gets_the_next_number():
    save("two.png", INKS[MARKS * (MARKS != 2)])
    model = MaterialClassifier().fit([PHOTO], [io.read_markers("two.png", PHOTO)])
    model.partial_fit([PHOTO], [io.read_markers("m.png", PHOTO)])
    assert model.colours_ == ["#0050ff", "#ff0000", "#00ffff"]


def test_shapes_keep_their_names_in_any_order():
    boxes = {
        "rust": (34, 38, 46, 42),
        "paper": (10, 70, 110, 74),
        "leaf": (30, 23, 90, 27),
    }
    save_shapes("m.json", [feature(rectangle(*x), name=k) for k, x in boxes.items()])
    markers = [io.read_markers("m.json", PHOTO)]
    for names in None, WORDS["names"]:
        model = MaterialClassifier(names=names).fit([PHOTO], markers)
        model.set_params(names=["rust", "leaf", "paper"])
        found = measure.material_table(model.predict(IMAGE), model=model)
        areas = dict(zip(found["name"], found["area"], strict=True))
        assert areas == {"paper": 7600, "leaf": 2600, "rust": 600}
    assert model.names_ == WORDS["names"]


def test_a_whole_mask():
    save("whole.png", TRUTH - 1)
    with pytest.raises(ValueError, match="zero_is_class=True"):
        MaterialClassifier().fit([IMAGE], [io.read_markers("whole.png", IMAGE)])
    markers = io.read_markers("whole.png", IMAGE, zero_is_class=True)
    np.testing.assert_array_equal(markers, TRUTH)


@pytest.mark.parametrize("tiled", [False, True])
def test_a_map_with_a_gap_and_zones_in_degrees(tiled):
    image = IMAGE.copy()
    image[:10] = 0
    form = (
        120,
        90,
        3,
        "EPSG:32633",
        rasterio.Affine(10, 0, 7e5, 0, -10, 6e6),
        "uint8",
        0,
    )
    with rasterio.open("map.tif", "w", "GTiff", *form) as file:
        file.write(np.moveaxis(image, -1, 0))
    west = rectangle(7e5, 6e6, 7e5 + 500, 6e6 - 900)
    west = warp.transform_geom("EPSG:32633", "EPSG:4326", west)
    save_shapes("z.geojson", [feature(west, name="west")])
    assert main(["map.tif", *EXAMPLE, "--zones", "z.geojson", "--only-table"]) == 0

    field = io.read_image("map.tif", tiled=tiled)
    field = field if tiled else pickle.loads(pickle.dumps(field))
    model, size = fitted(), io.read_pixel_size("map.tif")
    labels, doubt = model.predict(field, return_doubt=True)
    zones = pickle.loads(pickle.dumps(io.read_zones("z.geojson", field)))
    options = {"model": model, "pixel_size": size, "zones": zones}
    found = measure.material_table(labels, doubt=doubt, **options)
    assert found["area"].tolist() == [2800, 800, 400]
    io.write_table("ours.csv", {"map.tif": found})
    assert table("ours.csv") == table()
    io.write_report("report.html", [("map.tif", field, labels)], **options)
    assert "west" in Path("report.html").read_text("utf-8")
    with pytest.raises(ValueError, match="None of the shapes"):
        measure.material_table(labels, zones=io.read_zones("z.geojson", field[::-1]))
    with pytest.raises(ValueError, match="for a map of shape"):
        measure.material_table(labels[1:], pixel_size=size)


@pytest.mark.filterwarnings("error")
def test_a_fourth_band_stays_a_band_in_a_crop():
    cube = np.dstack([IMAGE, np.uint8(TRUTH == 2) * 200])
    tifffile.imwrite("a.tif", cube, photometric="minisblack", planarconfig="contig")
    image = io.read_image("a.tif")
    expected = linear_colour_segmentation(cube[5:], alpha=False)
    np.testing.assert_array_equal(linear_colour_segmentation(image[5:]), expected)
    assert linear_colour_segmentation(image[..., 3]).shape == TRUTH.shape
    np.testing.assert_array_equal(
        io.read_image("a.tif", bands=[4, 1]), cube[..., [3, 0]]
    )


def test_frames_and_a_stated_resolution():
    frames = np.array([leaf(10 * n)[0] for n in range(1, 6)])
    about = {"axes": "TYXS", "finterval": 2}
    tifffile.imwrite("a.tif", frames, imagej=True, metadata=about)
    save("scan.png", IMAGE, dpi=(254, 254))
    model, size = fitted(), io.read_pixel_size("scan.png")
    io.write_table(
        "materials.csv",
        (
            measure.material_table(model.predict(image), pixel_size=size)
            | {"seconds": seconds, "frame": frame, "plot": "=a"}
            for image, frame, seconds in io.read_frames("a.tif", every=2)
        ),
    )
    found = table()
    assert list(found)[-3:] == ["frame", "seconds", "plot"]
    assert (found["area_mm2"][2::3], found["seconds"][::3]) == ([2, 6, 10], [0, 4, 8])
    assert set(found["plot"]) == {"'=a"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: io.read_image("note.png"), "note.png: This is not an image"),
        (lambda: io.read_image("stack.tif"), "read_frames"),
        (lambda: io.read_image("a.png", bands=[0]), "counts from 1"),
        (lambda: io.read_image(IMAGE), "path must be"),
        (lambda: io.read_markers("m.png", IMAGE[1:]), "m.png: The markers have shape"),
        (lambda: io.read_markers("m.png", "a.png"), "not a file name"),
        (lambda: io.read_zones("a.png"), "grey labels"),
        (lambda: io.read_pixel_size("a.png"), "pixel_size="),
        (lambda: io.write_table("t.csv", []), "no rows"),
        (lambda: io.write_table("t.csv", {"a": [1], "b": [1, 2]}), "one length"),
        (lambda: io.write_table("none/t.csv", {"a": [1]}), "t.csv"),
        (lambda: io.write_report("r.html", [IMAGE]), "Each of results"),
        (lambda: io.write_report("r.html", [("a", IMAGE[1:], TRUTH)]), "has shape"),
    ],
)
def test_an_error_names_an_argument_and_no_flag(call, message):
    Path("note.png").write_text("a note")
    tifffile.imwrite("stack.tif", np.array([IMAGE] * 2), photometric="rgb")
    with pytest.raises((OSError, TypeError, ValueError), match=message) as caught:
        call()
    assert "--" not in str(caught.value)
    assert not [*Path().glob("t.csv"), *Path().glob("r.html"), *Path().glob(".*")]
