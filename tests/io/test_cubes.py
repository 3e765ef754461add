"""Empty, bad and chosen bands, and the headers that cubes come with."""

import csv
import os
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import rasterio
import tifffile
from helpers import read_photo
from PIL import Image

from skimage_linseg import find_materials, region_models, segment_tiled
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg._cli import main

TRUTH = np.ones((64, 80), int)
TRUTH[20:44, 30:54] = 2
SPECTRA = np.linspace([0, 900, 3000], [0, 3000, 700], 30).T
CUBE = np.int16(SPECTRA[TRUTH] + np.random.default_rng(0).normal(0, 9, (64, 80, 30)))
GOOD = [*range(20), *range(23, 30)]

pytestmark = [
    pytest.mark.usefixtures("in_an_empty_folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]


def spoilt(value, dtype="i2"):
    cube = CUBE.astype(dtype)
    cube[..., 20:23] = value
    return cube


def save(name, cube, driver="GTiff", **options):
    form = *cube.shape[1::-1], cube.shape[2]
    with rasterio.open(name, "w", driver, *form, dtype=cube.dtype, **options) as file:
        file.write(np.moveaxis(cube, -1, 0))


def labels_of(*arguments):
    assert main([*arguments, "-f", "-o", "out", "--format", "tiff"]) == 0
    return tifffile.imread("out/a.labels.tiff")


@pytest.mark.parametrize(
    ("value", "dtype", "options"),
    [
        (-32768, "i2", {"nodata": -32768}),
        (0, "u2", {"nodata": 0}),
        (np.nan, "f4", {}),
        (np.nan, "f4", {"compress": "lerc", "interleave": "band", "nodata": np.nan}),
        (-9999, "i2", {"nodata": -9999, "driver": "ENVI"}),
    ],
)
def test_empty_bands_are_left_out(value, dtype, options, capsys):
    name = "a.img" if "driver" in options else "a.tif"
    cube, expected = spoilt(value, dtype), TRUTH.copy()
    cube[30:34, :45], expected[30:34, :45] = value, 0
    save(name, cube, **options)
    for flags in [["--table"], ["--tiled"]][: 1 + (name == "a.tif")]:
        np.testing.assert_array_equal(labels_of(name, *flags), expected)
        assert "hold no data are left out: 21-23" in capsys.readouterr().err
    with open("out/a.regions.csv") as file:
        ground = next(csv.DictReader(file))
    assert "mean_colour-21" not in ground
    assert float(ground["mean_colour-29"]) == pytest.approx(3000, abs=2)


@pytest.mark.parametrize(
    "cube",
    [spoilt(np.nan, "f8"), np.ma.masked_equal(spoilt(-1), -1)],
    ids=["NaN", "ma"],
)
@pytest.mark.parametrize(
    "call",
    [
        segment,
        lambda x: segment(np.moveaxis(x, -1, 0), channel_axis=0),
        lambda x: segment_tiled(da.from_array(x, 32, asarray=False)).compute(),
        lambda x: find_materials(x, examples=[(x, TRUTH)]),
    ],
)
def test_empty_bands_in_python(cube, call):
    with pytest.warns(UserWarning, match="left out: 21-23"):
        np.testing.assert_array_equal(call(cube), TRUTH)


@pytest.mark.filterwarnings("ignore:Bands")
def test_bands_keep_their_numbers():
    cube = spoilt(np.nan, "f4")
    assert region_models(cube, TRUTH)["mean_colour-29"] == pytest.approx(
        [3000, 700], abs=2
    )
    with pytest.raises(ValueError, match="other bands empty"):
        find_materials(np.roll(cube, 1, -1), examples=[(cube, TRUTH)])


def save_envi(data, cube, more="", offset=0):
    Path(data).write_bytes(bytes(offset) + cube.astype("<i2").tobytes())
    Path("a.hdr").write_text(
        f"ENVI\nSamples = 80\nLINES = 64\nBands = 30\nHeader Offset = {offset}\n"
        f"Data Type = 2\nInterleave = bip\nByte Order = 0\n{more}"
    )


def test_bad_and_chosen_bands(capsys):
    cube = spoilt(np.random.default_rng(0).integers(-30000, 30000, (64, 80, 3)))
    flags = ",\n ".join(f"{band in GOOD:.1f}" for band in range(30))
    save_envi("a.raw", cube, f"BBL = {{\n {flags}}}\n"), save("a.tif", cube)
    np.testing.assert_array_equal(labels_of("a.hdr"), TRUTH)
    assert "lists as bad are left out: 21-23" in capsys.readouterr().err
    for flags in [], ["--tiled"]:
        np.testing.assert_array_equal(
            labels_of("a.tif", "--bands", "1-20,24-30", *flags), TRUTH
        )
    chosen = read_photo(Path("a.hdr"), bands=[29, 0, 21, 4, 5])
    np.testing.assert_array_equal(chosen.picture().pixels, CUBE[..., [29, 0, 4, 5]])
    assert main(["a.tif", "--bands", "28-31"]) == 1
    assert "no band 31" in capsys.readouterr().err


@pytest.mark.parametrize("bands", ["0-3", "3-1", "1,,2", "red", "1-99999"])
def test_a_wrong_list_of_bands(bands):
    with pytest.raises(SystemExit, match="2"):
        main(["a.tif", "--bands", bands])


def test_a_chosen_band_keeps_the_alpha():
    halves = 200 * (np.indices(TRUTH.shape)[1] > 40)
    rgba = np.uint8(np.dstack([halves, 100 * TRUTH, halves, 255 + 0 * TRUTH]))
    rgba[:5, :, 3] = 0
    Image.fromarray(rgba).save("a.png")
    np.testing.assert_array_equal(
        labels_of("a.png", "--bands", "2"), TRUTH * (rgba[..., 3] > 0)
    )


def test_nothing_left_names_the_cause(capsys):
    rgb, left = np.uint8(np.dstack([100 * TRUTH] * 3)), np.indices(TRUTH.shape)[1] < 40
    Image.fromarray(left).save("left.png"), Image.fromarray(TRUTH < 0).save("none.png")
    Image.fromarray(rgb).save("a.png")
    Image.fromarray(np.dstack([rgb, 0 * rgb[..., 0]])).save("clear.png")
    (
        save("void.tif", 0 * CUBE - 1, nodata=-1),
        save("a.tif", rgb * ~left[..., None], nodata=0),
    )
    for flags, cause in {
        "a.png --mask none.png": "by --mask.",
        "a.png --mask none.png --materials --table": "by --mask.",
        "clear.png": "Alpha",
        "void.tif --mask left.png": "by its no-data value or NaN.",
        "void.tif --tiled": "by its no-data value or NaN.",
        "a.tif --mask left.png": "NaN and by --mask.",
    }.items():
        assert main([*flags.split(), "-f"]) == 0
        (line,) = (x for x in capsys.readouterr().err.splitlines() if "Nothing" in x)
        assert cause in line


def test_keys_in_any_case():
    save_envi("a.raw", CUBE, offset=128)
    np.testing.assert_array_equal(read_photo(Path("a.hdr")).pixels, CUBE)
    Path("a.raw").write_bytes(Path("a.raw").read_bytes()[:-2])
    with pytest.raises(ValueError, match="truncated"):
        read_photo(Path("a.hdr"))


@pytest.mark.parametrize("data", ["a.hyspex", "a.Refl"])
def test_data_under_a_makers_suffix(data, capsys):
    save_envi(data, CUBE), Path("a.log").write_text("notes")
    for name in "a.hdr", data, ".":
        np.testing.assert_array_equal(labels_of(name), TRUTH)
    assert capsys.readouterr().err.count("skipped") == 1


def test_esris_headers():
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 5e5, 0, -10, 4e6)}
    save("a.bil", spoilt(-9999), "EHdr", nodata=-9999, **place)
    for name in "a.hdr", "a.bil", ".":
        np.testing.assert_array_equal(labels_of(name), TRUTH)
    with rasterio.open("out/a.labels.tiff") as file:
        assert (file.crs, file.transform) == tuple(place.values())
    os.truncate("a.bil", CUBE.nbytes - 2)
    with pytest.raises(ValueError, match="truncated"):
        read_photo(Path("a.bil"))
