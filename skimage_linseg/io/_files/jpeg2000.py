"""JPEG 2000, whose boxes say what its channels are and where it lies."""

import io
import struct
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile

from . import alpha, geo
from .colours import with_profile
from .headers import boxes
from .limits import check_extent
from .photo import Photo, Tags, unless_usual

_GEOJP2 = bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03")
_CMYK = b"\0\0\0\x0c"
_OPACITY, _PREMULTIPLIED = 1, 2
_BY_PROFILE = b"\2", b"\3"  # the methods of a colour box that embed one


def read(path: Path) -> Photo:
    contents = path.read_bytes()
    outer = [] if contents.startswith(b"\xff\x4f") else list(boxes(contents))
    header = dict(boxes(dict(outer).get(b"jp2h", b"")))
    stream = next((body for name, body in outer if name == b"jp2c"), contents)
    right, bottom, left, top, bands, depth = struct.unpack_from(">8x4I16xHB", stream)
    bits = (depth & 0x7F) + 1
    check_extent((right - left) * (bottom - top), bands, bits)
    pixels = imagecodecs.jpeg2k_decode(contents)
    white = None if b"pclr" in header else 2 ** (bits - (depth >> 7)) - 1

    kind = np.frombuffer(header.get(b"cdef", bytes(8)), ">u2")[
        -2
    ]  # of the last channel
    if bytes(header.get(b"colr", b"")[3:7]) == _CMYK and bands >= 4:
        full = white or 255
        light = (full - pixels[..., :3]) * (
            (full - pixels[..., 3:4]) / np.float32(full)
        )
        pixels = np.dstack([np.rint(light).astype(pixels.dtype), pixels[..., 4:]])
    if kind in (_OPACITY, _PREMULTIPLIED) and pixels.shape[2:] in ((2,), (4,)):
        photo = alpha.declared(pixels, white if kind == _PREMULTIPLIED else None)
    elif pixels.shape[2:] == (4,) and b"cdef" not in header:
        photo = Photo(pixels)
    else:
        photo = Photo(pixels, alpha=False, rgb=pixels.shape[2:] == (3,))
    gml = any(name == b"asoc" and b"gml.data" in bytes(x[:64]) for name, x in outer)
    tags = _georeferencing(outer)
    if (colours := bytes(header.get(b"colr", b"")))[:1] in _BY_PROFILE:
        photo = with_profile(photo, colours[3:])
    return photo._replace(
        full_scale=unless_usual(white), georeferencing=tags, has_gml=gml
    )


def _georeferencing(outer: list[tuple[bytes, memoryview]]) -> Tags:
    for name, body in outer:
        if name == b"uuid" and body[: len(_GEOJP2)] == _GEOJP2:
            with tifffile.TiffFile(io.BytesIO(body[len(_GEOJP2) :])) as tiff:
                return geo.tags_of(tiff.pages[0])
    return ()
