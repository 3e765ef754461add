"""Remember what recent examples taught, so that a batch works through each once."""

import hashlib
import threading
from collections.abc import Callable, Hashable
from itertools import chain
from typing import Generic, TypeVar

import numpy as np

from .._input.blocks import strips_of
from .._input.forms import Picture
from .._input.markers import Marks

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """It holds those that a call needs at once, and `spare` more."""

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


def fingerprint(picture: Picture, marks: Marks) -> bytes:
    """Hashing an example takes a small part of the time of studying it."""
    form = picture.pixels.shape, picture.pixels.dtype, picture.bands, marks.shape
    digest = hashlib.sha256(repr(form).encode())
    strips = (picture.crop(box)[:2] for box in strips_of(picture.shape))
    for array in chain(*strips, (marks.starts, marks.values)):
        if array is not None:
            digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
