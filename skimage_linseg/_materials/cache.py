"""Remember recent examples by their content, so that each is worked through once."""

import hashlib
import threading
from collections.abc import Callable, Hashable, Sequence
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .._base.input.blocks import strips_of
from .._base.input.forms import Picture
from .._base.input.markers import Marks
from .examples import Examples, Summary
from .prepared import PreparedImage

Value = TypeVar("Value")


class Example(NamedTuple):
    """A marked image, with its summary."""

    picture: Picture
    marks: Marks
    summary: Summary
    key: Hashable  # equal for examples whose summaries are


class _Recent(Generic[Value]):
    """An LRU cache, which holds what one call needs at once, and `spare` more."""

    def __init__(self, spare: int) -> None:
        self._spare, self._lock = spare, threading.Lock()
        self._values: dict[Hashable, Value] = {}

    def get(self, key: Hashable, make: Callable[[], Value], needed: int = 1) -> Value:
        value = self._values.get(key) or make()
        with self._lock:
            self._values.pop(key, None)
            self._values[key] = value
            while len(self._values) > needed + self._spare:
                del self._values[next(iter(self._values))]
        return value


# Neither holds an image. The summary of an RGB example takes about a megabyte.
_summaries, _models = _Recent[Summary](spare=16), _Recent[Examples](spare=4)


def example_of(
    picture: Picture, marks: Marks, white_level: float | None, workers: int, among: int
) -> Example:
    """Summarise an image, or recall that. It is one `among` so many examples."""

    def summarise() -> Summary:
        visible = marks.on(picture)
        return Summary.of(PreparedImage(picture, white_level, workers).pixels, visible)

    key = _fingerprint(picture, marks), white_level
    return Example(picture, marks, _summaries.get(key, summarise, among), key)


def model_of(examples: Sequence[Example]) -> Examples:
    """Fit a model to these examples, or recall it."""
    keys, summaries = tuple(x.key for x in examples), [x.summary for x in examples]
    return _models.get(keys, lambda: Examples(summaries))


def _fingerprint(picture: Picture, marks: Marks) -> bytes:
    """Hashing an example takes a small part of the time of working through it."""
    form = picture.pixels.shape, picture.pixels.dtype, picture.bands, marks.shape
    digest = hashlib.sha256(repr(form).encode())
    strips = (picture.crop(box)[:2] for box in strips_of(picture.shape))
    for array in chain(*strips, (marks.starts, marks.values)):
        if array is not None:
            digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
