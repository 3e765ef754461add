"""The size of a pixel, as a scanner or a microscope states it."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import tifffile
from PIL import ExifTags, Image

from .formats import TIFF, identify
from .series import ome_pixels, series_in
from .stacks import unit_of

Sides = list[tuple[Any, str]]

INCH = 25_400  # micrometres
_LENGTHS = {2: INCH, 3: 1e4, 4: 1e3, 5: 1.0}  # by TIFF's code for the unit
_MICROMETRES = {
    **dict.fromkeys(["å", "angstrom"], 1e-4),
    **dict.fromkeys(["nm", "nanometer"], 1e-3),
    **dict.fromkeys(["pm", "picometer"], 1e-6),
    **dict.fromkeys(["um", "micron", "microns", "micrometer"], 1.0),
    **dict.fromkeys(["mm", "millimeter"], 1e3),
    **dict.fromkeys(["cm", "centimeter"], 1e4),
    **dict.fromkeys(["in", "inch"], INCH),
    **dict.fromkeys(["m", "meter"], 1e6),
}
_TAG = ExifTags.Base
_OF_A_LENS = "FocalLength", "FNumber", "ExposureTime"
_DEVICE = "Make", "Model", "Software"
_MICROSCOPES = "fei", "sem", "lsm", "sis", "fluoview"  # by tifffile's names


class Stated(NamedTuple):
    """What a file says. Its sides are in micrometres, and 0 if it gives none."""

    width: float = 0.0
    height: float = 0.0
    calibrated: bool = False  # by a microscope's software, and not in dots per inch
    camera: bool = False  # whether it is plain that it was taken through a lens
    device: str = ""  # its maker, model and software, if EXIF names a maker

    def turned(self, orientation: Any) -> "Stated":
        sideways = orientation in (5, 6, 7, 8)
        return self._replace(width=self.height, height=self.width) if sideways else self


def read_stated(path: Path, series: int | None) -> Stated:
    with suppress(ArithmeticError, LookupError, OSError, TypeError, ValueError):
        return (
            _of_tiff(path, series or 0) if identify(path) is TIFF else _of_other(path)
        )
    return Stated()


def _of_other(path: Path) -> Stated:
    with Image.open(path) as image:
        exif, info = image.getexif(), image.info
        lens = exif.get_ifd(ExifTags.IFD.Exif)
    dots, length = info.get("dpi"), float(INCH)
    # Where JFIF has no unit, Pillow takes both from one of EXIF's.
    own = dots and (image.format not in ("JPEG", "MPO") or info.get("jfif_unit"))
    if _TAG.XResolution in exif and not own:
        dots = (
            exif[_TAG.XResolution],
            exif.get(_TAG.YResolution, exif[_TAG.XResolution]),
        )
        length = _LENGTHS[exif.get(_TAG.ResolutionUnit, 2)]
    camera = any(getattr(_TAG, name) in lens for name in _OF_A_LENS)
    width, height = (length / float(x) for x in dots) if dots else (0.0, 0.0)
    device = _device([exif.get(getattr(_TAG, name)) for name in _DEVICE])
    found = Stated(width, height, camera=camera, device=device)
    return found.turned(exif.get(_TAG.Orientation))


def _of_tiff(path: Path, index: int) -> Stated:
    with tifffile.TiffFile(path) as tiff:
        first: Any = tiff.pages.first
        series = series_in(tiff)[index]
        # The picture, and not a thumbnail.
        pages: Any = [series.keyframe, *(first.pages or ())]
        page = max(pages, key=lambda x: x.imagelength * x.imagewidth)
        if sides := _calibration(tiff, series, page):
            found = Stated(*sides, calibrated=True)
        else:
            lens = first.tags.valueof("ExifTag") or {}
            camera = any(x in lens or x in first.tags for x in _OF_A_LENS)
            camera |= not first.flags.isdisjoint(_MICROSCOPES)
            device = _device([first.tags.valueof(name) for name in _DEVICE])
            found = Stated(camera=camera, device=device)
            if "XResolution" in page.tags:
                width, height = (
                    _LENGTHS[page.resolutionunit] / x for x in page.resolution
                )
                found = found._replace(width=width, height=height)
        return found.turned(page.tags.valueof("Orientation"))


def _device(names: list[Any]) -> str:
    return " ".join(map(str, filter(None, names))) if names[0] else ""


def _calibration(tiff: Any, series: Any, page: Any) -> tuple[float, float] | None:
    """Return the width and the height that a microscope's software gives, if any."""
    for read in _ome, _imagej, _fei, _zeiss_sem, _lsm, _sis, _fluoview, _aperio:
        # Where a file lacks that kind of metadata, tifffile gives None.
        with suppress(ArithmeticError, LookupError, SyntaxError, TypeError, ValueError):
            width, height = (
                float(side) * _MICROMETRES[unit_of(unit)]
                for side, unit in read(tiff, series, page)
            )
            if width > 0 and height > 0:
                return width, height
    return None


# Each of these returns the width and the height, as pairs of a number and its unit.


def _ome(tiff: Any, series: Any, _: Any) -> Sides:
    pixels = ome_pixels(tiff, series)
    names = "PhysicalSizeX", "PhysicalSizeY"
    return [(pixels[x], pixels.get(f"{x}Unit", "um")) for x in names]


def _imagej(tiff: Any, _: Any, page: Any) -> Sides:
    about, (across, down) = tiff.imagej_metadata, page.resolution
    if (
        _MICROMETRES[unit_of(about["unit"])] == INCH
    ):  # it passes on a plain resolution so
        return []
    return [(1 / across, about["unit"]), (1 / down, about.get("yunit", about["unit"]))]


def _fei(tiff: Any, *_: Any) -> Sides:
    return [(tiff.fei_metadata["Scan"][x], "m") for x in ("PixelWidth", "PixelHeight")]


def _zeiss_sem(tiff: Any, _: Any, page: Any) -> Sides:
    if "ap_image_pixel_size" in (about := tiff.sem_metadata):
        return [about["ap_image_pixel_size"][1:]] * 2
    # Its other pixel size is the screen's, so the field's width is taken instead.
    width, unit = about["ap_width"][1:]
    return [(width / page.imagewidth, unit)] * 2


def _lsm(tiff: Any, *_: Any) -> Sides:
    return [(tiff.lsm_metadata[x], "m") for x in ("VoxelSizeX", "VoxelSizeY")]


def _sis(tiff: Any, *_: Any) -> Sides:
    sides = [tiff.sis_metadata[x] for x in ("pixelsizex", "pixelsizey")]
    return [(x, "m") for x in sides if x != 1]  # which is what no calibration leaves


def _fluoview(tiff: Any, *_: Any) -> Sides:
    return [(step, unit) for *_, step, unit in tiff.fluoview_metadata["Dimensions"][:2]]


def _aperio(_: Any, __: Any, page: Any) -> Sides:
    side = re.findall(r"\|\s*MPP\s*=\s*(\d*[.,]?\d+)", page.description)[0]
    return [(side.replace(",", "."), "um")] * 2
