"""Hand Dask the parts of an array that is not its own, without copying the whole."""

import os
import uuid
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import NDArray

from ..input.containers import in_memory


class Slices:
    """Hands out parts of an array. Given the array itself, Dask would copy it."""

    def __init__(self, array: Any) -> None:
        self._array = array
        self.shape, self.dtype, self.ndim = array.shape, array.dtype, array.ndim

    def __dask_tokenize__(self) -> str:
        return uuid.uuid4().hex  # a hash would read the whole array

    def __getitem__(self, index: Any) -> NDArray[Any]:
        return in_memory(self._array[index])


def in_chunks(slices: Slices, chunks: Any) -> Any:
    meta = np.empty((0,) * slices.ndim, slices.dtype)
    return da.from_array(
        slices, chunks, name=False, asarray=False, fancy=False, meta=meta
    )


class View:
    """A task that returns part of a NumPy array.

    To a cluster it travels as that part alone, or as a place in a mapped file.
    """

    def __init__(self, part: NDArray[Any]) -> None:
        self._part = part

    def __call__(self) -> NDArray[Any]:
        return self._part

    def __dask_tokenize__(self) -> str:
        return uuid.uuid4().hex

    def __reduce__(self) -> Any:
        whole: Any = self._part
        while isinstance(whole.base, np.ndarray):
            whole = whole.base
        name = getattr(whole, "filename", None) or ""
        # In mode "c" the file lacks what has been written, and no file holds a mask.
        on_file = name and whole.mode != "c" and not np.ma.isMaskedArray(self._part)
        if not (on_file and os.path.isfile(name)):
            return View, (self._part,)
        part = self._part
        offset = whole.offset + part.ctypes.data - whole.ctypes.data
        return _Mapped, (Path(name), part.shape, part.dtype, offset, part.strides)


class _Mapped:
    def __init__(
        self, path: Path, shape: Any, dtype: Any, offset: int, strides: Any
    ) -> None:
        self._path, self._form = path, (shape, dtype, offset, strides)

    def __call__(self) -> NDArray[Any]:
        if not self._path.is_file():
            raise FileNotFoundError(
                f"A worker cannot see the memory map's file, {self._path}. Put it on "
                "a disk that all workers share, or pass np.array(image)."
            )
        shape, dtype, offset, strides = self._form
        return np.ndarray(
            shape, dtype, np.memmap(self._path, mode="r"), offset, strides
        )
