"""Give one class one number in all the files of a batch."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._io.photo import Photo
from ..._measuring.classes import Classes
from .drawings import Drawing
from .images import Strokes

#: Returns a file's markers for a picture.
Marker = Callable[[Photo], NDArray[Any]]


def numbered(
    files: Sequence[Strokes | Drawing], names: Sequence[str], zero: bool
) -> tuple[list[Marker], Classes]:
    """Return each file's markers, and the names and paints that they came with.

    Drawn classes follow `names` if those are theirs. With `zero`, what is unmarked is
    class 1, and the others move up.
    """
    drawings = [file for file in files if isinstance(file, Drawing)]
    images = [file for file in files if isinstance(file, Strokes)]
    titles = sorted({name for drawing in drawings for name in drawing.names})
    painted = any(image.painted for image in images)
    if all(title.isdecimal() and 0 < int(title) < 2**31 - 1 for title in titles):
        numbers, mixed = (
            {title: int(title) for title in titles},
            painted and bool(titles),
        )
        titles = []
    else:
        titles = _in_order(titles, names[zero:])
        numbers, mixed = {name: n for n, name in enumerate(titles, 1)}, bool(images)
    if mixed or (painted and not all(x.painted or x.palette for x in images)):
        raise ValueError(
            "The markers are a mixture of label images, paintings or named shapes, so "
            "their classes cannot be matched. Make them all one kind."
        )
    paints = {numbers[name]: x for own in drawings for name, x in own.paints.items()}
    for image in reversed(images):
        paints |= {n: code - 1 for n, code in (image.palette or {}).items()}
    if painted:
        codes = sorted({code for image in images for code in _codes_in(image)} - {0})
        paints = {n: code - 1 for n, code in enumerate(codes, 1)}

    def markers(file: Strokes | Drawing, photo: Photo) -> NDArray[Any]:
        if isinstance(file, Drawing):
            return file.on(photo, numbers) + zero
        values = _by_colour(file, codes) if painted else file.values
        if not zero:
            return values
        values = values + np.ones((1, 1), np.int16)
        return values if file.known is None else values * file.known

    named = {1: "unmarked"} if zero and titles else {}
    named |= {numbers[title] + zero: title for title in titles}
    known = tuple(sorted({n + zero for n in numbers.values()}))
    classes = Classes(known, named, {n + zero: x for n, x in paints.items()})
    return [partial(markers, file) for file in files], classes


def _in_order(titles: list[str], names: Sequence[str]) -> list[str]:
    if sorted(names) == titles:
        return list(names)
    if any(x in titles and x != own for x, own in zip(names, titles, strict=False)):
        raise ValueError(
            f"The shapes are named {', '.join(titles)}. Give --names all of those, or "
            "new ones in that order."
        )
    return titles


def _codes_in(image: Strokes) -> list[int]:
    present = np.unique(image.values[image.values > 0]).tolist()
    return [image.palette[n] for n in present] if image.palette else list(present)


def _by_colour(image: Strokes, codes: list[int]) -> NDArray[np.int16]:
    values = image.values
    if image.palette:
        values = np.take(
            [image.palette.get(n, 0) for n in range(values.max() + 1)], values
        )
    return np.searchsorted(codes, values, "right").astype(np.int16)
