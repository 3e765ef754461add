"""Colours as a file describes them: by an ICC profile, or by ITU-T H.273's codes.

Videos, AVIF and HEIC use the codes: one for the primaries, and one for the transfer.
"""

from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from .transfer import decode, encode

Floats = NDArray[np.float32]

_SRGB, _LINEAR, _PQ, _HLG = 1, 8, 16, 18
#: The x and y of red, green and blue, by their code. Any others are taken for sRGB's.
_PRIMARIES = {
    _SRGB: ((0.64, 0.33), (0.3, 0.6), (0.15, 0.06)),
    9: ((0.708, 0.292), (0.17, 0.797), (0.131, 0.046)),  # BT.2020
    12: ((0.68, 0.32), (0.265, 0.69), (0.15, 0.06)),  # Display P3
}
_RELATIVE_COLORIMETRIC = 1
_WHITE_PAPER = 203  # cd/m², in HDR, by ITU-R BT.2408
_LUMINANCE = np.array([0.2627, 0.678, 0.0593], np.float32)  # of BT.2020's primaries


def to_linear_srgb(values: Floats, profile: bytes) -> Floats:
    """Convert (n, 3) values with full scale at 1. Vivid ones may go negative."""
    if not len(values):
        return values
    is_grey = profile[16:20] == b"GRAY"
    try:
        light = imagecodecs.cms_transform(
            np.ascontiguousarray(values[None, :, 0] if is_grey else values[None]),
            profile,
            _profile(_SRGB, linear=True),
            colorspace="gray" if is_grey else "rgb",
            outcolorspace="rgb",
            intent=_RELATIVE_COLORIMETRIC,
        )
    except (imagecodecs.CmsError, ValueError):
        raise ValueError(
            "Its colour profile is damaged, or is not for RGB or grey. Save it in sRGB."
        ) from None
    return np.asarray(light[0])


@lru_cache(8)
def is_srgb(profile: bytes) -> bool:
    """Whether a profile describes sRGB, as those of most files do."""
    probes = np.array([*np.eye(3), (0.5,) * 3, (0.1,) * 3], np.float32)
    with suppress(ValueError):  # which is raised again if its colours are measured
        found = encode(to_linear_srgb(probes, profile), "srgb")
        return bool(abs(found - probes).max() < 0.01)
    return False


def is_hdr(transfer: int) -> bool:
    return transfer in (_PQ, _HLG)


def profile_of(primaries: int, transfer: int) -> bytes | None:
    """Return the ICC profile for the codes of a picture that is not HDR.

    None is sRGB. The curves of video count as sRGB's, as in a frame that a player
    saves.
    """
    if transfer == _LINEAR:
        return _profile(primaries, linear=True)
    if primaries == _SRGB or primaries not in _PRIMARIES:
        return None
    return _profile(primaries, linear=False)


@cache
def _profile(primaries: int, linear: bool) -> bytes:
    steps = np.linspace(0, 1, 1024, dtype=np.float32)
    curve: Any = (
        {"gamma": 1.0} if linear else {"transferfunction": decode(steps, "srgb")}
    )
    corners = _PRIMARIES.get(primaries, _PRIMARIES[_SRGB])
    return bytes(
        imagecodecs.cms_profile(
            "rgb",
            whitepoint=[0.3127, 0.329, 1],  # D65
            primaries=[x for corner in corners for x in (*corner, 1)],
            **curve,
        )
    )


def hdr_to_srgb(
    pixels: NDArray[Any], full_scale: float, primaries: int, transfer: int
) -> NDArray[np.uint16]:
    """Convert (..., 3) integers in PQ or HLG, so that white paper is at full scale.

    What is brighter is dimmed to that, and keeps its hue.
    """
    signal = np.arange(np.iinfo(pixels.dtype).max + 1) / full_scale
    curve = _pq_luminance if transfer == _PQ else _hlg_scene_light
    light = curve(signal.clip(0, 1)).astype(np.float32)[pixels].reshape(-1, 3)
    if transfer == _HLG:  # as a display of 1,000 cd/m² shows it
        light *= 1000 * (light @ _LUMINANCE)[:, np.newaxis] ** np.float32(0.2)
    linear = _profile(primaries, linear=True)
    light = light @ (to_linear_srgb(np.eye(3, dtype=np.float32), linear) / _WHITE_PAPER)
    red, green, blue = light.T
    light /= np.maximum(np.maximum(red, green), np.maximum(blue, 1))[:, np.newaxis]
    codes = np.rint(65535 * encode(light, "srgb").clip(0, 1))
    return codes.astype(np.uint16).reshape(pixels.shape)


def _pq_luminance(signal: NDArray[np.float64]) -> NDArray[np.float64]:
    """The EOTF of ITU-R BT.2100's perceptual quantiser, in cd/m²."""
    root = signal ** (32 / 2523)
    ratio = (root - 107 / 128).clip(0) / (2413 / 128 - 2392 / 128 * root)
    return np.asarray(10_000 * ratio ** (8192 / 1305))


def _hlg_scene_light(signal: NDArray[np.float64]) -> NDArray[np.float64]:
    """The inverse of the OETF of ITU-R BT.2100's hybrid log-gamma, from 0 to 1."""
    upper = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(signal <= 0.5, signal**2 / 3, upper)
