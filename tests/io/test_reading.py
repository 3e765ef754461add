"""Files as cameras, microscopes and GIS programs save them give the right values."""

from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import rasterio
import tifffile
from helpers import picture, read_photo
from PIL import Image, ImageOps, PngImagePlugin

from skimage_linseg._cli import main
from skimage_linseg.batch._folders import scan
from skimage_linseg.io._files import formats

RGB = picture()
GREY = RGB[..., 1]
PIL = Image.fromarray(RGB)
DEEP = RGB.astype(np.uint16) * 256 + RGB[::-1]
FLOAT = (DEEP / 65535).astype(np.float32)
CUBE = np.dstack([DEEP, DEEP[::-1, :, :2]])
MASK = np.tri(72, 96, 40, bool)
RGBA = np.dstack([RGB, MASK * np.uint8(255)])
PALETTE = PIL.quantize()

pytestmark = [
    pytest.mark.usefixtures("in_an_empty_folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]


def read(name, **options):
    return read_photo(Path(name), **options)


def encoded(encode, pixels, **options):
    return lambda name: Path(name).write_bytes(encode(pixels, **options))


def tiff(pixels, **options):
    return lambda name: tifffile.imwrite(name, pixels, **options)


def gdal(pixels, mask=None, **options):
    def save(name):
        planes = np.moveaxis(np.atleast_3d(pixels), -1, 0)
        form = {"width": 96, "height": 72, "count": len(planes), "dtype": pixels.dtype}
        with (
            rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
            rasterio.open(name, "w", "GTiff", **form, **options) as file,
        ):
            file.write(planes)
            if mask is not None:
                file.write_mask(mask)
                file.build_overviews([2, 4])

    return save


def netpbm(header, body):
    return lambda name: Path(name).write_bytes(header + body)


def after_a_thumbnail(**options):
    def save(name):
        with tifffile.TiffWriter(name) as file:
            file.write(RGB[::8, ::8], metadata=None, **options)
            file.write(DEEP, metadata=None)

    return save


def exr(channels):
    planes = {name: np.ascontiguousarray(x) for name, x in channels.items()}
    return lambda name: OpenEXR.File({}, planes).write(name)


FIRST = np.moveaxis(CUBE, -1, 0)
LOSSLESS = {
    "grey.png": (Image.fromarray(GREY).save, GREY),
    "palette.png": (PALETTE.save, PALETTE.convert("RGB")),
    "alpha.png": (Image.fromarray(RGBA).save, RGBA),
    "deep.png": (encoded(imagecodecs.png_encode, DEEP), DEEP),
    "deep alpha.png": (
        encoded(imagecodecs.png_encode, DEEP[..., :2].copy()),
        DEEP[..., [0, 0, 0, 1]],
    ),
    "мяч & 球.webp": (lambda n: PIL.save(n, lossless=True), RGB),
    "really a png.jpg": (lambda n: PIL.save(n, "PNG"), RGB),
    "fax.tif": (lambda n: Image.fromarray(MASK).save(n, compression="group4"), MASK),
    "a.bmp": (PIL.save, RGB),
    "a.tga": (PIL.save, RGB),
    "a.ppm": (PIL.save, RGB),
    "deep.ppm": (
        netpbm(b"P6\n# a note\n96 72\n65535\n", DEEP.astype(">u2").tobytes()),
        DEEP,
    ),
    "text.pgm": (netpbm(b"P2 3 1 4095\n", b"7 # a note\n300 4095"), [[7, 300, 4095]]),
    "deep.jp2": (encoded(imagecodecs.jpeg2k_encode, DEEP, level=0), DEEP),
    "deep.j2k": (
        encoded(imagecodecs.jpeg2k_encode, CUBE, level=0, codecformat="j2k"),
        CUBE,
    ),
    "alpha.jp2": (Image.fromarray(RGBA).save, RGBA),
    "deep.jxl": (encoded(imagecodecs.jpegxl_encode, DEEP, lossless=True), DEEP),
    "a.exr": (exr({"RGB": FLOAT}), FLOAT),
    "grey.exr": (exr({"Y": FLOAT[..., 0]}), FLOAT[..., :1]),
}
TIFFS = {
    "LZW": (lambda n: PIL.save(n, compression="tiff_lzw"), RGB),
    "palette": (PALETTE.save, PALETTE.convert("RGB")),
    "1 bit": (Image.fromarray(MASK).save, MASK),
    "deep LZW": (tiff(DEEP, compression="lzw", predictor=True, byteorder=">"), DEEP),
    "float LZW": (
        tiff(FLOAT, photometric="rgb", compression="lzw", predictor=True),
        FLOAT,
    ),
    "big-endian": (tiff(DEEP, byteorder=">"), DEEP),
    "ZSTD": (tiff(DEEP, compression="zstd", tile=(32, 32)), DEEP),
    "WebP": (gdal(RGB, compress="webp", webp_lossless=True), RGB),
    "2 bits": (gdal(GREY >> 6, nbits=2), (GREY >> 6) * 85),
    "4 bits": (gdal(GREY >> 4, nbits=4), (GREY >> 4) * 17),
    "12 bits": (gdal(DEEP >> 4, nbits=12), DEEP >> 4),
    "min is white": (
        tiff(65535 - DEEP[..., 0], photometric="miniswhite"),
        DEEP[..., 0],
    ),
    "planar": (tiff(FIRST[:3], photometric="rgb", planarconfig="separate"), DEEP),
    "Fiji": (tiff(FIRST, imagej=True, metadata={"axes": "CYX"}), CUBE),
    "OME": (tiff(FIRST, ome=True, metadata={"axes": "CYX"}), CUBE),
    "two bands": (gdal(CUBE[..., :2]), CUBE[..., :2]),
    "unspecified": (
        tiff(CUBE[..., :4], photometric="rgb", extrasamples=[0]),
        CUBE[..., :4],
    ),
    "thumbnail": (after_a_thumbnail(subfiletype=1), DEEP),
    "unmarked thumbnail": (after_a_thumbnail(), DEEP),
    "thumbnail's child": (after_a_thumbnail(subfiletype=1, subifds=1), DEEP),
}


@pytest.mark.parametrize("name", LOSSLESS)
def test_all_bits_are_kept(name):
    save, expected = LOSSLESS[name]
    save(name)
    np.testing.assert_array_equal(read(name).pixels, expected)


@pytest.mark.filterwarnings("error:The file holds")
@pytest.mark.parametrize("tiled", [False, True])
@pytest.mark.parametrize("kind", TIFFS)
def test_tiffs_whole_and_in_tiles(kind, tiled):
    save, expected = TIFFS[kind]
    save("a.tif")
    photo = read("a.tif", tiled=tiled)
    np.testing.assert_array_equal(photo.pixels, expected)
    assert photo.alpha is False
    assert photo.mask is None or np.all(photo.mask)


def holed(pixels, value):
    return np.where(MASK[..., None], pixels, np.array(value, pixels.dtype))


PURE = RGB.clip(1) * np.uint8([1, 0, 1])  # one band at the no-data value is still data
HOLES = {
    "0": gdal(holed(PURE, 0), nodata=0),
    "-9999": gdal(holed(RGB.astype("i2"), [5, -9999, 5]), nodata=-9999),
    "lowest float": gdal(holed(FLOAT, np.finfo("f4").min), nodata=np.finfo("f4").min),
    "NaN": gdal(holed(FLOAT, np.nan), nodata=np.nan),
    "internal mask": gdal(RGB, MASK),
    "grey and alpha": tiff(
        RGBA[..., 2:], photometric="minisblack", extrasamples=[2], planarconfig="contig"
    ),
    "band and alpha": tiff(
        RGBA[..., [0, 1, 2, 0, 3]], photometric="rgb", extrasamples=[0, 2]
    ),
}


@pytest.mark.parametrize("tiled", [False, True])
@pytest.mark.parametrize("kind", HOLES)
def test_missing_data_are_masked(kind, tiled):
    HOLES[kind]("a.tif")
    np.testing.assert_array_equal(read("a.tif", tiled=tiled).mask, MASK)


@pytest.mark.parametrize("name", ["a.tif", "a.exr"])
def test_premultiplied_alpha_is_undone(name):
    alpha = np.broadcast_to(np.linspace(0.3, 1, 96, dtype="f4")[:, None], (72, 96, 1))
    stored = np.dstack([FLOAT * alpha, alpha])
    if name == "a.tif":
        tifffile.imwrite(name, stored, photometric="rgb", extrasamples=["assocalpha"])
    else:
        exr({"RGBA": stored})(name)
    np.testing.assert_allclose(read(name).pixels[..., :3], FLOAT, rtol=1e-6)


def test_further_pages_are_not_dropped_without_a_word():
    with tifffile.TiffWriter("a.tif") as file:
        file.write(RGB), file.write(RGB[:70])
    with pytest.raises(ValueError, match="2 series"):
        read("a.tif")
    np.testing.assert_array_equal(read("a.tif", series=1).pixels, RGB[:70])


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.JPG", lambda n: PIL.convert("CMYK").save(n, quality=98)),
        ("a.tif", lambda n: PIL.convert("CMYK").save(n)),
        ("b.tif", gdal(RGB, compress="jpeg", photometric="ycbcr", jpeg_quality=98)),
        ("a.avif", encoded(imagecodecs.avif_encode, RGB, level=95)),
        ("a.heic", lambda n: pillow_heif.from_pillow(PIL).save(n, quality=98)),
    ],
)
def test_lossy_files(name, save):
    save(name)
    assert np.abs(read(name).pixels - RGB.astype(float)).mean() < 4


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.jpg", "a.tif", "a.avif"])
def test_exif_rotation(name, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    PIL.save("a.png", exif=exif)
    PIL.save(name, exif=exif, **({} if name == "a.tif" else {"quality": 98}))
    expected = np.asarray(ImageOps.exif_transpose(Image.open("a.png")), float)
    assert np.abs(read(name).pixels - expected).mean() < 4


def save_dng(name, ramp=None):
    """A grey ramp behind a Bayer mosaic, after a thumbnail."""
    if ramp is None:
        ramp = np.tile(np.linspace(2000, 50_000, 96).astype(np.uint16), (72, 1))
    version = (50706, "B", 4, (1, 4, 0, 0), True)
    neutral = (50728, "2I", 3, (1, 1) * 3, True)
    mosaic = [(33421, "H", 2, (2, 2), True), (33422, "B", 4, (0, 1, 1, 2), True)]
    with tifffile.TiffWriter(name) as file:
        file.write(
            RGB[::8, ::8], subfiletype=1, subifds=1, extratags=[version, neutral]
        )
        file.write(ramp, photometric="cfa", subfiletype=0, extratags=mosaic)
    return ramp


def test_raw_files_are_developed_linearly():
    ramp = save_dng("a.dng")
    pixels = read("a.dng").pixels
    assert pixels.shape == (72, 96, 3)
    gains = pixels[8:-8, 8:-8] / ramp[8:-8, 8:-8, None]
    np.testing.assert_allclose(gains, gains.mean(), rtol=0.02)


@pytest.mark.parametrize(
    ("extra", "save"),
    [
        ("raw", save_dng),
        ("exr", exr({"RGB": FLOAT})),
        ("heic", lambda n: pillow_heif.from_pillow(PIL).save(n)),
    ],
)
def test_a_missing_extra_is_named(extra, save, monkeypatch):
    save("photo")
    monkeypatch.setattr(formats, "find_spec", lambda name: None)
    with pytest.raises(ValueError, match=rf"pip install .*\[{extra}\]"):
        read("photo")


def save_linear_png(name, light):
    info = PngImagePlugin.PngInfo()
    info.add(b"gAMA", (100_000).to_bytes(4))
    Image.fromarray(np.uint16(65535 * light)).save(name, pnginfo=info)


LINEAR = {
    "a.dng": lambda n, x: save_dng(n, np.uint16(65535 * x)),
    "a.exr": lambda n, x: exr({"RGB": np.dstack([x] * 3)})(n),
    "a.jxl": lambda n, x: encoded(imagecodecs.jpegxl_encode, np.dstack([x] * 3))(n),
    "a.pfm": lambda n, x: Image.fromarray(x).save(n),
    "a.png": save_linear_png,
}


@pytest.mark.parametrize("name", LINEAR)
@pytest.mark.parametrize("other", [0.05, 1.0])
def test_a_grey_card_in_linear_light_is_shown_grey(name, other):
    light = np.full((72, 96), 0.18, np.float32)
    light[:, 60:] = other
    LINEAR[name](name, light)
    assert main([name, "--mean-colour"]) == 0
    for shown in "a.overlay.png", "a.mean.png":
        assert Image.open(shown).getpixel((20, 36)) == pytest.approx([118] * 3, abs=3)


def test_a_kodak_raw_is_known_by_its_length():
    Path("a.raw").write_bytes(bytes(range(50, 114)) * (2864 * 2152 // 64))
    Path("b.raw").write_bytes(bytes(5000))
    assert read("a.raw").pixels.shape[2] == 3
    assert scan(Path(), videos=False)[0] == [Path("a.raw")]
    with pytest.raises(ValueError, match=r"needs its \.hdr"):
        read("b.raw")
