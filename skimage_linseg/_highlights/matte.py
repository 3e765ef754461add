"""Take the gloss from each pixel, by the terms of the cells around it.

A pixel's body would have a grey of ``ratio * colour + rest``. A `share` of any grey
beyond that is taken away. Where clipping or the camera's curve has bleached the colour
too, what is left is blended with the body colour around it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.colour.transfer import encode
from .._base.compile import kernel
from .._base.compile.vectors import (
    join,
    load,
    load_down,
    maximum,
    minimum,
    sqrt,
    square,
    store,
    total,
)
from .._base.input.blocks import Box
from .._base.input.forms import Picture
from .._base.threads import map_threads
from .reduced import Floats, Scale, strips

_SHARE, _RATIO, _REST, _BLEND, _BODY = range(5)
_TERMS = 7


def take_gloss(
    picture: Picture,
    scale: Scale,
    light: NDArray[Any],
    terms: Floats,
    step: int,
    out: NDArray[Any],
    workers: int,
) -> None:
    """`out` holds a copy of the pixels. Those without gloss are not touched."""
    places = [
        ((np.arange(side) + 0.5) / step - 0.5).clip(0, cells - 1).astype(np.float32)
        for side, cells in zip(picture.shape, terms.shape, strict=False)
    ]

    def take(strip: Box) -> None:
        part, rows = picture.crop(strip), places[0][strip.slices[0]]
        planes, gloss = scale.light_of(part), np.zeros((*strip.shape, 3), np.float32)
        if not _gloss(planes, light.astype("f4"), terms, rows, places[1], gloss):
            return
        change, own = gloss * np.float32(scale.white), out[strip.slices]
        if scale.transfer != "linear":
            before = np.moveaxis(planes, 0, -1) * np.float32(scale.white)
            after = encode(before - change, scale.transfer)
            change = np.where(change > 0, encode(before, scale.transfer) - after, 0)
        wide = np.float32 if own.itemsize <= 2 else np.float64
        change = change * wide(scale.full_scale)
        if scale.signed:
            own -= np.minimum(2 * change, (own + 1).clip(0))
            return
        if own.dtype.kind != "f":
            change = np.rint(change, out=change).astype(own.dtype)
        own -= np.minimum(change, own if own.dtype.kind == "u" else own.clip(0))

    map_threads(take, strips(picture.shape, step), workers)


@kernel
def _gloss(
    planes: Floats,
    light: Floats,
    terms: Floats,
    rows: Floats,
    columns: Floats,
    gloss: Floats,
) -> bool:
    """Return whether there may be any. Masked pixels are black here, so have none."""
    lamp, found = load(light, 0, 3), False
    for y in range(len(rows)):
        top = int(rows[y])
        bottom, down = minimum(top + 1, len(terms) - 1), rows[y] - top
        for x in range(len(columns)):
            left = int(columns[x])
            right = minimum(left + 1, terms.shape[1] - 1)
            near, far = (
                load(terms, (top, left), _TERMS),
                load(terms, (top, right), _TERMS),
            )
            near += down * (load(terms, (bottom, left), _TERMS) - near)
            far += down * (load(terms, (bottom, right), _TERMS) - far)
            own = near + (columns[x] - left) * (far - near)
            if own[_SHARE] + own[_BLEND] > 0:
                pixel = join((load_down(planes, (y, x), 3) / lamp,))
                grey = total(pixel) / 3
                colour = sqrt(square(pixel - grey) / 3)
                excess = maximum(grey - own[_RATIO] * colour - own[_REST], 0)
                matte = maximum(pixel - own[_SHARE] * excess, 0)
                body = join((own[_BODY], own[_BODY + 1], own[_BODY + 2]))
                matte += own[_BLEND] * (body - matte)
                store(gloss, (y, x), maximum(pixel - matte, 0) * lamp)
                found = True
    return found
