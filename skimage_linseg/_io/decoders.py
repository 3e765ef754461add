"""A reader for each format but TIFF. Pillow would keep only 8 bits of most."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from .._input.containers import from_pil
from .photo import Photo, UnsuitableError, check_extent, unmultiplied, with_alpha

_PNG_BIT_DEPTH = 24  # its place in the file
_NETPBM_NUMBER = rb"(?:\s|#[^\r\n]*[\r\n])+(\d+)"
_NETPBM_HEADER = re.compile(rb"P([2356])" + 3 * _NETPBM_NUMBER + rb"\s")


def read_with_pillow(path: Path, frame: int = 0) -> Photo:
    with Image.open(path) as image:
        _check_frames(image)
        image.seek(frame)
        image.load()  # Pillow turns a TIFF here, and then drops its tag
        return with_alpha(from_pil(image)).upright(_orientation(image))


def read_png(path: Path) -> Photo:
    contents = path.read_bytes()
    if contents[_PNG_BIT_DEPTH : _PNG_BIT_DEPTH + 1] != b"\x10":
        return read_with_pillow(path)
    with Image.open(path) as image:
        _check_frames(image)
        orientation = _orientation(image)
    return with_alpha(imagecodecs.png_decode(contents)).upright(orientation)


def read_netpbm(path: Path) -> Photo:
    contents = path.read_bytes()
    header = _NETPBM_HEADER.match(contents)
    if header is None or int(header[4]) <= 255:
        return read_with_pillow(path)
    kind, width, height, _ = map(int, header.groups())
    check_extent((height, width))
    shape = (height, width, 3) if kind in (3, 6) else (height, width)
    body, count = contents[header.end() :], int(np.prod(shape))
    if kind in (5, 6):
        values = np.frombuffer(body, ">u2", count)
    else:
        values = np.array(re.sub(rb"#[^\r\n]*", b"", body).split()[:count], np.uint16)
    return Photo(values.astype(np.uint16).reshape(shape))


def read_jpeg_2000(path: Path) -> Photo:
    contents = path.read_bytes()
    pixels = imagecodecs.jpeg2k_decode(contents)
    check_extent(pixels.shape[:2])
    # Only the box that defines the channels can say that one is opacity.
    box = contents.find(b"cdef", 0, max(contents.find(b"jp2c"), 0))
    if box >= 0:
        count = int.from_bytes(contents[box + 4 : box + 6])
        kinds = np.frombuffer(contents, ">u2", 3 * count, box + 6)[1::3]
        if kinds[-1] in (1, 2) and pixels.shape[2:] in ((2,), (4,)):
            return with_alpha(pixels)
    elif pixels.shape[2:] == (4,):
        return Photo(pixels)
    return Photo(pixels, alpha=False, rgb=pixels.shape[2:] == (3,))


def read_jpeg_xl(path: Path) -> Photo:
    return _one_frame(imagecodecs.jpegxl_decode(path.read_bytes()))


def read_avif(path: Path) -> Photo:
    photo = _one_frame(imagecodecs.avif_decode(path.read_bytes()))
    with suppress(UnidentifiedImageError), Image.open(path) as image:
        return photo.upright(_orientation(image))
    return photo


def read_heic(path: Path) -> Photo:
    import pillow_heif

    file = pillow_heif.open_heif(path, convert_hdr_to_8bit=False)
    check_extent(file.size)
    pixels = np.array(file)  # libheif has turned it
    if file.premultiplied_alpha:
        opaque = np.iinfo(pixels.dtype).max
        pixels[..., :-1] = unmultiplied(pixels[..., :-1], pixels[..., -1], opaque)
    return with_alpha(pixels)


def read_exr(path: Path) -> Photo:
    import OpenEXR

    with OpenEXR.File(str(path), separate_channels=True) as file:
        check_extent((0, 0), len(file.parts))
        planes = {name: channel.pixels for name, channel in file.channels().items()}
    alpha = planes.pop("A", None)
    rgb = planes.keys() >= set("RGB")
    if planes.keys() & {"RY", "BY"}:
        raise UnsuitableError("This EXR holds luminance and chroma. Save it as RGB.")
    pixels = np.dstack([planes[name] for name in ("RGB" if rgb else sorted(planes))])
    if alpha is None:
        return Photo(pixels, alpha=False, rgb=rgb)
    return Photo(unmultiplied(pixels.astype("f4"), alpha, 1.0), alpha > 0, False, rgb)


def read_raw(path: Path) -> Photo:
    import rawpy

    linear: dict[str, Any] = {"gamma": (1, 1), "no_auto_bright": True, "output_bps": 16}
    try:
        with path.open("rb") as file, rawpy.imread(file) as raw:
            return Photo(raw.postprocess(use_camera_wb=True, **linear))
    except rawpy.LibRawFileUnsupportedError:
        raise UnsuitableError(
            "This raw file is damaged, or from a camera that rawpy does not know. "
            "Update rawpy, or export a 16-bit TIFF."
        ) from None


def _one_frame(pixels: Any) -> Photo:
    animated = pixels.ndim == 4 or (pixels.ndim == 3 and pixels.shape[-1] > 4)
    check_extent(pixels.shape[animated:][:2], len(pixels) if animated else 1)
    return with_alpha(pixels[0] if animated else pixels)


def _check_frames(image: Image.Image) -> None:
    # A camera's JPEG may carry previews as further frames.
    animated = image.format not in ("MPO", "TIFF")
    check_extent(image.size, getattr(image, "n_frames", 1) if animated else 1)


def _orientation(image: Image.Image) -> int | None:
    return image.getexif().get(ExifTags.Base.Orientation)
