"""No-data, georeferencing, ENVI and polygons, against what GDAL sees."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
import tifffile
from helpers import picture, read_photo
from PIL import Image
from rasterio import features

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import region_models
from skimage_linseg._base.input.blocks import Box
from skimage_linseg._cli import main
from skimage_linseg.batch._polygons import write_polygons
from skimage_linseg.io._files import formats, geo

RGB = picture()
MASK = np.tri(72, 96, 40, bool)
UTM = rasterio.CRS.from_epsg(32633)
PLACE = rasterio.Affine(10, 1, 5e5, 2, -10, 4e6)
ACCENTED = rasterio.CRS.from_wkt(
    rasterio.CRS.from_proj4("+proj=tmerc +lon_0=3.3 +ellps=GRS80")
    .to_wkt()
    .replace("unknown", "Réseau géodésique", 1)
)

pytestmark = [
    pytest.mark.usefixtures("in_an_empty_folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]


def save(name, pixels, driver="GTiff", **options):
    height, width, count = pixels.shape
    form = width, height, count
    with rasterio.open(name, "w", driver, *form, dtype=pixels.dtype, **options) as file:
        file.write(np.moveaxis(pixels, -1, 0))


def holed(dtype, value, one_band=False):
    pixels = RGB.clip(1, 254).astype(dtype)
    pixels[~MASK] = value
    if one_band:
        pixels[60:, :9, 1] = value
    return pixels


LOWEST = np.finfo("f4").min
NO_DATA = {
    "white": (holed("u1", 255, True), {"nodata": 255}),
    "deep white": (holed("u2", 65535, True), {"nodata": 65535}),
    "signed white": (holed("i2", 32767, True), {"nodata": 32767}),
    "a grey": (holed("u2", 300, True), {"nodata": 300}),
    "rounded": (holed("f4", LOWEST), {"nodata": -3.40282e38}),
    "rounded, high": (holed("f4", -LOWEST), {"nodata": 3.40282e38}),
    "inexact": (holed("f4", -9999.9), {"nodata": -9999.9}),
    **{
        f"{codec} {layout}": (
            holed("f4", np.nan),
            {"nodata": np.nan, "compress": codec} | layout,
        )
        for codec in ("lerc", "lerc_zstd")
        for layout in (
            {},
            {"interleave": "band", "blockysize": 20},
            {"tiled": True, "blockxsize": 32, "blockysize": 16},
        )
    },
}


@pytest.mark.parametrize("tiled", [False, True])
@pytest.mark.parametrize("kind", NO_DATA)
def test_no_data_is_gdals_mask(kind, tiled):
    pixels, options = NO_DATA[kind]
    if (
        "lerc" in kind
        and "band" not in kind
        and not rasterio.env.GDALVersion.runtime().at_least("3.10")
    ):
        pixels = pixels[..., :1]  # it cannot read back NaN among interleaved bands
    save("a.tif", pixels, **options)
    with rasterio.open("a.tif") as file:
        np.testing.assert_array_equal(file.dataset_mask() > 0, MASK)
    np.testing.assert_array_equal(read_photo(Path("a.tif"), tiled).mask, MASK)


def test_a_mask_beside_the_file():
    save("a.tif", RGB)
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False),
        rasterio.open("a.tif", "r+") as file,
    ):
        file.write_mask(MASK)
    assert Path("a.tif.msk").exists()
    np.testing.assert_array_equal(read_photo(Path("a.tif")).mask, MASK)


def with_world_file(name, world, text="{}", encoding="ascii", point="."):
    Image.fromarray(RGB).save(name)
    x, y = PLACE * (0.5, 0.5)
    lines = "\r\n".join(f"{n:.3f}" for n in (PLACE.a, PLACE.d, PLACE.b, PLACE.e, x, y))
    Path(world).write_text(text.format(lines).replace(".", point), encoding)


PLACED = {
    "accent.tif": (lambda n: save(n, RGB, crs=ACCENTED, transform=PLACE), ACCENTED),
    "a.tif": (lambda n: with_world_file(n, "a.tfw"), None),
    "a.jpg": (
        lambda n: with_world_file(n, "a.JGW", "\n{}\n\n", point=","),
        None,
    ),
    "a.png": (lambda n: with_world_file(n, "a.pngw"), None),
    "a.bmp": (
        lambda n: (with_world_file(n, "a.wld"), Path("a.prj").write_text(UTM.to_wkt())),
        UTM,
    ),
    "notes.png": (lambda n: save(n, RGB, "PNG", crs=UTM, transform=PLACE), UTM),
    "a.jp2": (lambda n: save(n, RGB, "JP2OpenJPEG", crs=UTM, transform=PLACE), UTM),
}


@pytest.mark.parametrize("name", PLACED)
def test_labels_and_polygons_lie_where_the_image_does(name):
    write, system = PLACED[name]
    write(name)
    assert main([name, "--format", "tiff", "--polygons"]) == 0
    stem = Path(name).stem
    with rasterio.open(f"{stem}.labels.tiff") as file:
        assert file.transform.almost_equals(PLACE)
        assert file.crs == system
        labels = file.read(1)
    found = json.loads(Path(f"{stem}.geojson").read_text())
    if system:
        assert (
            rasterio.CRS.from_user_input(found["crs"]["properties"]["name"]) == system
        )
    shapes = [(x["geometry"], x["properties"]["label"]) for x in found["features"]]
    np.testing.assert_array_equal(
        features.rasterize(shapes, (72, 96), transform=PLACE), labels
    )


def test_georeferencing_is_never_lost_in_silence(capsys):
    PLACED["a.bmp"][0]("a.bmp")
    assert main(["."]) == 0
    said = capsys.readouterr().err
    assert "--format tiff keeps it" in said
    assert "skipped" not in said


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_world_file_that_gdal_would_misread_is_refused(encoding, capsys):
    with_world_file("a.png", "a.pgw", encoding=encoding)
    assert main(["a.png"]) == 1
    assert "plain ASCII" in capsys.readouterr().err


@pytest.mark.parametrize("placed", [False, True])
def test_only_a_plain_tiff_is_turned(placed):
    tags = geo.tags_for(UTM, PLACE) if placed else ()
    tifffile.imwrite("a.tif", RGB, extratags=[*tags, (274, "H", 1, 6, True)])
    expected = RGB if placed else np.rot90(RGB, -1)
    np.testing.assert_array_equal(read_photo(Path("a.tif")).pixels, expected)


@pytest.mark.parametrize("seed", range(4))
def test_polygons_are_valid_and_leave_no_gaps(seed):
    """Random classes have holes, and pieces that touch at a corner."""
    labels = np.random.default_rng(seed).choice(4, (30, 40), p=[0.1, 0.6, 0.2, 0.1])
    with open("a.geojson", "wb") as file:
        write_polygons(
            [(Box(0, 0, *labels.shape), labels)], {"n": [1, 2, 3]}, "n", (), file
        )
    shapes = [
        shapely.geometry.shape(x["geometry"])
        for x in json.loads(Path("a.geojson").read_text())["features"]
    ]
    assert all(shapely.is_valid(shapes))
    assert [shape.area for shape in shapes] == np.bincount(labels.ravel())[1:].tolist()
    assert shapely.union_all(shapes).area == np.count_nonzero(labels)
    parts = shapely.get_parts(shapes)
    assert all(part.exterior.is_ccw for part in parts)
    assert any(part.interiors for part in parts)
    rows, columns = np.nonzero(labels == 2)
    assert shapely.contains_xy(shapes[1], columns + 0.5, rows + 0.5).all()


def test_polygons_carry_the_region_models(capsys, monkeypatch):
    Image.fromarray(RGB).save("a.png")
    assert main(["a.png", "--polygons"]) == 0
    found = json.loads(Path("a.geojson").read_text())
    assert "crs" not in found
    for name, column in region_models(RGB, segment(RGB)).items():
        assert [x["properties"][name] for x in found["features"]] == column.tolist()
    monkeypatch.setattr(formats, "find_spec", lambda name: None)
    assert main(["a.png", "--polygons", "-f"]) == 2
    assert "skimage-linseg[geo]" in capsys.readouterr().err


KNOTS = np.linspace(0, 2, 580)
CUBE = (RGB @ np.array([np.interp(KNOTS, range(3), x) for x in np.eye(3)]) * 15).astype(
    "u2"
)


def save_envi(data, header, interleave="bil", order="<", offset=0, more=""):
    axes = {"bil": (0, 2, 1), "bip": (0, 1, 2), "bsq": (2, 0, 1)}[interleave.lower()]
    Path(data).write_bytes(
        b"BM"[:offset] + CUBE.transpose(axes).astype(f"{order}u2").tobytes()
    )
    Path(header).write_text(
        "ENVI\r\ndescription = {\r\n a kernel}\r\nsamples = 96\r\nlines   = 72\r\n"
        f"bands = 580\r\nheader offset = {offset}\r\ndata type = 12\r\n"
        f"interleave = {interleave}\r\nbyte order = {int(order == '>')}\r\n{more}"
    )


@pytest.mark.parametrize(
    ("data", "header", "layout"),
    [
        ("a.raw", "a.hdr", ("bil", "<", 0)),
        ("a", "a.hdr", ("BIP", ">", 0)),
        ("a.bsq", "a.bsq.hdr", ("bsq", "<", 2)),
    ],
)
def test_envi_by_either_name_and_in_a_folder(data, header, layout, capsys):
    save_envi(data, header, *layout)
    for name in (data, header):
        np.testing.assert_array_equal(read_photo(Path(name)).pixels, CUBE)
    Path("sky.hdr").write_bytes(b"#?RADIANCE\n")
    assert main([".", "-o", "out", "--no-overlay"]) == 0
    (labels,) = os.listdir("out")
    np.testing.assert_array_equal(Image.open(f"out/{labels}"), segment(CUBE))
    assert capsys.readouterr().err.count("skipped") == 1


def test_envi_keeps_its_place_and_its_no_data():
    place = rasterio.Affine(10, 0, 5e5, 0, -10, 4e6)
    save("a.img", holed("i2", -9999), "ENVI", crs=UTM, transform=place, nodata=-9999)
    assert main(["a.hdr", "--format", "tiff"]) == 0
    with rasterio.open("a.labels.tiff") as file:
        assert (file.crs, file.transform) == (UTM, place)
        np.testing.assert_array_equal(file.read(1) > 0, MASK)


def test_envi_with_too_little_or_no_data():
    save_envi("a.raw", "a.hdr")
    Path("a.raw").write_bytes(Path("a.raw").read_bytes()[:-2])
    with pytest.raises(ValueError, match="truncated"):
        read_photo(Path("a.hdr"))
    Path("a.raw").unlink()
    with pytest.raises(ValueError, match="no data beside it"):
        read_photo(Path("a.hdr"))
