"""A reader for each of the simpler formats. Pillow would keep only 8 bits of most."""

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from PIL import ExifTags, Image, ImageCms, UnidentifiedImageError
from PIL.JpegImagePlugin import JpegImageFile
from PIL.PngImagePlugin import PngImageFile

from ..._base.input.containers import from_pil
from . import alpha
from .colours import profile_in, with_codes, with_profile
from .headers import Extent, avif_codes, avif_extent, exr_extent, jpeg_xl_extent
from .limits import check_extent, check_frames
from .photo import Opacity, Photo, UnsuitableError, unless_usual

_PNG_BIT_DEPTH = 24  # its place in the file
_NETPBM_NUMBER = rb"(?:\s|#[^\r\n]*[\r\n])+(\d+)"
_NETPBM_HEADER = re.compile(rb"P([2356])" + 3 * _NETPBM_NUMBER + rb"\s")


def read_jpeg(path: Path) -> Photo:
    return read_with_pillow(path, opener=JpegImageFile)


def read_with_pillow(path: Path, frame: int = 0, opener: Any = Image.open) -> Photo:
    """A format's own class as the `opener` leaves the limit on pixels to `limits`."""
    with opener(path) as image:
        image.seek(frame)
        _check(image)
        image.load()  # Pillow turns a TIFF here, and then drops its tag
        shown: Any = image
        profile = profile_in(image)
        if image.mode == "CMYK" and profile and profile[16:20] == b"CMYK":
            srgb = ImageCms.createProfile("sRGB")
            shown = ImageCms.profileToProfile(
                image, io.BytesIO(profile), srgb, outputMode="RGB"
            )
        photo = with_profile(alpha.declared(from_pil(shown)), profile)
        if image.mode == "P":
            photo = photo._replace(indices=np.asarray(image))
        return photo._replace(orientation=_orientation(image), linear=_is_linear(image))


def read_png(path: Path) -> Photo:
    contents = path.read_bytes()
    if contents[_PNG_BIT_DEPTH : _PNG_BIT_DEPTH + 1] != b"\x10":
        return read_with_pillow(path, opener=PngImageFile)
    with PngImageFile(path) as image:
        _check(image, 16)
        orientation, linear = _orientation(image), _is_linear(image)
        profile = profile_in(image)
    photo = with_profile(alpha.declared(imagecodecs.png_decode(contents)), profile)
    return photo._replace(orientation=orientation, linear=linear)


def read_netpbm(path: Path) -> Photo:
    contents = path.read_bytes()
    header = _NETPBM_HEADER.match(contents)
    if header is None or int(header[4]) <= 255:
        return read_with_pillow(path)
    kind, width, height, top = map(int, header.groups())
    shape = (height, width, 3) if kind in (3, 6) else (height, width)
    check_extent(height * width, 3 if kind in (3, 6) else 1, 16)
    body, count = contents[header.end() :], int(np.prod(shape))
    if kind in (5, 6):
        values = np.frombuffer(body, ">u2", count)
    else:
        values = np.array(re.sub(rb"#[^\r\n]*", b"", body).split()[:count], np.uint16)
    return Photo(values.astype(np.uint16).reshape(shape), full_scale=unless_usual(top))


def read_jpeg_xl(path: Path) -> Photo:
    contents = path.read_bytes()
    check_extent(*(extent := jpeg_xl_extent(contents)))
    photo = _one_frame(imagecodecs.jpegxl_decode(contents), extent)
    return photo._replace(linear=photo.pixels.dtype.kind == "f")


def read_avif(path: Path) -> Photo:
    contents, orientation, profile = path.read_bytes(), None, None
    check_extent(*(extent := avif_extent(contents)))
    with suppress(UnidentifiedImageError), Image.open(path) as image:
        _check(image)
        orientation, profile = _orientation(image), profile_in(image)
    photo = _one_frame(imagecodecs.avif_decode(contents), extent)
    photo = _described(photo, profile, avif_codes(contents))
    return photo._replace(orientation=orientation)


def read_heic(path: Path) -> Photo:
    import pillow_heif

    check_extent(*avif_extent(path.read_bytes()))  # the container is the same
    file = pillow_heif.open_heif(path, convert_hdr_to_8bit=False)
    pixels = np.array(file)  # libheif has turned it
    opaque = np.iinfo(pixels.dtype).max
    photo = alpha.declared(pixels, opaque if file.premultiplied_alpha else None)
    if pixels.dtype == np.uint16:  # its 10 or 12 bits have been stretched
        photo = photo._replace(full_scale=opaque)
    nclx = file.info.get("nclx_profile")
    codes = nclx and (nclx["color_primaries"], nclx["transfer_characteristics"])
    return _described(photo, file.info.get("icc_profile"), codes)


def read_exr(path: Path) -> Photo:
    import OpenEXR

    with path.open("rb") as file:
        check_extent(*exr_extent(file))
    with OpenEXR.File(str(path), separate_channels=True) as file:
        check_frames(len(file.parts))
        planes = {name: channel.pixels for name, channel in file.channels().items()}
    rgb = planes.keys() >= set("RGB")
    if planes.keys() & {"RY", "BY"}:
        raise UnsuitableError("This EXR holds luminance and chroma. Save it as RGB.")
    names = list("RGB") if rgb else sorted(planes.keys() - {"A"})
    if not (names and "A" in planes):
        pixels = np.dstack([planes[name] for name in names or "A"])
        return Photo(pixels, alpha=False, rgb=rgb, linear=True)
    pixels = np.dstack([planes[name].astype("f4") for name in (*names, "A")])
    return Photo(pixels, alpha=False, rgb=rgb, opacity=Opacity(1.0), linear=True)


def read_raw(path: Path) -> Photo:
    import rawpy

    # Most raw files are TIFFs inside. LibRaw has a limit of its own for the others.
    with suppress(tifffile.TiffFileError), tifffile.TiffFile(path) as tiff:
        pages: list[Any] = [tiff.pages.first, *(tiff.pages.first.pages or ())]
        check_extent(max(page.imagelength * page.imagewidth for page in pages), 3, 16)
    linear: dict[str, Any] = {"gamma": (1, 1), "no_auto_bright": True, "output_bps": 16}
    try:
        with path.open("rb") as file, rawpy.imread(file) as raw:
            pixels = raw.postprocess(use_camera_wb=True, **linear)
            return Photo(pixels, full_scale=65535, linear=True)
    except rawpy.LibRawFileUnsupportedError:
        raise UnsuitableError(
            "This raw file is damaged, or from a camera that rawpy does not know. "
            "Update rawpy, or export a 16-bit TIFF. A cube needs its .hdr beside it."
        ) from None


def is_raw(path: Path) -> bool:
    """Ask LibRaw, which knows some cameras' files by their length alone."""
    try:
        import rawpy

        with path.open("rb") as file, rawpy.RawPy() as raw:
            raw.open_buffer(file)
    except Exception:  # it is not installed, or has errors of its own
        return False
    return True


def _one_frame(pixels: Any, extent: Extent) -> Photo:
    if pixels.ndim == 4 or (pixels.ndim == 3 and pixels.shape[-1] > 4):
        check_frames(len(pixels))
        pixels = pixels[0]
    top = 2**extent.bits - 1
    # Some decoders stretch the values to fill their type, and some do not.
    narrow = pixels.dtype.kind == "u" and pixels.max() <= top
    return alpha.declared(pixels)._replace(
        full_scale=unless_usual(top) if narrow else None
    )


def _described(
    photo: Photo, profile: bytes | None, codes: tuple[int, int] | None
) -> Photo:
    """In AVIF and HEIC, a profile overrides the codes."""
    return (
        with_codes(photo, *codes)
        if codes and not profile
        else with_profile(photo, profile)
    )


def _check(image: Image.Image, bits: int = 8) -> None:
    check_extent(image.width * image.height, len(image.getbands()), bits)
    if image.format != "TIFF":
        check_frames(getattr(image, "n_frames", 1))


def _is_linear(image: Image.Image) -> bool:
    gamma = None if "srgb" in image.info else image.info.get("gamma")
    return gamma == 1 or (image.format, image.mode) == ("PPM", "F")


def _orientation(image: Image.Image) -> int | None:
    return image.getexif().get(ExifTags.Base.Orientation)
