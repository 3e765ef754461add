"""Hold labels of any size in memory. Compressed, they take next to none."""

import uuid
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from .._input.blocks import BLOCK_SIDE, Box, Shape, split


class Packed:
    """Any part can be read, but only whole blocks written. Threads may share it."""

    def __init__(self, shape: Shape, dtype: Any) -> None:
        self.shape, self.dtype = shape, np.dtype(dtype)
        self._cells: dict[Box, bytes] = {}

    def __dask_tokenize__(self) -> str:
        return uuid.uuid4().hex  # Dask would take two empty ones for the same

    def __setitem__(self, index: tuple[slice, slice], values: NDArray[Any]) -> None:
        box = self._box(index)
        for cell in self._cells_of(box):
            part = values[cell.within(box).slices].astype(self.dtype).tobytes()
            # A copy, since the codec's own buffer may keep its full size.
            self._cells[cell] = bytes(bytearray(imagecodecs.zstd_encode(part, 1)))

    def __getitem__(self, index: tuple[slice, slice]) -> NDArray[Any]:
        box = self._box(index)
        values = np.empty(box.shape, self.dtype)
        for cell in self._cells_of(box):
            part = np.frombuffer(imagecodecs.zstd_decode(self._cells[cell]), self.dtype)
            shared = cell.overlap(box)
            own = part.reshape(cell.shape)[shared.within(cell).slices]
            values[shared.within(box).slices] = own
        return values

    def _box(self, index: tuple[slice, slice]) -> Box:
        (top, bottom, _), (left, right, _) = map(slice.indices, index, self.shape)
        return Box(top, left, bottom, right)

    def _cells_of(self, box: Box) -> list[Box]:
        top, left = (x - x % BLOCK_SIDE for x in box[:2])
        bottom, right = (x + -x % BLOCK_SIDE for x in box[2:])
        outer = Box(top, left, bottom, right).grown(0, self.shape)
        return split(outer, (BLOCK_SIDE, BLOCK_SIDE))
