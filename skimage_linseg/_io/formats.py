"""The one table of formats. The reader, the folder scan and the manual follow it."""

import re
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from . import decoders, tiff
from .photo import Photo, UnsuitableError

_HEADER_SIZE = 64


class Extra(NamedTuple):
    name: str
    module: str


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    signature: bytes  # a pattern for the start of the file
    read: Callable[[Path], Photo]
    notes: str
    extra: Extra | None = None
    #: Such a file often lies beside a copy of the same picture in a commoner format.
    often_twinned: bool = False

    @property
    def lacking(self) -> str | None:
        """What must be installed to read it, if anything."""
        if self.extra is None or find_spec(self.extra.module):
            return None
        return f'pip install "skimage-linseg[{self.extra.name}]"'


TIFF = Format(
    "TIFF",
    (".tif", ".tiff", ".btf"),
    rb"II[*+]\0|MM\0[*+]",
    tiff.read,
    "Any depth, compression and bands; GeoTIFF, OME and ImageJ",
)
RAW = Format(
    "Camera raw",
    (".dng", ".cr2", ".cr3", ".nef", ".arw", ".orf", ".raf", ".rw2"),
    rb"II\*\0....CR|....ftypcrx |IIR[OS]|MMOR|IIU\0|FUJIFILM",
    decoders.read_raw,
    "Developed linearly to 16 bits, with the camera's white balance",
    Extra("raw", "rawpy"),
    True,
)
FORMATS = (
    Format(
        "JPEG",
        (".jpg", ".jpeg", ".jpe", ".jfif"),
        rb"\xff\xd8",
        decoders.read_with_pillow,
        "CMYK too",
    ),
    Format("PNG", (".png",), rb"\x89PNG", decoders.read_png, "Up to 16 bits"),
    RAW,
    TIFF,
    Format("WebP", (".webp",), rb"RIFF....WEBP", decoders.read_with_pillow, ""),
    Format("BMP", (".bmp",), rb"BM", decoders.read_with_pillow, ""),
    Format("GIF", (".gif",), rb"GIF8", decoders.read_with_pillow, "One frame"),
    Format(
        "Netpbm",
        (".ppm", ".pgm", ".pbm", ".pnm"),
        rb"P[1-6]\s",
        decoders.read_netpbm,
        "Up to 16 bits",
    ),
    Format(
        "JPEG 2000",
        (".jp2", ".j2k", ".j2c", ".jpf", ".jpx"),
        rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
        decoders.read_jpeg_2000,
        "Any depth and bands",
        often_twinned=True,
    ),
    Format(
        "JPEG XL",
        (".jxl",),
        rb"\0\0\0\x0cJXL |\xff\x0a",
        decoders.read_jpeg_xl,
        "Any depth",
        often_twinned=True,
    ),
    Format(
        "AVIF",
        (".avif",),
        rb"....ftyp(....){0,8}avi[fs]",
        decoders.read_avif,
        "Up to 12 bits",
        often_twinned=True,
    ),
    Format(
        "HEIC",
        (".heic", ".heif", ".hif"),
        rb"....ftyp(he[iv][cxms]|m[is]f1)",
        decoders.read_heic,
        "The primary image, at its full depth",
        Extra("heic", "pillow_heif"),
        True,
    ),
    Format(
        "OpenEXR",
        (".exr",),
        rb"v/1\x01",
        decoders.read_exr,
        "RGB, or else all channels as bands",
        Extra("exr", "OpenEXR"),
        True,
    ),
)
_OTHER = Format("Other", (), b"", decoders.read_with_pillow, "Whatever Pillow knows")


def by_suffix(path: Path) -> Format | None:
    return next((f for f in FORMATS if path.suffix.lower() in f.suffixes), None)


def identify(path: Path) -> Format:
    """Return a file's format, which its content decides, or raise if unreadable."""
    with path.open("rb") as file:
        header = file.read(_HEADER_SIZE)
    if not header:
        raise UnsuitableError("The file is empty. Copy or export it again.")
    matches = (f for f in FORMATS if re.match(f.signature, header, re.DOTALL))
    found = next(matches, _OTHER)
    if found is TIFF and tiff.is_raw(path, named_so=by_suffix(path) is RAW):
        found = RAW
    if found.lacking:
        raise UnsuitableError(f"{found.name} files need an extra: {found.lacking}.")
    return found
