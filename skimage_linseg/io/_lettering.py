"""Write on a picture: the names of zones, and the outlines and numbers of objects."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ..measure._objects.runs import Runs
from ..measure._objects.shapes import central_places
from ._text import printable

_MOST_ZONES, _MOST_NUMBERS = 1000, 2000
_LEAST_TEXT = 9  # pixels
_HIDDEN = 0.18  # the share of an object that its number may cover
_LINE = 1 / 1500  # of the picture's side
# Pillow's own has few letters beyond English.
_FONTS = "DejaVuSans.ttf", "Arial Unicode.ttf", "arial.ttf"


def write_names(
    image: Image.Image,
    centres: Mapping[str, tuple[float, float]],
    scale: float,
    size: int,
) -> None:
    draw = ImageDraw.Draw(image)
    style = {"anchor": "mm", "stroke_width": -(-size // 12), "stroke_fill": "black"}
    for name, (row, column) in (
        centres.items() if 1 < len(centres) <= _MOST_ZONES else ()
    ):
        place = scale * column, scale * row
        draw.text(place, printable(name)[:24], "white", font_of(size), **style)  # type: ignore[arg-type]


def with_objects(image: Image.Image, things: NDArray[Any], size: int) -> Image.Image:
    """Outline a label image's objects in white, and number them in text up to `size`.

    The picture may go on below the labels.
    """
    step, lines = max(round(_LINE * max(things.shape)), 1), np.zeros(things.shape, bool)
    for marks, own in (lines, things), (lines.T, things.T):
        marks[step:] |= own[step:] != own[:-step]
    image = image.copy()
    image.paste("white", (0, 0), Image.fromarray(lines))
    if 0 < things.max() <= _MOST_NUMBERS:
        _write_numbers(ImageDraw.Draw(image), things, size)
    return image


def _write_numbers(draw: ImageDraw.ImageDraw, things: NDArray[Any], most: int) -> None:
    """One that would hide its object goes beside it, if there is room."""
    runs, taken = (whole := Runs.of(things)).numbered(), np.zeros(things.shape, bool)
    middles = np.column_stack(np.divmod(places := central_places(runs), runs.stride))
    tables = whole.at(places), runs.areas(), middles, runs.boxes()
    for number, area, (row, column), (top, left, bottom, right) in zip(
        *(x.tolist() for x in tables), strict=True
    ):
        size = max(min(round(0.25 * area**0.5), most), _LEAST_TEXT)
        font = font_of(size)
        down, across = 2 * size // 5, round(font.getlength(str(number)) / 2)
        down, across = down + (rim := -(-size // 16)), across + rim
        spots = [(row, column)] * (4 * down * across <= _HIDDEN * area)
        spots += [(row, right + across + 1), (row, left - across - 2)]
        spots += [(top - down - 2, column), (bottom + down + 1, column)]
        for y, x in spots:
            box = np.s_[y - down : y + down, x - across : x + across]
            under = things[box]
            whole_text = under.shape == (2 * down, 2 * across)
            host = number if (y, x) == (row, column) else under.max(initial=0)
            # Beside it there must be ground, or the one thing that it lies within.
            clear = (under == host).all() and (
                host in (0, number) or things[top, left] == host
            )
            if whole_text and clear and not taken[box].any():
                taken[box] = True
                style: Any = {"stroke_width": rim, "stroke_fill": "black"}
                draw.text((x, y), str(number), "white", font, "mm", **style)
                break


@lru_cache(64)
def font_of(size: int) -> Any:
    for name in _FONTS:
        with suppress(OSError):
            return ImageFont.truetype(name, size)
    return ImageFont.load_default(size)
