"""Help for the processor's cache.

Greedy merging from single pixels jumps about in hundreds of megabytes, and
spends most of its time waiting for them.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

_CACHE_LINE = 64  # bytes


def aligned_zeros(count: int, dtype: np.dtype[Any], skip: int = 0) -> NDArray[Any]:
    """Return zeros whose element `skip` starts a cache line."""
    memory = np.zeros(count * dtype.itemsize + _CACHE_LINE, np.uint8)
    start = -(memory.ctypes.data + skip * dtype.itemsize) % _CACHE_LINE
    return memory[start : start + count * dtype.itemsize].view(dtype)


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
    """In a kernel, start to load a record that will soon be needed."""


@overload(prefetch, inline="always", strict=False)
def _(record: Any) -> Any:
    return lambda record: _hint(record)
