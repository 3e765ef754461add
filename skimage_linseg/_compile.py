"""How the package's functions are compiled and cached."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numba.extending
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNEL_FOLDERS = ("colour", "_model", "_regions", "_merging", "_pixels", "_methods")

# Kernels allocate nothing: their Python callers do. That lets them run without
# numba's reference counting, which would otherwise dominate every inner call.
_OPTIONS: Any = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


@cache
def _fingerprint() -> str:
    """Checksum of all compiled source, and of the one switch that alters it."""
    here = Path(__file__)
    sources = [here]
    for folder in _KERNEL_FOLDERS:
        sources += sorted((here.parent / folder).rglob("*.py"))
    checksum = int(bool(numba.config.BOUNDSCHECK))  # type: ignore[attr-defined]
    for source in sources:
        checksum = zlib.crc32(source.read_bytes(), checksum)
    return f"{checksum:08x}"


def kernel(function: Function) -> Function:
    """Compile at the first call, and cache on disk where that is possible."""
    # numba names a cache file after the function, and checks it against that
    # function's own file only. The suffix makes it notice a changed callee too.
    function.__qualname__ += f"_{_fingerprint()}"
    try:
        compiled: Any = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder is writable
        compiled = numba.njit(**_OPTIONS)(function)
    return compiled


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
        return formulas[first.instance_class]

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
