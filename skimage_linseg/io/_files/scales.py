"""The size of a pixel, as a scanner or a microscope states it."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import tifffile
from PIL import ExifTags, Image

from .formats import TIFF, identify
from .reading import plain_decoders
from .stacks import unit_of

INCH = 25_400  # micrometres
_LENGTHS = {2: INCH, 3: 1e4, 4: 1e3, 5: 1.0}  # by TIFF's code for the unit
_MICROMETRES = {
    **dict.fromkeys(["å", "angstrom"], 1e-4),
    **dict.fromkeys(["nm", "nanometer"], 1e-3),
    **dict.fromkeys(["um", "micron", "microns", "micrometer"], 1.0),
    **dict.fromkeys(["mm", "millimeter"], 1e3),
    **dict.fromkeys(["cm", "centimeter"], 1e4),
    **dict.fromkeys(["in", "inch"], INCH),
    **dict.fromkeys(["m", "meter"], 1e6),
}
_TAG = ExifTags.Base
_OF_A_LENS = "FocalLength", "FNumber", "ExposureTime"


class Stated(NamedTuple):
    """What a file says. Its sides are in micrometres, and 0 if it gives none."""

    width: float = 0.0
    height: float = 0.0
    calibrated: bool = False  # by a microscope's software, and not in dots per inch
    camera: bool = False  # whether EXIF shows that a camera took it
    maker: bool = False  # whether EXIF names any device

    def turned(self, orientation: Any) -> "Stated":
        sideways = orientation in (5, 6, 7, 8)
        return self._replace(width=self.height, height=self.width) if sideways else self


def read_stated(path: Path) -> Stated:
    errors = ArithmeticError, KeyError, OSError, TypeError, ValueError
    with suppress(*errors), plain_decoders():
        return _of_tiff(path) if identify(path) is TIFF else _of_other(path)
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
    found = Stated(width, height, camera=camera, maker=_TAG.Make in exif)
    return found.turned(exif.get(_TAG.Orientation))


def _of_tiff(path: Path) -> Stated:
    with tifffile.TiffFile(path) as tiff:
        first: Any = tiff.pages.first
        # The picture, and not a thumbnail.
        pages: Any = [x.keyframe for x in tiff.series] + [*(first.pages or ())]
        page = max(pages, key=lambda x: x.imagelength * x.imagewidth)
        if sides := _calibration(tiff, page):
            found = Stated(*sides, calibrated=True)
        else:
            lens = first.tags.valueof("ExifTag") or {}
            camera = any(x in lens or x in first.tags for x in _OF_A_LENS)
            found = Stated(camera=camera, maker="Make" in first.tags)
            if "XResolution" in page.tags:
                width, height = (
                    _LENGTHS[page.resolutionunit] / x for x in page.resolution
                )
                found = found._replace(width=width, height=height)
        return found.turned(page.tags.valueof("Orientation"))


def _calibration(tiff: Any, page: Any) -> tuple[float, float] | None:
    """Return the width and the height that OME, ImageJ or Aperio gives."""
    with suppress(AttributeError, ElementTree.ParseError, KeyError):
        if tiff.is_ome:
            every = ElementTree.fromstring(tiff.ome_metadata).iterfind(".//{*}Pixels")
            pixels = max(every, key=lambda x: int(x.attrib["SizeX"]))
            width, height = (
                float(pixels.attrib[name])
                * _MICROMETRES[unit_of(pixels.get(f"{name}Unit", "um"))]
                for name in ("PhysicalSizeX", "PhysicalSizeY")
            )
            return width, height
        if tiff.is_imagej:
            about = tiff.imagej_metadata
            units = about["unit"], about.get("yunit", about["unit"])
            width, height = (
                _MICROMETRES[unit_of(unit)] / dots
                for unit, dots in zip(units, page.resolution, strict=True)
            )
            # ImageJ passes on a plain resolution too, in inches.
            return None if _MICROMETRES[unit_of(units[0])] == INCH else (width, height)
    found = re.search(r"\|\s*MPP\s*=\s*(\d*[.,]?\d+)", page.description)
    return (side := float(found[1].replace(",", ".")), side) if found else None
