"""What a file says of its colours. HDR is converted, and any other keeps its values."""

import imagecodecs
import numpy as np
from PIL import ExifTags, Image

from ..._base.colour.profiles import hdr_to_srgb, is_hdr, is_srgb, profile_of
from .photo import Photo

_ADOBE_RGB = "R03"  # EXIF's index of interoperability. Cameras embed no profile for it


def with_profile(photo: Photo, profile: bytes | None) -> Photo:
    """Note an ICC profile, if it is one of RGB or grey, and differs from sRGB."""
    if not profile or profile[16:20] in (b"CMYK", b"Lab ") or is_srgb(bytes(profile)):
        return photo
    return photo._replace(profile=bytes(profile))


def with_codes(photo: Photo, primaries: int, transfer: int) -> Photo:
    """Heed ITU-T H.273's codes, as videos, AVIF and HEIC give them."""
    pixels = photo.pixels
    if not is_hdr(transfer) or pixels.ndim < 3:
        return with_profile(photo, profile_of(primaries, transfer))
    top = photo.full_scale or np.iinfo(pixels.dtype).max
    colours = hdr_to_srgb(pixels[..., :3], top, primaries, transfer)
    if pixels.shape[-1] > 3:
        colours = np.dstack([colours, np.uint16(pixels[..., 3] * (65535 / top))])
    return photo._replace(pixels=colours, full_scale=65535)


def profile_in(image: Image.Image) -> bytes | None:
    """Return the profile of a file that Pillow has opened."""
    if profile := image.info.get("icc_profile"):
        return bytes(profile)
    exif = image.getexif()
    if ExifTags.IFD.Interop in exif.get_ifd(ExifTags.IFD.Exif):
        index = exif.get_ifd(ExifTags.IFD.Interop).get(ExifTags.Interop.InteropIndex)
        if index == _ADOBE_RGB:
            return bytes(imagecodecs.cms_profile("adobergb"))
    return None
