"""Run independent pieces of work on threads, in a fixed order, and on no others."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import checks

Item = TypeVar("Item")
Result = TypeVar("Result")

# BLAS starts threads for a product of more multiplications than this.
# threadpoolctl takes 3 ms to find it, and would limit the whole process.
_ONE_THREAD = 2**18


def check_workers(workers: Any) -> int:
    """Return the number of threads asked for. None and -1 mean all cores."""
    if workers is not None and not (isinstance(workers, Integral) and workers == -1):
        return checks.integer("workers", workers, 1)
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


def mix(matrix: NDArray[Any], columns: NDArray[Any]) -> NDArray[np.float32]:
    """Return ``matrix @ columns`` as `product` would, for a table that lies wide."""
    matrix, columns = np.asarray(matrix, "f4"), np.asarray(columns, "f4")
    piece, count = _ONE_THREAD // (matrix.size or 1) or 1, columns.shape[1]
    if count <= piece:
        return matrix @ columns
    result = np.empty((len(matrix), count), np.float32)
    whole = count - count % piece
    stack, out = (
        x[:, :whole].reshape(len(x), -1, piece).swapaxes(0, 1)
        for x in (columns, result)
    )
    np.matmul(matrix, stack, out=out)
    np.matmul(matrix, columns[:, whole:], out=result[:, whole:])
    return result


def inner(a: NDArray[np.float32], b: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return ``a @ b.T`` likewise, for two tables that lie wide."""
    piece = _ONE_THREAD // (len(a) * len(b)) or 1
    result = a[:, :piece] @ b[:, :piece].T
    for start in range(piece, a.shape[1], piece):
        result += a[:, start : start + piece] @ b[:, start : start + piece].T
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
