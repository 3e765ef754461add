"""A photo without its highlights, in a form that a PNG can hold."""

from argparse import Namespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._api.highlights import remove_gloss
from .._api.options import Options
from .._input.forms import Picture
from .._io.photo import Photo
from .._threads import check_workers
from .pictures import shown


def matte_of(
    photo: Photo, picture: Picture, labels: Any, settings: Namespace
) -> NDArray[Any]:
    options = Options.checked(
        transfer=settings.transfer, white_level=settings.white_level
    )
    pixels = np.atleast_3d(photo.pixels).copy()
    colours = pixels[..., :3]
    remove_gloss(
        picture, labels, None, options, check_workers(settings.workers), colours
    )
    if pixels.dtype in (np.uint8, np.uint16) and not photo.linear:
        return pixels
    return shown(photo, picture._replace(pixels=colours), settings.white_level)
