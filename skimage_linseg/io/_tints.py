"""Pictures of classes: each in its own colour, with a legend and the zones' names."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from .._base.chunks.packed import as_array
from .._base.input.blocks import strips_of
from .._materials.classes import Classes, as_rgb
from ..measure._tally import Tally
from ..measure._zones import centres_of
from ._lettering import font_of, with_objects, write_names
from ._text import printable

#: How much of a pixel's colour is its class's.
STRENGTH = 0.45
_TEXT, _LEAST_TEXT = 1 / 45, 11  # of the picture's side, and in pixels
_MOST_ENTRIES = 24


def tinted(rgb: NDArray[np.uint8], tally: Tally) -> NDArray[np.uint8]:
    """Return a picture with its classes tinted, and a legend below it."""
    (height, width), classes = rgb.shape[:2], tally.classes
    size = max(round(_TEXT * min(width, 2 * height)), _LEAST_TEXT)
    legend, weight = _legend(classes, width, size), round(256 * STRENGTH)
    result = np.concatenate([rgb, legend])
    shares = weight * palette_of(classes).astype(np.uint16)
    for strip in strips_of((height, width)):
        codes = classes.codes_of(tally.labels[strip.slices])
        own = rgb[strip.slices].astype(np.uint16) * (256 - weight)
        result[strip.slices] = own + shares.take(codes, axis=0) >> 8
    if tally.zones is None and tally.objects is None:
        return result
    image = Image.fromarray(result)
    if tally.objects is not None:
        things = as_array(tally.objects.image, np.int32)
        image = with_objects(image, things, 2 * size // 3)
    if tally.zones is not None:
        write_names(image, centres_of(tally.zones, (height, width)), 1, size)
    return np.asarray(image)


def palette_of(classes: Classes) -> NDArray[np.uint8]:
    """Return a colour for each code."""
    return np.array([as_rgb(x) for x in (0, *classes.tints.values())], np.uint8)


def _legend(classes: Classes, width: int, size: int) -> NDArray[np.uint8]:
    font, line, entries = font_of(size), round(1.6 * size), []
    left, top = (gap := size // 3), gap
    for number in classes.numbers[:_MOST_ENTRIES]:
        text = printable(f"{number} {classes.names.get(number, '')}").strip()[:60]
        length = line + round(font.getlength(text))
        if left > gap and left + length > width:
            left, top = gap, top + line
        entries.append((left, top, text, as_rgb(classes.tints[number])))
        left += length + size
    image = Image.new("RGB", (width, top + line), "white")
    draw = ImageDraw.Draw(image)
    for left, top, text, colour in entries:
        draw.rectangle((left, top, left + size, top + size), colour, "black")
        draw.text((left + line, top + size // 2), text, "black", font, "lm")
    return np.asarray(image)
