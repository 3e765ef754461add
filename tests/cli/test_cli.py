import csv
import os
import subprocess
import sys
import threading
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import rasterio
import tifffile
from helpers import picture
from PIL import Image
from skimage.segmentation import find_boundaries

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg._base import memory
from skimage_linseg._cli import main
from skimage_linseg.batch._outputs import Outputs
from skimage_linseg.io._files.reading import Source

RGB = picture()
PIL = Image.fromarray(RGB)
DEEP = RGB.astype(np.uint16) * 256 + RGB[::-1]
ALPHA = np.tri(72, 96, 40, np.uint8) * 255

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def files():
    return sorted(os.listdir())


SAVERS = {
    "LZW.TIF": lambda n: PIL.save(n, compression="tiff_lzw"),
    "deep.png": lambda n: Path(n).write_bytes(imagecodecs.png_encode(DEEP)),
    "deep.jp2": lambda n: Path(n).write_bytes(imagecodecs.jpeg2k_encode(DEEP)),
    "deep.ppm": lambda n: Path(n).write_bytes(b"P6 96 72 65535\n" + DEEP.tobytes()),
    "deep.tif": lambda n: tifffile.imwrite(n, DEEP),
}


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.webp", *SAVERS])
@pytest.mark.parametrize("damage", ["truncated", "empty", "text", "missing"])
def test_a_bad_file_gives_one_line(name, damage, capfd):
    assert main(["--demo", "-q", "-o", "warm"]) == 0
    SAVERS.get(name, PIL.save)(name)
    whole = Path(name).read_bytes()
    Path(name).unlink()
    contents = {"truncated": whole[: len(whole) // 2], "empty": b"", "text": b"a note"}
    if damage in contents:
        Path(name).write_bytes(contents[damage])
    assert main([name, "-o", "out"]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert name in line
    assert not os.listdir("out")


def test_a_stack_is_refused(capsys):
    tifffile.imwrite("stack.tif", np.stack([RGB] * 2), photometric="rgb")
    assert main(["stack.tif"]) == 1
    assert "2 images" in capsys.readouterr().err


def test_a_batch_goes_on_after_a_bad_file_and_skips_its_own_outputs(capsys):
    (
        PIL.save("a.png"),
        PIL.save("c.PNG"),
        Path("b.png").touch(),
        Path("notes.txt").touch(),
    )
    assert main(["."]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 2  # and no bar in a log
    done = files()
    assert {"a.labels.png", "c.overlay.png"} <= set(done)
    assert main([".", "--force"]) == 1
    assert files() == done


def test_nothing_is_replaced_unasked(capsys):
    PIL.save("a.png"), PIL.save("a.bmp"), PIL.save("a.overlay.png")
    before = Path("a.overlay.png").read_bytes()
    assert main(["a.png"]) == 1
    assert "--force" in capsys.readouterr().err
    assert main(["a.png", "a.overlay.png", "--force"]) == 1
    assert "is an input" in capsys.readouterr().err
    assert Path("a.overlay.png").read_bytes() == before
    assert "a.labels.png" not in files()
    assert main(["a.png", "a.bmp", "--force"]) == 1
    assert "another image" in capsys.readouterr().err


def test_a_failed_write_leaves_nothing(monkeypatch, capsys):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert main(["--demo"]) == 1
    assert "No space" in capsys.readouterr().err
    assert files() == []


@pytest.mark.parametrize(
    ("suffix", "load"), [("tiff", tifffile.imread), ("npy", np.load)]
)
def test_labels_never_wrap(suffix, load, capsys):
    Image.fromarray(np.indices((380, 380)).sum(axis=0) % 2 > 0).save("specks.png")
    arguments = ["specks.png", "--mask", "specks.png", "--no-overlay"]
    assert main(arguments) == 1
    assert f"--format {suffix}" in capsys.readouterr().err
    assert main([*arguments, "--format", suffix]) == 0
    assert len(np.unique(load(f"specks.labels.{suffix}"))) == 380 * 190 + 1


def test_flags_reach_the_call_and_all_outputs_agree():
    PIL.save("a.png"), Image.fromarray(ALPHA).save("mask.png")
    flags = "--method paper --tolerance 4 --n-segments 9 --mask mask.png --format npy"
    assert (
        main(["a.png", *flags.split(), "--table", "--mean-colour", "--no-overlay"]) == 0
    )
    labels = np.load("a.labels.npy")
    expected = segment(RGB, method="paper", tolerance=4, n_segments=9, mask=ALPHA)
    np.testing.assert_array_equal(labels, expected)
    with open("a.regions.csv") as file:
        areas = [int(row["area"]) for row in csv.DictReader(file)]
    assert areas == np.bincount(labels.ravel())[1:].tolist()
    painted = np.asarray(Image.open("a.mean.png"))[labels == 2]
    assert np.abs(painted - RGB[labels == 2].mean(axis=0)).max() <= 0.5
    assert "a.overlay.png" not in files()


def test_wrong_flags_stop_before_any_file(capsys):
    assert main(["--demo", "--tolerance", "3"]) == 2
    assert "paper" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        main([])
    assert files() == []


def test_a_folder_counts_what_it_skips(capsys, monkeypatch):
    PIL.save("a.jfif", "JPEG"), PIL.save("b.png")
    for name in ("b.avif", "c.avif"):
        Path(name).write_bytes(imagecodecs.avif_encode(RGB))
    for name in ("d.heic", "e.HEIC", "notes.txt"):
        Path(name).touch()
    monkeypatch.setattr("skimage_linseg.io._files.formats.find_spec", lambda name: None)
    assert main([".", "-o", "out", "--no-overlay"]) == 0
    assert sorted(os.listdir("out")) == [f"{stem}.labels.png" for stem in "abc"]
    said = capsys.readouterr().err
    assert 'skipped 2 HEIC files: needs pip install "skimage-linseg[heic]"' in said
    assert "skipped 1 AVIF file: another image" in said
    assert "skipped 1 .txt file" in said


@pytest.mark.parametrize("bands", [2, 4, 5])
def test_many_bands_get_an_overlay_and_a_table(bands):
    cube = np.dstack([DEEP] * 3)[..., :bands]
    tifffile.imwrite("a.tif", cube, photometric="minisblack", planarconfig="contig")
    assert main(["a.tif", "--table", "--mean-colour"]) == 0
    np.testing.assert_array_equal(
        Image.open("a.labels.png"), segment(cube, alpha=False)
    )
    assert np.ptp(np.asarray(Image.open("a.mean.png"))) > 150
    assert f"mean_colour-{bands - 1}" in Path("a.regions.csv").read_text()


def test_a_band_that_the_file_calls_alpha(capsys):
    cube = np.dstack([RGB, RGB[::-1, :, 0]])
    tifffile.imwrite("a.tif", cube, photometric="rgb", extrasamples=["unassalpha"])
    assert main(["a.tif"]) == 0
    assert capsys.readouterr().err.count("--no-alpha") == 1
    assert main(["a.tif", "--no-alpha", "--force"]) == 0
    np.testing.assert_array_equal(
        Image.open("a.labels.png"), segment(cube, alpha=False)
    )


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"compress": "lzw"},
        {"tiled": True, "compress": "zstd", "interleave": "band"},
    ],
    ids=["plain", "strips", "tiles"],
)
@pytest.mark.parametrize("route", ["whole", "flag", "short of memory"])
def test_geotiff_labels_lie_where_the_image_does(layout, route, monkeypatch, capsys):
    image = np.tile(picture(shape=(110, 60)).clip(1), (10, 10, 1))
    image[:40, :500] = 0
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 1, 5e5, 2, -10, 4e6)}
    form = {"width": 600, "height": 1100, "count": 3, "dtype": "uint8", "nodata": 0}
    with rasterio.open("a.tif", "w", "GTiff", **form, **place, **layout) as file:
        file.write(np.moveaxis(image, -1, 0))
    if route == "short of memory":
        monkeypatch.setattr(memory, "available", lambda: 1e6)
    flags = {"whole": ["--format", "tiff"], "flag": ["--tiled"]}.get(route, [])
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["a.tif", *flags]) == 0
    assert ("Labelling" in capsys.readouterr().err) == (route != "whole")
    with rasterio.open("a.labels.tiff") as file:
        assert (file.crs, file.transform) == tuple(place.values())
        assert file.block_shapes == [(256, 256)]
        np.testing.assert_array_equal(file.read_masks(1) > 0, image.any(axis=-1))
        expected = segment(image, mask=image.any(axis=-1))
        np.testing.assert_array_equal(file.read(1), expected)


def test_what_tiles_cannot_give_is_refused(capsys):
    PIL.save("a.tif"), PIL.save("b.png")
    assert main(["a.tif", "b.png", "--tiled", "--table"]) == 1
    said = capsys.readouterr().err
    assert "Leave out" in said
    assert "Only a TIFF" in said


def test_bad_inputs_are_reported_before_anything_is_compiled(tmp_path):
    Path("note.png").write_text("a note")
    result = subprocess.run(
        [sys.executable, "-m", "skimage_linseg", "missing.png", "note.png"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert result.stderr.count("skimage-linseg: ") == 2
    assert not list(tmp_path.rglob("*.nbi"))


def test_the_overlay_outlines_each_boundary_and_nothing_else():
    PIL.save("a.png")
    assert main(["a.png"]) == 0
    outlines = find_boundaries(np.asarray(Image.open("a.labels.png")))
    assert 0.02 < outlines.mean() < 0.5
    expected = np.where(outlines[..., None], [255, 255, 0], RGB)
    np.testing.assert_array_equal(Image.open("a.overlay.png"), expected)


@pytest.mark.parametrize("twin", ["a.pbm", "a.pnm", "a.jfif", "a.jp2"])
def test_a_rarer_twin_gives_way(twin):
    PIL.save("a.jpg"), PIL.save(twin), PIL.save("b.jp2"), PIL.save("b.jfif")
    assert main([".", "-o", "out", "--no-overlay"]) == 0
    for name in ("a.jpg", "b.jfif"):
        labels = Image.open(f"out/{name[0]}.labels.png")
        np.testing.assert_array_equal(labels, segment(Image.open(name)))


@pytest.mark.parametrize("compression", ["zlib", "lzw", "zstd"])
def test_a_damaged_tile_costs_only_its_file(compression, capsys):
    for name in ("a.tif", "b.tif"):
        tifffile.imwrite(name, RGB, tile=(32, 32), compression=compression)
    with tifffile.TiffFile("a.tif") as file:
        start = file.pages[0].dataoffsets[4]
    with open("a.tif", "r+b") as file:
        file.seek(start), file.write(b"\xff" * 200)
    assert main(["a.tif", "b.tif", "--tiled", "-o", "out"]) == 1
    assert "a.tif: The file is truncated or damaged" in capsys.readouterr().err
    assert os.listdir("out") == ["b.labels.tiff"]


@pytest.mark.skipif(sys.platform == "win32", reason="has no such names")
def test_control_characters_never_reach_the_terminal(capsys):
    PIL.save("a\x1b[2J\n.png"), Path("b\x9b\r.png").touch(), Path("c.\x07").touch()
    assert main(["."]) == 1
    with pytest.raises(SystemExit):
        main(["--\x1b[2J"])
    said = "".join(capsys.readouterr())
    assert said.replace("\n", "").isprintable()
    assert r"a\x1b[2J\n.png: " in said


@pytest.mark.parametrize(("room", "overlaps"), [(1e12, True), (1e6, False)])
def test_files_are_read_while_another_is_labelled(room, overlaps, monkeypatch):
    for index in range(4):
        Image.fromarray(picture(index)).save(f"{index}.png")
    third, read, label, seen = threading.Event(), Source.photo, Outputs.label, []

    def note_reading(source, *arguments):
        if source.path.stem == "2":
            third.set()
        return read(source, *arguments)

    def wait_in_the_second(*arguments):
        seen.append(third.wait(len(seen) == 1 and (60 if overlaps else 0.2)))
        label(*arguments)

    monkeypatch.setattr(memory, "available", lambda: room)
    monkeypatch.setattr(Source, "photo", note_reading)
    monkeypatch.setattr(Outputs, "label", wait_in_the_second)
    assert main([".", "--workers", "2"]) == 0
    assert seen[1] == overlaps
    for index in range(4):
        labels = Image.open(f"{index}.labels.png")
        np.testing.assert_array_equal(labels, segment(picture(index)))
