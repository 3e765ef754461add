"""--truth, and what the command says of its examples."""

from pathlib import Path

import numpy as np
import pytest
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

from skimage_linseg import MaterialClassifier, io, measure
from skimage_linseg._cli import main

FLAGS = [*EXAMPLE, *NAMES, "--only-table", "--truth", "truth"]
#: The masks have 2, 4 and 6 columns of rust more than the pictures: 0.625 points each.
RUST = {"a": (10, 12), "b": (20, 24), "c": (30, 36)}


@pytest.fixture(autouse=True)
def batch(in_an_empty_folder):
    save_example()
    for seed, (name, (rust, _)) in enumerate(RUST.items(), 1):
        save(f"in/{name}.png", leaf(rust, seed)[0])
    save("in/d.png", leaf(5, 9)[0])
    Path("truth").mkdir()


def as_labels(name, rust):
    save(f"truth/{name}.labels.png", leaf(rust)[1])


def as_paint(name, rust):
    save(f"truth/{name}.png", INKS[leaf(rust)[1]])


def as_paint_without_ground(name, rust):
    truth = leaf(rust)[1]
    save(f"truth/{name}_mask.png", INKS[truth * (truth > 1)])


def as_shapes(name, rust):
    pytest.importorskip("rasterio")
    shapes = {"leaf": (20, 20, 100, 60), "rust": (30, 30, 30 + rust, 50)}
    features = [feature(rectangle(*x), name=title) for title, x in shapes.items()]
    save_shapes(f"truth/{name}.geojson", features)


def save_masks(form=as_labels, names="abc"):
    for name in names:
        form(name, RUST[name][1])


def check():
    found = table("agreement.csv")
    assert list(found) == [
        *("label", "name", "pictures", "iou"),
        *("bias", "lower", "upper", "concordance"),
        *("area_bias", "area_lower", "area_upper", "area_concordance"),
    ]
    assert found["name"] == ["paper", "leaf", "rust"]
    assert found["pictures"] == [3, 3, 3]
    assert found["bias"] == [None, 2.5, -2.5]
    assert found["area_bias"] == [None, 80, -80]
    assert found["upper"][2] == pytest.approx(-2.5 + 1.96 * 1.25)
    assert found["iou"][2] == pytest.approx(60 / 72)


@pytest.mark.parametrize(
    "form", [as_labels, as_paint, as_paint_without_ground, as_shapes]
)
def test_masks_in_any_form(form):
    save_masks(form)
    assert main(["in", *FLAGS]) == 0
    check()


def test_python_writes_the_same():
    save_masks(as_paint)
    assert main(["in", *FLAGS, "--report"]) == 0
    photo = io.read_image("e.png")
    model = MaterialClassifier(names=["paper", "leaf", "rust"], ground="paper")
    model.fit([photo], [io.read_markers("m.png", photo)])
    images = {f"{x}.png": io.read_image(f"in/{x}.png") for x in "abcd"}
    masks = {x: io.read_markers(f"truth/{x}", images[x]) for x in list(images)[:3]}
    labels = (model.predict(images[x]) for x in masks)
    io.write_table("own.csv", measure.agreement(labels, masks.values(), model=model))
    assert Path("own.csv").read_bytes() == Path("agreement.csv").read_bytes()
    results = ((k, x, *model.predict(x, return_doubt=True)) for k, x in images.items())
    io.write_report("own.html", results, truth=masks, model=model)
    assert (page := Path("own.html").read_bytes()) == Path("report.html").read_bytes()
    assert page.count(b"<circle") == 3 * 2 * 4  # pictures, classes and plots


@pytest.mark.parametrize("saved", [False, True])
def test_an_example_is_left_out_under_any_name(saved, capsys):
    save_masks(), save("in/copy.png", leaf()[0]), as_labels("copy", 50)
    flags = FLAGS
    if saved:
        assert main([*EXAMPLE, *NAMES, "--save-model", "a.linseg"]) == 0
        flags = ["--model", "a.linseg", *FLAGS[-3:]]
    assert main(["in", *flags]) == 0
    assert "copy.png: It is an example, so it is left out" in capsys.readouterr().err
    check()


def test_masks_that_come_later_are_added_on_resuming(capsys):
    save_masks(names="a"), as_labels("b", 3)
    assert main(["in", *FLAGS]) == 0
    save_masks(names="bc")
    assert main(["in", *FLAGS, "--resume"]) == 0
    assert "Skipped 2 of 4" in capsys.readouterr().out
    check()


@pytest.mark.parametrize(
    ("mask", "message"),
    [(np.ones((9, 9), "u1"), "shape"), (leaf()[1] * 7, "marks 7, which is no class")],
)
def test_a_useless_mask_costs_nothing_else(mask, message, capsys):
    save_masks(), save("truth/d.png", mask)
    assert main(["in", *FLAGS]) == 1
    assert message in capsys.readouterr().err
    assert "d.png" in table()["image"]
    check()


def test_masks_must_be_plain_to_find(capsys):
    assert main(["in", *FLAGS]) == 2
    assert "no mask for any" in capsys.readouterr().err
    as_paint("a", 1), save("truth/a.tif", leaf()[1])
    assert main(["in", *FLAGS]) == 2
    assert "both for a.png" in capsys.readouterr().err


def test_a_mask_is_never_written_over(capsys):
    save_masks()
    assert main(["in", *EXAMPLE, "--truth", "truth", "-o", "truth", "--force"]) == 1
    assert "is an input" in capsys.readouterr().err


def test_it_says_which_example_the_others_do_not_predict(capsys):
    save("slip.png", INKS[[0, 1, 3, 2]][leaf_marks()])
    more = ["--example", "in/b.png", "m.png", "--example", "in/c.png", "m.png"]
    more += ["--example", "in/d.png", "slip.png"]
    assert main(["in/a.png", *EXAMPLE, *NAMES, *more]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "  e.png: paper 100%, leaf 100%, rust 100%" in lines
    (flagged,) = (x for x in lines if "slip" in x)
    assert "d.png: paper 100%" in flagged
    assert "rust 0%" in flagged


@pytest.mark.parametrize("on", [1, 2, 255, True])
def test_a_mask_of_0_and_one_value_is_a_subject_on_its_ground(on):
    save("m.png", INKS[leaf_marks().clip(0, 2)])
    for name, rows in zip("abc", (10, 20, 30), strict=True):
        mask = np.zeros((90, 120), bool if on is True else np.uint8)
        mask[20 : 20 + rows, 20:100] = on
        save(f"truth/{name}.png", mask)
    flags = "--names", "paper,leaf", "--ground", "paper", "--report"
    assert main(["in", *EXAMPLE, *flags, "--truth", "truth"]) == 0
    found = table("agreement.csv")
    assert (found["iou"][1], found["area_bias"][1]) == (0.5, 1600)
    assert found["area_upper"][1] == pytest.approx(1600 + 1.96 * 800)
    assert not any(found.get("bias", ()))
    assert not any(table()["percent_doubt"])
    assert Path("report.html").read_bytes().count(b"<circle") == 3 * 2


def test_a_mask_is_not_taken_for_another_days_picture(capsys):
    save_masks(), save("later/a.png", leaf(50)[0])
    assert main(["in", *FLAGS]) == 0
    assert main(["later", *FLAGS, "--resume"]) == 2
    assert "could be for several pictures" in capsys.readouterr().err
    check()
