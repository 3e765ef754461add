"""Markers that come from other programs, in other colours or another way up."""

import base64
import io as bytes_io
import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from leaves import INKS, feature, leaf, leaf_marks, rectangle, save, save_shapes, table
from PIL import Image
from skimage import data

from skimage_linseg import io
from skimage_linseg._cli import main

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

IMAGE, TRUTH = leaf()
MARKS = leaf_marks()
AREAS = [7600, 2800, 400]
BOXES = {"a": (10, 70, 110, 74), "b": (30, 23, 90, 27), "c": (34, 38, 46, 42)}


def painted(image, marks=MARKS):
    return np.where(marks[..., None] > 0, INKS[marks], image)


def converted(image, matrix, gamma=None):
    x = image / 255
    light = np.where(x < 0.04045, x / 12.92, ((x + 0.055) / 1.055) ** 2.4)
    light = ((light if gamma is None else x**gamma) @ np.transpose(matrix)).clip(0, 1)
    x = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.uint8(np.rint(255 * x))


P3 = [[1.2249, -0.2247, 0], [-0.042, 1.0419, 0], [-0.0197, -0.0786, 1.0979]]
ADOBE = [[1.3983, -0.3983, 0], [0, 1, 0], [0, -0.0429, 1.0429]]


def through_a_video(image):
    """Halve the resolution of the colours, and spread them in another way."""
    y, *others = Image.fromarray(image).convert("YCbCr").split()
    others = (x.reduce(2).resize(y.size, Image.Resampling.NEAREST) for x in others)
    return np.asarray(Image.merge("YCbCr", [y, *others]).convert("RGB"))


@pytest.mark.parametrize(
    "photo", [IMAGE, data.coffee(), data.astronaut()], ids=range(3)
)
@pytest.mark.parametrize(
    "change",
    [lambda x: converted(x, P3), lambda x: converted(x, ADOBE, 2.2), through_a_video],
    ids=["P3", "Adobe RGB", "video"],
)
def test_a_copy_whose_colours_were_converted(photo, change):
    marks = np.zeros(photo.shape[:2], np.uint8)
    marks[:90, :120] = MARKS
    save("m.png", painted(change(photo), marks))
    np.testing.assert_array_equal(io.read_markers("m.png", photo), marks)


def test_an_8_bit_copy_of_a_dim_16_bit_photograph():
    photo = IMAGE * np.uint16(140) + np.uint16(37)
    save("m.png", painted(np.uint8(photo >> 8)))
    np.testing.assert_array_equal(io.read_markers("m.png", photo), MARKS)


def test_faint_paint_on_a_true_copy_is_found():
    copy = painted(IMAGE)
    copy[MARKS == 1] = 215, 215, 208
    save("m.png", copy)
    np.testing.assert_array_equal(io.read_markers("m.png", IMAGE) > 0, MARKS > 0)


def test_a_white_ground_stays_a_class_though_it_holds_the_colour_of_rust():
    image = IMAGE.copy()
    image[62:88, 5:60] = IMAGE[40, 40]
    save("m.png", np.uint8([[0] * 3, [255] * 3, [0, 255, 0], [255, 0, 0]])[TRUTH])
    np.testing.assert_array_equal(
        io.read_markers("m.png", image), np.take([0, 3, 1, 2], TRUTH)
    )


def test_strokes_on_a_copy_mark_no_other_picture(capsys):
    (
        save("d/0.png", IMAGE),
        save("d/1.png", leaf(0, 1)[0]),
        save("m.png", painted(IMAGE)),
    )
    assert main(["d", "--markers", "m.png", "--table"]) == 1
    assert table()["area"] == AREAS
    assert "d/1.png: The strokes were painted on a copy" in capsys.readouterr().err
    save("mask.png", np.indices(TRUTH.shape)[0] < 80)
    assert main(["d/0.png", "--markers", "m.png", "--mask", "mask.png", "-f"]) == 0


def save_labelme(shapes, rows=90, columns=120):
    about = {"imagePath": "a.png", "imageHeight": rows, "imageWidth": columns}
    Path("m.json").write_text(json.dumps({"shapes": shapes, **about}))


def shape(label, kind, *points, **more):
    return {"label": label, "shape_type": kind, "points": points, **more}


@pytest.mark.filterwarnings("ignore:The markers fit the photograph as it is stored")
@pytest.mark.filterwarnings("error:The photograph has an EXIF")
@pytest.mark.parametrize("orientation", [3, 6, 7, 8])
@pytest.mark.parametrize("heeded", [False, True])
@pytest.mark.parametrize("form", ["labels", "copy", "shapes"])
def test_markers_from_a_program_that_ignores_exif(form, heeded, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    save("a.png", IMAGE, exif=exif), save("right.png", MARKS, exif=exif)
    photo, right = io.read_image("a.png"), np.asarray(io.read_image("right.png"))
    image, marks = (np.asarray(photo), right) if heeded else (IMAGE, MARKS)
    name = "m.json" if form == "shapes" else "m.png"
    if form == "shapes":
        points = (np.argwhere(marks == n)[:, ::-1] for n in (1, 2, 3))
        boxes = (np.r_[x.min(0), x.max(0) + 1].tolist() for x in points)
        save_shapes(
            name, [feature(rectangle(*x), name=i) for i, x in enumerate(boxes, 1)]
        )
    else:
        save(
            name,
            np.ascontiguousarray(marks if form == "labels" else painted(image, marks)),
        )
    np.testing.assert_array_equal(io.read_markers(name, photo), right)


def test_it_refuses_where_either_way_up_would_do():
    exif, marks = Image.Exif(), np.zeros((90, 120), np.uint8)
    exif[274], marks[2:6], marks[40:50, 55:65] = 3, 1, 2
    save("a.png", IMAGE, exif=exif), save("m.png", marks)
    with pytest.raises(ValueError, match="either way up"):
        io.read_markers("m.png", io.read_image("a.png"))


def test_shapes_that_are_cut_get_a_warning():
    save_shapes("m.json", [feature(rectangle(100, 70, 220, 74), name="a")])
    with pytest.warns(UserWarning, match="1 of the shapes reach beyond"):
        io.read_markers("m.json", IMAGE)


@pytest.mark.parametrize("way", [["--markers"], ["--example", "s.tif"]])
def test_qupaths_shapes_mark_their_own_frames(way):
    frames = np.array([leaf(0)[0], leaf(0, 1)[0], IMAGE])
    tifffile.imwrite("s.tif", frames, photometric="rgb")
    planes = {"a": 0, "b": 2, "c": 2}
    save_shapes(
        "m.json",
        [
            feature(
                rectangle(*x) | {"plane": {"c": -1, "z": 0, "t": planes[n]}}, name=n
            )
            for n, x in BOXES.items()
        ]
        + [feature(rectangle(*BOXES["b"]), name="b")]
        + [feature(rectangle(*BOXES["a"]) | {"plane": {"t": 2}}, name="a")],
    )
    assert main(["s.tif", *way, "m.json", "--only-table"]) == 0
    assert table()["area"][2::3] == [0, 0, 400]
    np.testing.assert_array_equal(io.read_markers("m.json", IMAGE, frame=2), MARKS)
    with pytest.raises(ValueError, match="frames 0, 2"):
        io.read_markers("m.json", IMAGE)


def test_labelmes_shapes():
    file = bytes_io.BytesIO()
    Image.fromarray(np.eye(4, dtype=bool)).save(file, "PNG")
    save_labelme(
        [
            shape("a", "rectangle", (110, 74), (10, 70)),
            shape("b", "polygon", (30, 23), (90, 23), (90, 27), (30, 27)),
            shape("c", "circle", (40, 45), (46, 53)),
            shape("d", "linestrip", (0, 5.5), (19.5, 5.5)),
            shape("e", "point", (100.5, 3.5)),
            shape(
                "f",
                "mask",
                (100, 80),
                (103, 83),
                mask=base64.b64encode(file.getvalue()).decode(),
            ),
        ]
    )
    markers = io.read_markers("m.json", IMAGE)
    assert np.bincount(markers.ravel())[1:].tolist() == [400, 240, 316, 20, 1, 4]
    assert markers[83, 103] == 6
    with pytest.raises(ValueError, match=r"drawn on a picture of shape \(90, 120\)"):
        io.read_markers("m.json", IMAGE[:80])


@pytest.mark.parametrize("palette", [False, True])
def test_255_can_be_ignored(palette, capsys):
    mask = TRUTH - 1
    mask[18:22, 20:100] = 255
    image = Image.fromarray(mask)
    if palette:
        image.putpalette(bytes([0, 0, 0, 128, 0, 0, 0, 128, 0] + [0] * 756 + [224] * 3))
    image.save("m.png"), save("a.png", IMAGE)
    flags = ["a.png", "--example", "a.png", "m.png", "--zero-is-class", "--table", "-f"]
    assert main(flags) == 2
    assert "pass --ignore-value 255" in capsys.readouterr().err
    assert main([*flags, "--ignore-value", "255"]) == 0
    assert table()["area"] == AREAS
    assert not capsys.readouterr().err
