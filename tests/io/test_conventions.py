"""Shapes mean what they do in labelme and in QuPath, which drew them."""

import json
from pathlib import Path

import numpy as np
import pytest
from leaves import feature, leaf, rectangle, save, save_shapes, table

from skimage_linseg import MaterialClassifier, batch, io, measure

IMAGE, TRUTH = leaf()
STROKES = ("paper", 10, 70, 110, 74), ("leaf", 30, 23, 90, 27), ("rust", 34, 38, 46, 42)
LEAF, RUST = ("leaf", 20, 20, 100, 60), ("rust", 30, 30, 50, 50)

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def labelme(name, *boxes, picture="a.png", kind="polygon"):
    shapes = [
        {
            "label": x,
            "shape_type": kind,
            "points": rectangle(*box)["coordinates"][0][:4],
        }
        for x, *box in boxes
    ]
    about = {"imagePath": picture, "imageHeight": 90, "imageWidth": 120}
    Path(name).write_text(json.dumps({"shapes": shapes, **about}))
    return name


def qupath(name, *boxes):
    features = [
        feature(rectangle(*box), classification={"name": x}) for x, *box in boxes
    ]
    save_shapes(name, features)
    return name


def fitted(name, **options):
    return MaterialClassifier(**options).fit([IMAGE], [io.read_markers(name, IMAGE)])


@pytest.mark.parametrize("kind", ["polygon", "quadrilateral"])
def test_a_later_shape_lies_on_top(kind):
    for shapes, rust in ((LEAF, RUST), 400), ((RUST, LEAF, ("rust", 0, 0, 5, 5)), 25):
        markers = io.read_markers(labelme("m.json", *shapes, kind=kind), IMAGE)
        assert np.count_nonzero(markers == 2) == rust


def test_ignore_is_no_class_in_marks_or_in_truth():
    ignored = "__ignore__", 30, 30, 40, 50
    model = fitted(labelme("m.json", *STROKES, ignored), ground="paper")
    assert model.names_ == ["leaf", "paper", "rust"]
    truth = io.read_markers(labelme("t.json", LEAF, RUST, ignored), IMAGE)
    labels = model.predict(IMAGE)
    labels[30:50, 30:40] = 1  # wrong, but only where it is ignored
    assert measure.agreement([labels], [truth], model=model)["iou"].tolist() == [1] * 3


def test_no_shapes_are_a_true_mask_of_bare_ground():
    save("a.png", IMAGE), save("in/b.png", leaf(10, 1)[0]), Path("truth").mkdir()
    labelme("truth/b.json", picture="b.png")
    example = "a.png", labelme("m.json", *STROKES)
    found = batch.run("in", example=example, ground="paper", truth="truth").agreement
    np.testing.assert_array_equal(found["area_bias"], [3000, np.nan, 200])


def test_a_file_that_names_its_picture_is_not_pinned_on_others():
    save("in/a.png", IMAGE), save("in/b.png", IMAGE[::-1])
    result = batch.run("in", markers=labelme("m.json", *STROKES), table=True)
    assert "a.png" in result.failures["b.png"]
    assert table()["image"] == ["a.png"] * 3


def test_a_region_marks_nothing_and_a_starred_class_is_ground():
    starred = ("Ignore*", *STROKES[0][1:])
    model = fitted(
        qupath("m.geojson", ("Region*", 0, 0, 120, 90), starred, *STROKES[1:])
    )
    found = measure.material_table(model.predict(IMAGE), model=model)
    assert found["name"].tolist() == ["Ignore*", "leaf", "rust"]
    np.testing.assert_array_equal(found["percent"], [np.nan, 87.5, 12.5])
