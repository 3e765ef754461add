"""What counts as alpha in a file. Readers only pass on what the file says."""

from typing import Any

import numpy as np

from .photo import Opacity, Photo


def declared(pixels: Any, premultiplied_to: float | None = None) -> Photo:
    """Return grey or RGB whose second or fourth channel, if it has one, is opacity."""
    if pixels.shape[2:] == (2,):
        pixels = pixels[..., [0, 0, 0, 1]]
    if pixels.shape[2:] != (4,):
        return Photo(pixels)
    return Photo(pixels, opacity=Opacity(premultiplied_to))


def settle(photo: Photo, wish: bool | None) -> Photo:
    """Return the photo as the main call takes it. `wish` is the user's word, if any."""
    pixels, opacity = photo.pixels, photo.opacity
    four = pixels.shape[2:] == (4,)
    if opacity is None or wish is False:
        alpha = wish if four and wish is not None else photo.alpha
        return photo._replace(alpha=alpha, opacity=None)
    colours, last = pixels[..., :-1], pixels[..., -1:]
    if opacity.premultiplied_to is not None:
        colours = _unmultiplied(colours, last, opacity.premultiplied_to)
        pixels = np.concatenate([colours, last], axis=-1)
    if four and photo.rgb:
        alpha = wish if opacity.doubtful else True
        return photo._replace(pixels=pixels, alpha=alpha, opacity=None)
    photo = photo._replace(pixels=colours, alpha=False, opacity=None)
    return photo.masked(last[..., 0] > 0, "its alpha channel")


def _unmultiplied(colours: Any, alpha: Any, opaque: float) -> Any:
    straight = colours * (opaque / np.where(alpha > 0, alpha, opaque).astype(float))
    if colours.dtype.kind != "f":
        straight = np.rint(straight).clip(None, opaque)
    return straight.astype(colours.dtype)
