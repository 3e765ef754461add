"""A batch loses no more than it must."""

import os
import subprocess
import sys
import tempfile

import numpy as np
import pytest
import tifffile
from leaves import EXAMPLE, leaf, save, save_example, table

from skimage_linseg import MaterialClassifier, io, remove_highlights
from skimage_linseg._cli import main


@pytest.fixture(autouse=True)
def example(in_an_empty_folder):
    save_example(), save("d/a.png", leaf(0)[0]), save("d/b.png", leaf()[0])


def test_an_unforeseen_error_costs_one_picture(monkeypatch, capsys):
    predict = MaterialClassifier.predict

    def failing(self, image, *arguments, **options):
        if np.array_equal(image.pixels, leaf(0)[0]):
            raise IndexError("out of range")
        return predict(self, image, *arguments, **options)

    monkeypatch.setattr(MaterialClassifier, "predict", failing)
    assert main(["d", *EXAMPLE, "--table"]) == 1
    assert "a.png: An unforeseen IndexError" in capsys.readouterr().err
    assert table()["image"] == ["b.png"] * 3


def test_the_table_needs_no_room_in_the_temporary_folder(monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("nowhere"))
    save("z.png", np.uint16(1 + np.arange(90 * 120).reshape(90, 120) // 12))
    assert main(["d", *EXAMPLE, "--zones", "z.png", "--only-table", "-o", "out"]) == 0
    assert len(table("out/materials.csv")["area"]) == 2 * 900 * 3
    assert sorted(os.listdir("out")) == ["linseg-run.json", "materials.csv"]


def test_a_full_disk_gets_one_line_for_each_file():
    resource = pytest.importorskip("resource")
    tifffile.imwrite("s.tif", np.array([leaf(20 + i)[0] for i in range(40)]))
    flags = ["s.tif", "d/a.png", *EXAMPLE, "--objects", "3", "--report"]
    assert main([*flags, "-o", "room"]) == 0  # which also fills the compiler's cache
    done = subprocess.run(
        [sys.executable, "-B", "-m", "skimage_linseg", *flags],  # no torn bytecode
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        check=False,
    )
    assert done.returncode == 1
    assert "s.tif: File too large" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_picture_may_be_named_like_an_output(capsys):
    save("d/wall.matte.png", leaf()[0]), save("d/a.matte.png", leaf()[0])
    tifffile.imwrite("d/slide.svs", leaf()[0])
    assert main(["d", *EXAMPLE, "--only-table"]) == 0
    assert table()["image"][::3] == ["a.png", "b.png", "slide.svs", "wall.matte.png"]
    assert "skipped 1 .matte.png file" in capsys.readouterr().err


def test_three_picked_bands_have_a_matte():
    tifffile.imwrite(
        "six.tif",
        np.dstack([leaf()[0]] * 2),
        photometric="minisblack",
        planarconfig="contig",
    )
    assert main(["six.tif", "--bands", "1-3", "--matte"]) == 0
    expected = remove_highlights(leaf()[0])
    np.testing.assert_array_equal(io.read_image("six.matte.png"), expected)
    picked = io.read_image("six.tif", bands=[4, 5, 6])
    np.testing.assert_array_equal(remove_highlights(picked), expected)
