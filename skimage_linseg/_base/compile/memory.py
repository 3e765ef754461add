"""Help for the processor's cache."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload
from numpy.typing import DTypeLike, NDArray

_CACHE_LINE = 64  # bytes


def aligned_zeros(
    shape: tuple[int, ...], dtype: DTypeLike, skip: int = 0
) -> NDArray[Any]:
    """Return zeros whose element `skip` starts a cache line."""
    size = np.dtype(dtype).itemsize
    memory = np.zeros(math.prod(shape) * size + _CACHE_LINE, np.uint8)
    start = -(memory.ctypes.data + skip * size) % _CACHE_LINE
    return np.ndarray(shape, dtype, memory, start)


def _prefetch(_: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(arguments[0], cgutils.voidptr_t)
        for_reading, keep_near, as_data = (cgutils.int32_t(n) for n in (0, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, for_reading, keep_near, as_data])

    return types.void(record), generate


_hint: Any = intrinsic(_prefetch)


def prefetch(record: Any) -> None:
    """In a kernel, start to load a record that will soon be needed.

    Greedy merging from single pixels jumps about in hundreds of megabytes, and spends
    most of its time waiting for them.
    """


@overload(prefetch, inline="always", strict=False)
def _(record: Any) -> Any:
    return lambda record: _hint(record)
