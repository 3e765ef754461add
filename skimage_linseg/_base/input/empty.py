"""Find the bands that hold nothing anywhere, as satellite cubes have."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import warn
from .blocks import Box, Shape, split
from .containers import in_memory

_PART = 1024  # pixels along each side

#: Returns (rows, columns, bands) of an image, which may be lazy or masked.
Reader = Callable[[Box], Any]


def is_blank(values: Any) -> NDArray[np.bool_]:
    return np.ma.getmaskarray(values) | np.isnan(np.asarray(values))


def bands_with_data(
    read: Reader, shape: Shape, lacks: Callable[[Any], NDArray[np.bool_]] = is_blank
) -> NDArray[np.bool_]:
    """If none has any, all count. As a rule one pixel in the middle settles it."""
    row, column = shape[0] // 2, shape[1] // 2
    middle, empty = Box(row, column, row + 1, column + 1), np.array(True)
    for box in (middle, *split(Box(0, 0, *shape), (_PART, _PART))):
        empty = empty & lacks(in_memory(read(box))).all(axis=(0, 1))
        if not empty.any():
            break
    return np.asarray(~empty | empty.all())


def leave_out(bands: Iterable[int], reason: str) -> None:
    """Say so, counting from 1."""
    if numbers := [band + 1 for band in bands]:
        steps = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
        runs = ([number for _, number in run] for _, run in steps)
        spans = ",".join(f"{x[0]}-{x[-1]}" if x[1:] else str(x[0]) for x in runs)
        warn(f"Bands that {reason} are left out: {spans}, counted from 1.")
