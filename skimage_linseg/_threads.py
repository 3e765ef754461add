"""Run independent pieces of work on threads, in a fixed order."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import Any, TypeVar

from . import _checks

Item = TypeVar("Item")
Result = TypeVar("Result")


def check_workers(workers: Any) -> int:
    """Return the number of threads asked for. None and -1 mean all cores."""
    if workers is not None and not (isinstance(workers, Integral) and workers == -1):
        return _checks.integer("workers", workers, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
