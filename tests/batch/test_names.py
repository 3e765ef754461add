"""Which name goes to which class."""

import numpy as np
import pytest
from leaves import (
    EXAMPLE,
    feature,
    leaf,
    leaf_marks,
    rectangle,
    save,
    save_shapes,
    table,
)

from skimage_linseg import MaterialClassifier, io
from skimage_linseg._cli import main
from skimage_linseg._materials.colour_words import word_for
from skimage_linseg.io._text import as_cell

AREAS = {"paper": 7600, "leaf": 2800, "rust": 400}


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    inks = np.uint8(
        [[0, 0, 0], [0x3F, 0x48, 0xCC], [0x22, 0xB1, 0x4C], [0xED, 0x1C, 0x24]]
    )
    save("e.png", leaf()[0]), save("m.png", inks[leaf_marks()])


def areas(*flags):
    assert main(["e.png", *flags, "--only-table", "-f"]) == 0
    return dict(zip(table()["name"], table()["area"], strict=True))


@pytest.mark.parametrize(
    "names",
    [
        "blue=paper,green=leaf,red=rust",
        "RED = rust, #3F48CC=paper, #20b050=leaf",
        "pink=rust,lime=leaf,blue=paper",
    ],
)
def test_names_are_tied_to_colours(names, capsys):
    assert areas(*EXAMPLE, "--names", names, "--ground", "paper") == AREAS
    assert "Label 1 is leaf, the strokes in #22b14c (green)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("blue=paper,gren=leaf,red=rust", "tied to no colour"),
        ("blue=paper,yellow=leaf,red=rust", "yellow is not the colour"),
        ("blue=paper,red=rust", "has no name"),
        ("blue=paper,green=leaf,red=leaf", "one name"),
    ],
)
def test_ties_that_do_not_fit(names, message, capsys):
    assert main(["e.png", *EXAMPLE, "--names", names]) == 2
    assert message in capsys.readouterr().err


def test_a_dict_of_names_is_saved():
    model = MaterialClassifier(names={"red": "rust", "blue": "paper", "green": "leaf"})
    model.fit([image := leaf()[0]], [io.read_markers("m.png", image)]).save("a.linseg")
    assert MaterialClassifier.load("a.linseg").names_ == ["leaf", "paper", "rust"]
    with pytest.raises(ValueError, match="markers have none"):
        model.fit([image], [leaf_marks()])


def test_the_words_for_a_paint_programs_colours():
    words = {
        **{0xED1C24: "red", 0x880015: "red", 0xFF7F27: "orange", 0xFFF200: "yellow"},
        **{0x22B14C: "green", 0x00A2E8: "blue", 0x00FFFF: "cyan", 0xA349A4: "purple"},
        **{0xFF00FF: "magenta", 0xFFAEC9: "pink", 0xB97A57: "brown", 0x7F7F7F: "grey"},
    }
    assert {colour: word_for(colour) for colour in words} == words


@pytest.mark.parametrize("saved", [False, True])
def test_shapes_are_matched_in_any_letter_case(saved, capsys):
    boxes = {
        "Paper": (10, 70, 110, 74),
        "Leaf": (30, 23, 90, 27),
        "Rust": (34, 38, 46, 42),
    }
    save_shapes("m.json", [feature(rectangle(*x), name=n) for n, x in boxes.items()])
    flags = ["--example", "e.png", "m.json"]
    if saved:
        assert main([*flags, "--save-model", "a.linseg"]) == 0
        flags = ["--model", "a.linseg"]
    assert areas(*flags, "--names", "paper,leaf,rust", "--ground", "Paper") == AREAS
    assert areas(*flags, "--names", "a,b,c") == {"a": 2800, "b": 7600, "c": 400}
    assert "Label 1 is a, which the markers call Leaf" in capsys.readouterr().out
    assert main(["e.png", *flags, "--names", "paper,leaf,spot", "-f"]) == 2


def test_text_gets_an_apostrophe_only_if_a_spreadsheet_would_change_it():
    changed = (
        "MAR1",
        "Jan 5",
        "5-jan",
        "SEPT2",
        "1E5",
        "3-4",
        "1/2",
        "12:30",
        "5%",
        "9 am",
    )
    assert [as_cell(x) for x in changed] == [f"'{x}" for x in changed]
    kept = (
        "E1",
        "E12",
        "e",
        "A1",
        "1E",
        "Mary 2",
        "May",
        "2+3",
        "01.jpg",
        "Decoy1",
        "1a",
    )
    assert tuple(map(as_cell, kept)) == kept
