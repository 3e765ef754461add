"""Run independent pieces of work on threads, in a fixed order, and on no others."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _checks

Item = TypeVar("Item")
Result = TypeVar("Result")

# BLAS starts threads for a product of more multiplications than this.
_ONE_THREAD = 2**18


def check_workers(workers: Any) -> int:
    """Return the number of threads asked for. None and -1 mean all cores."""
    if workers is not None and not (isinstance(workers, Integral) and workers == -1):
        return _checks.integer("workers", workers, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def product(
    rows: NDArray[np.float32], matrix: NDArray[np.float32]
) -> NDArray[np.float32]:
    """Return ``rows @ matrix``, in pieces so small that it stays on this thread."""
    piece = _ONE_THREAD // (matrix.size or 1) or 1
    if len(rows) <= piece:
        return rows @ matrix
    result = np.empty((len(rows), matrix.shape[1]), np.float32)
    whole = len(rows) - len(rows) % piece
    stack = rows[:whole].reshape(-1, piece, len(matrix))
    np.matmul(stack, matrix, out=result[:whole].reshape(len(stack), piece, -1))
    np.matmul(rows[whole:], matrix, out=result[whole:])
    return result


def map_threads(
    function: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> list[Result]:
    """Return ``[function(item) for item in items]``, using `workers` threads.

    The pool lives for one call, so a forked child never inherits dead threads.
    """
    if min(workers, len(items)) <= 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)  # after Ctrl-C, drop what is queued
