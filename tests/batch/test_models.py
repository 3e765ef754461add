"""--save-model and --model."""

import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from leaves import EXAMPLE, INKS, NAMES, leaf, leaf_marks, save, save_example, table

from skimage_linseg import MaterialClassifier
from skimage_linseg._cli import main

IMAGE, TRUTH = leaf(30, 1)
SAVING = [*EXAMPLE, *NAMES, "--pixel-size", "0.05mm", "--save-model", "a.linseg"]


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    save_example(), save("a.png", IMAGE)


@pytest.mark.parametrize("flags", [[], ["--bands", "3,1,2"]])
def test_a_model_stands_for_its_examples_and_its_flags(flags):
    assert main(["a.png", *SAVING, *flags, "-o", "first"]) == 0
    os.remove("e.png"), os.remove("m.png")
    assert main(["a.png", "--model", "a.linseg", "-o", "second"]) == 0
    for name in "materials.csv", "a.labels.png", "a.overlay.png":
        assert Path("first", name).read_bytes() == Path("second", name).read_bytes()
    assert table("second/materials.csv")["area_mm2"] == [19, 6.5, 1.5]


def test_python_and_the_command_share_models():
    assert main(SAVING) == 0
    assert sorted(os.listdir()) == ["a.linseg", "a.png", "e.png", "m.png"]
    model = MaterialClassifier.load("a.linseg")
    np.testing.assert_array_equal(model.predict(IMAGE), TRUTH)
    model.set_params(ground=["paper", "leaf"]).save("b.linseg")
    tifffile.imwrite("a.tif", IMAGE)
    flags = ["--model", "b.linseg", "--tiled", "--names", "a,b,c", "--zones", "pieces"]
    assert main(["a.tif", *flags]) == 0
    assert (table()["area"], table()["name"]) == ([0, 0, 600], list("abc"))


def test_an_example_is_added_to_a_model(capsys):
    gloved, markers = IMAGE.copy(), INKS[leaf_marks()]
    gloved[76:, 60:], markers[80:85, 70:100] = (40, 70, 220), (0, 0, 9)
    save("g.png", gloved), save("gm.png", markers)
    assert main(SAVING) == 0
    flags = ["--model", "a.linseg", "--example", "g.png", "gm.png"]
    assert main([*flags, "--save-model", "b.linseg"]) == 2
    assert "3 names for 4 classes" in capsys.readouterr().err
    flags += ["--names", "paper,leaf,rust,glove"]
    assert main([*flags, "--save-model", "a.linseg", "--force"]) == 2
    assert main([*flags, "--save-model", "b.linseg"]) == 0
    assert main(["g.png", "--model", "b.linseg"]) == 0
    assert table()["area"] == [6760, 2600, 600, 840]


def test_refusals(capsys):
    Path("a.linseg").write_text("a note")
    assert main(SAVING) == 2
    assert Path("a.linseg").read_text() == "a note"
    assert main(["a.png", "--model", "a.linseg"]) == 2
    assert main(["a.png", "--model", "none.linseg"]) == 2
    said = capsys.readouterr().err
    assert all(
        x in said for x in ("--force", "a.linseg: The file is damaged", "No such")
    )
    with pytest.raises(SystemExit, match="2"):
        main(["a.png", "--markers", "m.png", "--save-model", "b.linseg"])
