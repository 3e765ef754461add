"""What a header says is heeded: its limits before decoding, its white, its alpha."""

import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import tifffile
from helpers import picture, read_photo
from PIL import Image, ImageFile

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg._base import memory as memory
from skimage_linseg._cli import main
from skimage_linseg.io._files import limits
from skimage_linseg.io._files.headers import jpeg_xl_extent

RGB = picture()
PIL = Image.fromarray(RGB)
AREA = 72 * 96

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def encoded(encode, pixels, **options):
    return lambda name: Path(name).write_bytes(encode(pixels, **options))


def exr(channels):
    planes = {name: np.ascontiguousarray(x, "f4") for name, x in channels.items()}
    return lambda name: OpenEXR.File({}, planes).write(name)


def envi(name):
    Path("a.raw").write_bytes(RGB.tobytes())
    fields = "samples = 96\nlines = 72\nbands = 3\ndata type = 1\ninterleave = bip"
    Path(name).write_text(f"ENVI\n{fields}\n")


def dng(name):
    tags = [(50706, "B", 4, (1, 4, 0, 0), True)]
    tifffile.imwrite(name, RGB[..., 0], photometric="cfa", extratags=tags)


EVERY_FORMAT = {
    **{f"a.{x}": PIL.save for x in ("jpg", "png", "webp", "bmp", "gif", "ppm", "tga")},
    "a.tif": PIL.save,
    "a.jp2": PIL.save,
    "a.j2k": PIL.save,
    "deep.png": encoded(imagecodecs.png_encode, RGB.astype("u2")),
    "deep.ppm": encoded(lambda x: b"P6 96 72 999\n" + x.tobytes(), RGB.astype(">u2")),
    "a.jxl": encoded(imagecodecs.jpegxl_encode, RGB),
    "a.avif": encoded(imagecodecs.avif_encode, RGB),
    "a.heic": lambda name: pillow_heif.from_pillow(PIL).save(name),
    "a.exr": exr({"RGB": RGB}),
    "a.hdr": envi,
    "a.dng": dng,
}


def forbid_decoding(monkeypatch):
    def decode(*_, **__):
        pytest.fail("decoded before the check")

    for codec in ("png", "jpeg2k", "jpegxl", "avif"):
        monkeypatch.setattr(imagecodecs, f"{codec}_decode", decode)
    for owner, name in [
        (ImageFile.ImageFile, "load"),
        (tifffile.TiffPageSeries, "asarray"),
        (pillow_heif, "open_heif"),
        (np, "frombuffer"),
    ]:
        monkeypatch.setattr(owner, name, decode)
    monkeypatch.setattr("rawpy.imread", decode)
    monkeypatch.setattr("rasterio.open", decode)
    monkeypatch.setattr(OpenEXR, "File", decode)


@pytest.mark.parametrize("name", EVERY_FORMAT)
@pytest.mark.parametrize("limit", ["pixels", "memory"])
def test_too_large_a_picture_is_refused_before_it_is_decoded(name, limit, monkeypatch):
    EVERY_FORMAT[name](name)
    monkeypatch.setattr(limits, "MAX_PIXELS", AREA)
    if name != "a.dng":  # which is too bare to develop
        assert read_photo(Path(name)).pixels.shape[:2] == (72, 96)
    if limit == "pixels":
        monkeypatch.setattr(limits, "MAX_PIXELS", AREA - 1)
    else:
        monkeypatch.setattr(memory, "available", lambda: 20 * AREA)
    forbid_decoding(monkeypatch)
    with pytest.raises(ValueError, match=f"{limit}.*tiled TIFF"):
        read_photo(Path(name))


def test_the_real_limits():
    PIL.save("a.png")
    contents = bytearray(Path("a.png").read_bytes())
    contents[16:24] = struct.pack(">II", 25_000, 20_001)
    contents[29:33] = struct.pack(">I", zlib.crc32(contents[12:29]))
    Path("a.png").write_bytes(contents)
    with pytest.raises(ValueError, match="more than 500,000,000 pixels"):
        read_photo(Path("a.png"))
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_DATA)
    lower = int(memory.available()) - 4096
    resource.setrlimit(resource.RLIMIT_DATA, (lower, before[1]))
    try:
        assert memory.available() == lower
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


@pytest.mark.parametrize("name", ["a.tif", "a.j2k", "a.exr", "a.hdr"])
def test_thousands_of_bands_are_refused_before_they_are_decoded(name, monkeypatch):
    cube = np.zeros((4, 4, 2049), np.uint8)
    tifffile.imwrite("a.tif", cube, photometric="minisblack", planarconfig="contig")
    PIL.save("a.j2k")
    stream = Path("a.j2k").read_bytes()
    Path("a.j2k").write_bytes(stream[:40] + struct.pack(">H", 2049) + stream[42:])
    exr({f"b{band}": cube[..., 0] for band in range(2049)})("a.exr")
    envi("a.hdr")
    Path("a.hdr").write_text(Path("a.hdr").read_text().replace("= 3", "= 2049"))
    forbid_decoding(monkeypatch)
    with pytest.raises(ValueError, match="2,049 bands"):
        read_photo(Path(name), tiled=None)


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("tile", [None, (16, 16)])
def test_a_small_tiff_that_claims_to_be_vast(compression, tile):
    tifffile.imwrite("a.tif", RGB, compression=compression, tile=tile, metadata=None)
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength", *([] if tile else ["RowsPerStrip"])):
            file.pages[0].tags[tag].overwrite(900_000, dtype="I")
    with pytest.raises(ValueError, match=r"for its size|One strip"):
        read_photo(Path("a.tif"), tiled=None)


@pytest.mark.parametrize("shape", [(8, 8), (64, 96), (301, 17), (700, 2100), (1, 9000)])
@pytest.mark.parametrize(("dtype", "bands"), [("u1", 3), ("u2", 4), ("f4", 3)])
def test_the_header_of_jpeg_xl(shape, dtype, bands):
    pixels = np.ones((*shape, bands), dtype)
    for container in (False, True):
        file = imagecodecs.jpegxl_encode(pixels, effort=1, usecontainer=container)
        assert jpeg_xl_extent(file) == (np.prod(shape), bands, 8 * pixels.itemsize)


@pytest.mark.parametrize("name", ["a.gif", "a.png", "a.webp", "a.avif", "a.jxl"])
def test_animations_are_refused(name):
    if name == "a.jxl":
        encoded(imagecodecs.jpegxl_encode, np.stack([RGB, 255 - RGB]))(name)
    else:
        PIL.save(name, save_all=True, append_images=[Image.fromarray(255 - RGB)])
    with pytest.raises(ValueError, match=r"2 images|animation"):
        read_photo(Path(name))


TEN_BITS = RGB.astype(np.uint16) * 4


@pytest.mark.parametrize(
    ("name", "save", "white"),
    [
        (
            "a.ppm",
            encoded(lambda x: b"P6 96 72 1020\n" + x.byteswap().tobytes(), TEN_BITS),
            1020,
        ),
        (
            "a.jp2",
            encoded(imagecodecs.jpeg2k_encode, TEN_BITS, level=0, bitspersample=10),
            1023,
        ),
        (
            "a.jxl",
            encoded(
                imagecodecs.jpegxl_encode, TEN_BITS, lossless=True, bitspersample=10
            ),
            1023,
        ),
        (
            "a.avif",
            encoded(imagecodecs.avif_encode, TEN_BITS, level=100, bitspersample=10),
            1023,
        ),
    ],
)
def test_the_papers_method_takes_white_from_the_file(name, save, white):
    save(name)
    if name == "a.jxl" and jpeg_xl_extent(Path(name).read_bytes()).bits != 10:
        pytest.skip("this imagecodecs writes all 16 bits")
    assert main([name, "--method", "paper"]) == 0
    pixels = read_photo(Path(name)).pixels
    expected = segment(pixels, method="paper", white_level=white)
    assert expected.max() > 3
    np.testing.assert_array_equal(Image.open("a.labels.png"), expected)


def test_cmyk_jpeg_2000():
    inks = np.dstack([255 - RGB, RGB[::-1, :, 0] // 3])
    cmyk = Image.frombytes("CMYK", PIL.size, inks.tobytes())
    cmyk.save("a.jp2")
    expected = np.asarray(cmyk.convert("RGB"))
    np.testing.assert_allclose(read_photo(Path("a.jp2")).pixels, expected, atol=1)


@pytest.mark.parametrize("tiled", [False, True])
def test_the_x_of_rgbx_is_no_band(tiled):
    PIL.convert("RGBX").save("a.tif")
    np.testing.assert_array_equal(read_photo(Path("a.tif"), tiled).pixels, RGB)


OPACITY = np.broadcast_to(np.linspace(120, 255, 96).round()[:, None], (72, 96, 1))
MULTIPLIED = np.dstack([RGB * OPACITY / 255, OPACITY]).round().astype(np.uint8)


def heic(name):
    file = pillow_heif.from_bytes("RGBa", PIL.size, MULTIPLIED.tobytes())
    file.save(name, quality=-1, chroma=444)


def jp2(name):
    Image.fromarray(MULTIPLIED).save(name)
    straight, multiplied = (struct.pack(">3H", 3, kind, 0) for kind in (1, 2))
    Path(name).write_bytes(Path(name).read_bytes().replace(straight, multiplied, 1))


@pytest.mark.parametrize(
    ("name", "save"),
    [
        (
            "a.tif",
            lambda n: tifffile.imwrite(n, MULTIPLIED, extrasamples=["assocalpha"]),
        ),
        ("a.exr", exr({"RGBA": MULTIPLIED / 255})),
        ("a.heic", heic),
        ("a.jp2", jp2),
    ],
)
def test_premultiplication_is_undone_only_for_alpha(name, save):
    save(name)
    white = 1 if name == "a.exr" else 255
    straight, bands = (read_photo(Path(name), alpha=x) for x in (None, False))
    assert abs(straight.pixels[..., :3] * (255 / white) - RGB).mean() < 1.5
    assert abs(bands.pixels * (255 / white) - MULTIPLIED).mean() < 1.5
    assert bands.alpha is False
    assert bands.mask is None
