"""The pixel size that a file states."""

import numpy as np
import pytest
import tifffile
from leaves import save
from PIL import Image

from skimage_linseg import io, measure

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")

IMAGE = np.zeros((40, 60, 3), np.uint8)
FEI = "[Scan]\r\nPixelWidth=5e-07\r\nPixelHeight=5e-07\r\n"
ZEISS = "0\r\nAP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 500.0 nm\r\n"


def pixel(name):
    """Return a pixel's area and the length of a row of 100, by their columns' names."""
    table = measure.object_table(
        np.ones((1, 100), int), 1, pixel_size=io.read_pixel_size(name)
    )
    unit = next(x for x in table if x.startswith("length_"))[7:]
    return unit, table[f"area_{unit}2"][0] / 100, table[f"length_{unit}"][0] / 100


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif"])
def test_a_cameras_resolution_is_refused(name):
    exif = Image.Exif()
    exif[271] = "A maker"
    save(name, IMAGE, dpi=(300, 300), exif=exif)
    with pytest.raises(ValueError, match="as cameras do"):
        pixel(name)
    exif[272] = "ScanMaker"
    save(name, IMAGE, dpi=(300, 300), exif=exif)
    assert pixel(name)[2] == pytest.approx(25.4 / 300)
    exif.update({37386: 35.0} if name == "a.tif" else {0x8769: {37386: 35.0}})  # a lens
    save(name, IMAGE, dpi=(300, 300), exif=exif)
    with pytest.raises(ValueError, match="as cameras do"):
        pixel(name)


@pytest.mark.parametrize(("orientation", "across"), [(1, 600), (6, 1200)])
def test_both_of_exifs_resolutions_count(orientation, across):
    exif = Image.Exif()
    exif.update({282: 600, 283: 1200, 296: 2, 274: orientation})
    save("a.jpg", IMAGE, exif=exif)
    assert pixel("a.jpg")[1:] == pytest.approx((25.4**2 / 600 / 1200, 25.4 / across))


def test_a_thumbnail_has_no_say():
    with tifffile.TiffWriter("a.tif") as tiff:
        tiff.write(IMAGE[::4, ::4], resolution=(150, 150), subfiletype=1)
        tiff.write(IMAGE, resolution=(600, 600))
    assert pixel("a.tif")[2] == pytest.approx(25.4 / 600)


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "resolution": (2, 2), "metadata": {"unit": "micron"}},
        {"imagej": True, "resolution": (2, 2), "metadata": {"unit": "\\u00B5m"}},
        {"imagej": True, "resolution": (0.002, 0.002), "metadata": {"unit": "nm"}},
        {"ome": True, "metadata": {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}},
        {"metadata": None, "description": "Aperio Image Library\n60x40|MPP = 0.5|a"},
        {"resolution": (64, 64), "extratags": [(34682, "s", 0, FEI, True)]},
        {"resolution": (93, 93), "extratags": [(34118, "s", 0, ZEISS, True)]},
    ],
)
def test_a_microscopes_calibration(options):
    tifffile.imwrite("a.tif", IMAGE, **options)
    assert pixel("a.tif") == ("um", pytest.approx(0.25), pytest.approx(0.5))


@pytest.mark.parametrize("dpi", [64, 72, 93, 96])
@pytest.mark.parametrize(("unit", "inch"), [("inch", 1), ("centimeter", 2.54)])
def test_a_screens_resolution_is_refused_in_any_unit(dpi, unit, inch):
    tifffile.imwrite("a.tif", IMAGE, resolution=(dpi / inch,) * 2, resolutionunit=unit)
    with pytest.raises(ValueError, match="as a screen may"):
        pixel("a.tif")
