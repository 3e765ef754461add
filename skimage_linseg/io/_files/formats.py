"""The one table of formats. The reader, the folder scan and the manual follow it."""

import re
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from . import decoders, envi, jpeg2000, tiff, video
from .photo import Photo, UnsuitableError

_HEADER_SIZE = 64
_RARE_RAW = ".crw", ".dcr", ".kdc", ".mrw", ".nrw", ".pef", ".raw", ".rwl", ".srw"


class Extra(NamedTuple):
    name: str
    module: str

    @property
    def lacking(self) -> str | None:
        """The command that installs it, if that is needed."""
        if find_spec(self.module):
            return None
        return f'pip install "skimage-linseg[{self.name}]"'


GEO = Extra("geo", "rasterio")


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: bytes  # a pattern for the start of the file
    read: Callable[[Path], Photo]
    notes: str
    extra: Extra | None = None
    #: Those of GDAL's drivers that can say where it lies.
    drivers: tuple[str, ...] = ()

    @property
    def lacking(self) -> str | None:
        """What must be installed to read it, if anything."""
        return self.extra and self.extra.lacking


TIFF = Format(
    "TIFF",
    (".tif", ".tiff", ".btf", ".svs"),
    rb"II[*+]\0|MM\0[*+]",
    tiff.read,
    "Any depth, compression and bands; GeoTIFF, OME and ImageJ",
    drivers=("GTiff",),
)
RAW = Format(
    "Camera raw",
    (".dng", ".cr2", ".cr3", ".nef", ".arw", ".orf", ".raf", ".rw2", *_RARE_RAW),
    rb"II\*\0....CR|....ftypcrx |IIR[OS]|MMOR|IIU\0|FUJIFILM",
    decoders.read_raw,
    "Developed linearly to 16 bits, with the camera's white balance",
    Extra("raw", "rawpy"),
)
ENVI = Format(
    "ENVI",
    (".hdr",),
    envi.SIGNATURE,
    envi.read,
    "BIL, BIP or BSQ, with ESRI's headers too. Name the header, or the data",
    GEO,
    envi.DRIVERS,
)
JPEG = Format(
    "JPEG",
    (".jpg", ".jpeg", ".jpe", ".jfif"),
    rb"\xff\xd8",
    decoders.read_jpeg,
    "CMYK too",
    drivers=("JPEG",),
)
VIDEO = Format(
    "Video",
    (".mp4", ".m4v", ".mov", ".avi"),
    video.SIGNATURE,
    video.refuse,
    "With markers or examples",
    Extra("video", "av"),
)
FORMATS = (
    JPEG,
    Format(
        "PNG",
        (".png",),
        rb"\x89PNG",
        decoders.read_png,
        "Up to 16 bits",
        drivers=("PNG",),
    ),
    RAW,
    TIFF,
    Format(
        "WebP",
        (".webp",),
        rb"RIFF....WEBP",
        decoders.read_with_pillow,
        "",
        drivers=("WEBP",),
    ),
    Format("BMP", (".bmp",), rb"BM", decoders.read_with_pillow, "", drivers=("BMP",)),
    Format(
        "GIF",
        (".gif",),
        rb"GIF8",
        decoders.read_with_pillow,
        "One frame",
        drivers=("GIF",),
    ),
    Format(
        "Netpbm",
        (".ppm", ".pgm", ".pbm", ".pnm"),
        rb"P[1-6]\s",
        decoders.read_netpbm,
        "Up to 16 bits",
        drivers=("PNM",),
    ),
    Format(
        "JPEG 2000",
        (".jp2", ".j2k", ".j2c", ".jpf", ".jpx"),
        rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
        jpeg2000.read,
        "Any depth and bands; CMYK and GeoJP2",
        drivers=("JP2OpenJPEG",),
    ),
    Format(
        "JPEG XL",
        (".jxl",),
        rb"\0\0\0\x0cJXL |\xff\x0a",
        decoders.read_jpeg_xl,
        "Any depth",
    ),
    Format(
        "AVIF",
        (".avif",),
        rb"....ftyp(....){0,8}avi[fs]",
        decoders.read_avif,
        "Up to 12 bits",
    ),
    Format(
        "HEIC",
        (".heic", ".heif", ".hif"),
        rb"....ftyp(he[iv][cxms]|m[is]f1)",
        decoders.read_heic,
        "The primary image, at its full depth",
        Extra("heic", "pillow_heif"),
    ),
    Format(
        "OpenEXR",
        (".exr",),
        rb"v/1\x01",
        decoders.read_exr,
        "RGB, or else all channels as bands",
        Extra("exr", "OpenEXR"),
    ),
    ENVI,
    VIDEO,
)
_OTHER = Format("Other", (), b"", decoders.read_with_pillow, "Whatever Pillow knows")


def by_suffix(path: Path) -> Format | None:
    found = next((f for f in FORMATS if path.suffix.lower() in f.suffixes), None)
    if found is RAW and envi.is_data_name(path):  # bare data have that suffix too
        return RAW if not envi.header_of(path) and decoders.is_raw(path) else None
    return None if found is ENVI and not envi.is_header(path) else found


def identify(path: Path) -> Format:
    """Return a file's format, which its content decides, or raise if unreadable."""
    with path.open("rb") as file:
        header = file.read(_HEADER_SIZE)
    if not header:
        raise UnsuitableError("The file is empty. Copy or export it again.")
    matches = (f for f in FORMATS if re.match(f.signature, header, re.DOTALL))
    found = next((f for f in matches if f is not ENVI or envi.is_header(path)), _OTHER)
    # Raw data can start with anything, so here the names decide.
    may_be_data = found is _OTHER or envi.is_data_name(path)
    if may_be_data and by_suffix(path) is None and envi.header_of(path):
        found = ENVI
    named_raw = path.suffix.lower() in RAW.suffixes
    if (found is _OTHER and named_raw) or (
        found is TIFF and tiff.is_raw(path, named_raw)
    ):
        found = RAW
    if found.lacking:
        raise UnsuitableError(f"{found.name} files need an extra: {found.lacking}.")
    return found
