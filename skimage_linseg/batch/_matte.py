"""A photo without its highlights, in a form that a PNG can hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.input.forms import Picture
from .._highlights.removal import remove_gloss
from .._segment.pipeline.options import Options
from ..io._display import shown
from ..io._files.photo import Photo


def matte_of(
    photo: Photo, picture: Picture, labels: Any, options: Options, workers: int
) -> NDArray[Any]:
    """Return the pixels to write. `labels` are the segments, or None to find them."""
    pixels = np.atleast_3d(photo.pixels).copy()
    colours = pixels[..., :3]
    if picture.bands == photo.bands:  # they were picked as the file was read
        picture = picture._replace(bands=None)
    remove_gloss(picture, labels, None, options, workers, colours)
    if pixels.dtype in (np.uint8, np.uint16) and not photo.linear:
        return pixels
    return shown(photo, picture._replace(pixels=colours), options.white_level)
