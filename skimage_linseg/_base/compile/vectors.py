"""Short vectors that a kernel holds in registers: a colour, or a row of a table.

numba's arrays would have to be allocated, and its tuples have no arithmetic. These
have ``+ - * /``, ``abs``, ``len`` and indexing, and the functions below. A number
takes the precision of the vector that it meets.

Each function here says in NumPy what it does, and runs so when called from Python.
``lowering.py`` has the same for numba. Most of them take plain numbers too, and
compile sooner than NumPy's own.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = Any
#: Where a vector starts in a C-contiguous array. Axes left out count as 0.
Place = Any


def _span(array: NDArray[Any], place: Place, count: int) -> tuple[Any, ...]:
    place = place if isinstance(place, tuple) else (place,)
    *row, start = (*place, 0, 0)[: array.ndim]
    return *row, slice(start, start + count)


def load(array: NDArray[Any], place: Place, count: int) -> Vector:
    """Read along the last axis. `count` is a constant, a vector's `len` or `fixed`."""
    return array[_span(array, place, count)].copy()


def load_down(array: NDArray[Any], place: Place, count: int) -> Vector:
    """Read along the first axis, as a pixel from its planes."""
    return array[:count, *np.atleast_1d(place)].copy()


def store(array: NDArray[Any], place: Place, values: Vector) -> None:
    array[_span(array, place, len(values))] = values


def add_to(array: NDArray[Any], place: Place, values: Vector) -> None:
    array[_span(array, place, len(values))] += values


def join(parts: tuple[Any, ...]) -> Vector:
    """Return numbers and vectors as one vector of doubles."""
    return np.hstack(parts, dtype=np.float64)


def total(values: Vector) -> Any:
    """Add up in order. From Python, a table is summed along its first axis."""
    return np.add.reduce(values)


def dot(u: Vector, v: Vector) -> Any:
    return np.add.reduce(u * v)


def square(values: Vector) -> Any:
    return np.add.reduce(values * values)


def multiply_add(a: Any, b: Any, c: Any) -> Any:
    """This may be rounded only once. All else is rounded as written."""
    return a * b + c


def maximum(a: Any, b: Any) -> Any:
    return np.maximum(a, b)


def minimum(a: Any, b: Any) -> Any:
    return np.minimum(a, b)


def sqrt(values: Any) -> Any:
    return np.sqrt(values)


def log(values: Any) -> Any:
    """Of positive numbers, and in a kernel only to single precision."""
    return np.log(values)


def exp(values: Any) -> Any:
    return np.exp(values)


def bits(number: Any) -> Any:
    """Return the bits of a float32. If it is not negative, they sort as it does."""
    return np.int64(np.float32(number).view(np.int32))
