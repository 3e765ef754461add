"""A reduced picture, with its classes' outlines and their tints as layers over it."""

import base64
import io
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, features

from ..._base.input.blocks import shelves_of
from ...measure._tally import Tally
from ...measure._zones import centres_of
from .._display import shown
from .._files.photo import Photo
from .._lettering import with_objects, write_names
from .._tints import STRENGTH, palette_of

_SIDE, _LEAST_SIDE = 1100, 640  # pixels. A detailed picture gets fewer, to fit:
_MOST_BYTES = 36_000
_TINTS_SIDE = 360
_LINE, _TEXT = 1 / 550, 1 / 32  # of the side


def thumbnail(photo: Photo, tally: Tally, white_level: float | None) -> dict[str, str]:
    """Return the layers of a photo, which may be in tiles, as data URLs by name."""
    shape = tally.labels.shape
    step = max(max(shape) // _SIDE, 1)
    pixels, mask = (x if x is None else x[::step, ::step] for x in photo[:2])
    picture = photo._replace(pixels=pixels, mask=mask).picture()
    rgb = Image.fromarray(np.ascontiguousarray(shown(photo, picture, white_level)))
    sampled = tally.classes.codes_of(_sampled(tally.labels, _size(shape, _SIDE)))
    codes, things = Image.fromarray(sampled.astype(np.int32)), None
    if tally.objects is not None:
        things = Image.fromarray(_sampled(tally.objects.image, codes.size))

    def at(side: float) -> dict[str, str]:
        size = _size(shape, side)
        under = rgb.resize(size, Image.Resampling.BOX)
        kind = "webp" if features.check("webp") else "jpeg"
        lines = _outlines(_resized(codes, size), tally)
        layer = _layer(
            lines, tally, 1, None if things is None else _resized(things, size)
        )
        photograph = _url(under, kind, quality=50, method=2)
        return {"photograph": photograph, "outlines": _url(layer, "png")}

    layers, side = at(_SIDE), min(_SIDE, max(shape))
    if (size := sum(map(len, layers.values()))) > _MOST_BYTES and side > _LEAST_SIDE:
        layers = at(max(side * (_MOST_BYTES / size) ** 0.6, _LEAST_SIDE))
    small = _resized(codes, _size(shape, _TINTS_SIDE))
    tints = _layer(small * tally.classes.counted[small], tally, STRENGTH)
    return layers | {"tints": _url(tints, "png")}


def _size(shape: tuple[int, int], side: float) -> tuple[int, int]:
    """Return the width and the height at which a picture is no longer than this."""
    scale = min(side / max(shape), 1)
    return max(round(scale * shape[1]), 1), max(round(scale * shape[0]), 1)


def _resized(codes: Image.Image, size: tuple[int, int]) -> NDArray[np.int32]:
    return np.asarray(codes.resize(size, Image.Resampling.NEAREST))


def _sampled(labels: Any, size: tuple[int, int]) -> NDArray[np.int32]:
    """Sample labels, which may give only slices."""
    rows, columns = (
        ((np.arange(few) + 0.5) * many / few).astype(int)
        for few, many in zip(size[::-1], labels.shape, strict=True)
    )
    parts = (
        labels[box.slices][rows[(rows >= box.top) & (rows < box.bottom)] - box.top]
        for box in shelves_of(labels.shape)
    )
    return np.concatenate([part[:, columns] for part in parts]).astype(np.int32)


def _outlines(codes: NDArray[np.int32], tally: Tally) -> NDArray[np.intp]:
    """Return each outline's code, and 0 elsewhere.

    A boundary is drawn for the rarer class, and just outside it, so no spot is hidden.
    """
    from scipy.ndimage import maximum_filter  # slow to import

    drawn = tally.classes.counted
    areas = np.bincount(codes.ravel(), minlength=len(drawn))
    order = np.lexsort((-areas, drawn))
    ranks = (order.argsort() * drawn).astype(np.min_scalar_type(len(order)))[codes]
    grown = maximum_filter(ranks, 2 * math.ceil(_LINE * max(codes.shape)) + 1)
    return np.where(grown > ranks, order[grown], 0)


def _layer(
    codes: NDArray[Any],
    tally: Tally,
    opacity: float,
    things: NDArray[Any] | None = None,
) -> Image.Image:
    """Return the codes in their classes' colours, with any zones and objects."""
    palette = palette_of(tally.classes)
    opacities = np.uint8(255 * opacity) * (np.arange(len(palette)) > 0)
    colours = np.column_stack([palette, opacities])
    image = Image.fromarray(colours.view(np.uint32)[codes].view(np.uint8))
    size = max(round(_TEXT * max(codes.shape)), 11)
    if things is not None:
        image = with_objects(image, things, size // 2)
    if tally.zones is not None:
        centres = centres_of(tally.zones, shape := tally.labels.shape)
        write_names(image, centres, max(codes.shape) / max(shape), size)
    has_text = tally.zones is not None or things is not None
    count = min(len(palette) + 8 * has_text, 256)
    return image.quantize(count, Image.Quantize.FASTOCTREE)


def _url(image: Image.Image, kind: str, **options: Any) -> str:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
