"""How the package's functions are compiled and cached."""

import functools
import gc
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import resources
from importlib.resources.abc import Traversable
from typing import Any, TypeVar

import numba
import numba.extending
import numpy as np
from numba.core import event

from .lowering import fixed

__all__ = ["fixed", "formula", "formula_by_type", "kernel", "on_first_compilation"]

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNEL_SOURCES = (
    "_base/compile",
    "_base/colour",
    "_base/unet.py",
    "_segment",
    "_highlights",
    "_materials",
    "measure/_objects",
)
# Docstrings and comments, as ruff lays them out. To parse would slow every start.
_PROSE = re.compile(rb'"""[^"]*(?:"(?!"")[^"]*)*"""|#:? .*')
_CONFIG: Any = numba.config

_PLAIN: Any = {"nogil": True, "error_model": "numpy"}
try:
    from . import pipeline

    _OPTIONS = _PLAIN | pipeline.options()
except Exception:  # numba has changed inside, and its own compiler will do
    _OPTIONS = _PLAIN


def _checksum(entry: Traversable, checksum: int) -> int:
    if entry.name.endswith(".py"):
        lines = _PROSE.sub(b"\n", entry.read_bytes()).splitlines()
        return zlib.crc32(b"\n".join(filter(None, map(bytes.rstrip, lines))), checksum)
    if entry.is_dir() and entry.name != "__pycache__":
        for child in sorted(entry.iterdir(), key=lambda child: child.name):
            checksum = _checksum(child, checksum)
    return checksum


@functools.cache
def _fingerprint() -> str:
    """Checksum of the compiled code without its prose, and of what alters it."""
    checksum = 2 * (_OPTIONS is _PLAIN) + bool(_CONFIG.BOUNDSCHECK)
    root = resources.files(__name__.partition(".")[0])
    for name in _KERNEL_SOURCES:
        checksum = _checksum(root / name, checksum)
    return f"{checksum:08x}"


def kernel(function: Function) -> Function:
    """Compile at the first call, and cache on disk where that is possible."""
    if _CONFIG.DISABLE_JIT:
        return _as_quiet_as_compiled(function)
    # numba names a cache file after the function, and checks it against that
    # function's own file only. The suffix makes it notice a changed callee too.
    function.__qualname__ += f"_{_fingerprint()}"
    compiled: Any = _cached(function)
    with suppress(AttributeError):
        compiled.compile = _collector_paused()(compiled.compile)
    return compiled


def _cached(function: Any) -> Any:
    """Use our own cache, or else numba's, or else none."""
    if _OPTIONS is not _PLAIN:
        with suppress(Exception):
            from .cache import keep_on_disk

            return keep_on_disk(numba.njit(**_OPTIONS)(function))
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is nowhere to write
        return numba.njit(**_OPTIONS)(function)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes millions of objects, which the collector would visit in vain."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _as_quiet_as_compiled(function: Any) -> Any:
    @functools.wraps(function)
    def quiet(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):  # hashes overflow on purpose
            return function(*arguments)

    return quiet


def formula(function: Function) -> Function:
    """Compile a function into the kernels that call it.

    It has no entry point of its own, which saves compile time. Called from
    Python, it runs as plain Python.
    """
    return numba.extending.register_jitable(**_OPTIONS)(function)


def formula_by_type(formulas: dict[type, Any]) -> Callable[..., Any]:
    """Return a formula that calls one of several, by its first argument's class.

    The choice is made when a kernel is compiled, so it compiles only that one.
    """

    def chosen(first: Any, *others: Any) -> Any:
        return formulas[type(first)](first, *others)

    @numba.extending.overload(chosen, jit_options=_OPTIONS, strict=False)
    def _(first: Any, *others: Any) -> Any:
        plain = np.ndarray if isinstance(first, numba.types.Array) else tuple
        return formulas[getattr(first, "instance_class", plain)]

    return chosen


@contextmanager
def on_first_compilation(action: Callable[[], object]) -> Iterator[None]:
    """Within this context, call `action` once if anything is not in the cache."""
    pending = [action]

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
