import csv
import os
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from helpers import picture
from PIL import Image, ImageOps

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg._cli import main, reading
from skimage_linseg._cli.reading import read_image
from skimage_linseg._cli.writing import encode_labels

RGB = picture()
PIL = Image.fromarray(RGB)
DEEP = RGB.astype(np.uint16) * 256 + RGB[::-1]
ALPHA = np.tri(72, 96, 40, np.uint8) * 255


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files():
    return sorted(os.listdir())


def save_deep_png(name, pixels):
    mode = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}[pixels.shape[-1]]
    with open(name, "wb") as file:
        png.from_array(pixels.reshape(len(pixels), -1).copy(), f"{mode};16").write(file)


LOSSLESS = {
    "grey.png": (lambda n: Image.fromarray(RGB[..., 0]).save(n), RGB[..., 0]),
    "palette.png": (lambda n: PIL.quantize().save(n), PIL.quantize().convert("RGB")),
    "alpha.png": (
        lambda n: Image.fromarray(np.dstack([RGB, ALPHA])).save(n),
        np.dstack([RGB, ALPHA]),
    ),
    "deep.png": (lambda n: save_deep_png(n, DEEP), DEEP),
    "deep grey.png": (lambda n: save_deep_png(n, DEEP[..., :1]), DEEP[..., :1]),
    "deep alpha.png": (
        lambda n: save_deep_png(n, DEEP[..., :2]),
        DEEP[..., [0, 0, 0, 1]],
    ),
    "LZW.TIF": (lambda n: PIL.save(n, compression="tiff_lzw"), RGB),
    "palette.tif": (lambda n: PIL.quantize().save(n), PIL.quantize().convert("RGB")),
    "deep.tiff": (lambda n: tifffile.imwrite(n, DEEP, compression="lzw"), DEEP),
    "planar.tif": (
        lambda n: tifffile.imwrite(
            n, np.moveaxis(DEEP, -1, 0), photometric="rgb", planarconfig="separate"
        ),
        DEEP,
    ),
    "мяч & 球.webp": (lambda n: PIL.save(n, lossless=True), RGB),
    "really a png.jpg": (lambda n: PIL.save(n, "PNG"), RGB),
}


@pytest.mark.parametrize("name", LOSSLESS)
def test_files_are_read_with_all_their_bits(name):
    save, expected = LOSSLESS[name]
    save(name)
    np.testing.assert_array_equal(read_image(Path(name)), expected)
    assert main([name, "--mean-colour", "--table"]) == 0
    labels = Image.open(f"{Path(name).stem}.labels.png")
    np.testing.assert_array_equal(labels, segment(expected))


def test_lzw_without_the_codecs_extra(monkeypatch):
    monkeypatch.setattr(reading, "_decodable", lambda page: False)
    for name in ("LZW.TIF", "deep.tiff"):
        LOSSLESS[name][0](name)
    np.testing.assert_array_equal(read_image(Path("LZW.TIF")), RGB)
    np.testing.assert_array_equal(read_image(Path("deep.tiff")), DEEP)
    layout = {"planarconfig": "separate", "byteorder": ">", "rowsperstrip": 7}
    planes = np.moveaxis(DEEP, -1, 0)
    tifffile.imwrite(
        "a.tif", planes, photometric="rgb", compression="lzw", predictor=True, **layout
    )
    np.testing.assert_array_equal(read_image(Path("a.tif")), DEEP)
    tifffile.imwrite("a.tif", DEEP, compression="zstd")
    with pytest.raises(ValueError, match=r"\[codecs\]"):
        read_image(Path("a.tif"))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.jpg", "a.tif"])
def test_exif_rotation(name, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    PIL.save("a.png", exif=exif)
    PIL.save(name, exif=exif, **({"quality": 98} if name == "a.jpg" else {}))
    expected = np.asarray(ImageOps.exif_transpose(Image.open("a.png")), float)
    assert np.abs(read_image(Path(name)) - expected).mean() < 3


def test_cmyk_jpeg():
    PIL.convert("CMYK").save("a.JPG", quality=98)
    assert np.abs(read_image(Path("a.JPG")) - RGB.astype(float)).mean() < 3


@pytest.mark.parametrize(
    "name", ["a.jpg", "a.png", "a.webp", "LZW.TIF", "deep.png", "planar.tif"]
)
@pytest.mark.parametrize("damage", ["truncated", "empty", "text", "missing"])
def test_a_bad_file_gives_one_line(name, damage, capfd):
    assert main(["--demo", "-q", "-o", "warm"]) == 0
    LOSSLESS.get(name, (PIL.save,))[0](name)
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
    assert "3/3" in capsys.readouterr().err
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
def test_labels_never_wrap(suffix, load):
    labels = np.arange(70_000).reshape(100, -1)
    with pytest.raises(ValueError, match=f"--format {suffix}"):
        encode_labels(labels, "png")
    Path("labels").write_bytes(encode_labels(labels, suffix))
    np.testing.assert_array_equal(load("labels"), labels)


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
