"""A picture made small, with its classes as a layer that can be lifted."""

import base64
import io

import numpy as np
from PIL import Image

from ..._input.blocks import shelves_of
from ...measure._tally import Tally
from ...measure._zones import centres_of
from .._display import shown
from .._files.photo import Photo
from .._tints import STRENGTH, palette_of, write_names

_SIDE = 300  # pixels
_TEXT = 12


def thumbnail(photo: Photo, tally: Tally, white_level: float | None) -> str:
    """Return the HTML of a photo, which may be in tiles, under its tinted classes."""
    labels, shape, classes = tally.labels, tally.labels.shape, tally.classes
    scale, step = min(_SIDE / max(shape), 1), max(max(shape) // (2 * _SIDE), 1)
    size = max(round(scale * shape[1]), 1), max(round(scale * shape[0]), 1)
    pixels, mask = (x if x is None else x[::step, ::step] for x in photo[:2])
    picture = photo._replace(pixels=pixels, mask=mask).picture()
    rgb = np.ascontiguousarray(shown(photo, picture, white_level))
    under = Image.fromarray(rgb).resize(size, Image.Resampling.BOX)

    rows, columns = (
        ((np.arange(few) + 0.5) * many / few).astype(int)
        for few, many in zip(size[::-1], shape, strict=True)
    )
    parts = (
        labels[box.slices][rows[(rows >= box.top) & (rows < box.bottom)] - box.top]
        for box in shelves_of(shape)
    )
    codes = classes.codes_of(np.concatenate([part[:, columns] for part in parts]))
    opacities = np.uint8(255 * STRENGTH) * (codes > 0)
    over = Image.fromarray(np.dstack([palette_of(classes)[codes], opacities]))
    if tally.zones is not None:
        write_names(over, centres_of(tally.zones, shape), scale, _TEXT)
    over = over.quantize(method=Image.Quantize.FASTOCTREE)
    return (
        f'<div class="picture" tabindex="0">{_tag(under, "jpeg", "The picture")}'
        f"{_tag(over, 'png', 'Its classes')}</div>"
    )


def _tag(image: Image.Image, kind: str, title: str) -> str:
    file = io.BytesIO()
    image.save(file, kind, quality=60, optimize=True)
    source = f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
    return f'<img loading="lazy" alt="{title}" src="{source}">'
