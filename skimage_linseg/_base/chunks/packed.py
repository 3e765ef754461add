"""Hold labels of any size in memory. Compressed, they take next to none."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from ..input.blocks import BLOCK_SIDE, Box, Shape, shelves_of, split


class Packed:
    """A (rows, columns) array as compressed blocks.

    Any part can be read, but only whole blocks can be written.
    """

    def __init__(self, shape: Shape, dtype: Any) -> None:
        self.shape, self.dtype = shape, np.dtype(dtype)
        self._cells: dict[Box, bytes] = {}

    @classmethod
    def of_lazy(cls, array: Any, dtype: Any) -> "Packed":
        """Compute a Dask array. Tasks keep no state, so any scheduler will do."""
        pack = partial(cls.of_part, array.shape, dtype)
        return cls.joined(map_chunks(pack, array))

    @classmethod
    def of_part(cls, shape: Shape, dtype: Any, box: Box, values: Any) -> "Packed":
        """Return an array of this shape, of which only `box` can be read."""
        packed = cls(shape, dtype)
        packed[box.slices] = values
        return packed

    @classmethod
    def joined(cls, parts: Iterable["Packed"]) -> "Packed":
        """Put the parts of one array together."""
        whole, *others = parts
        for other in others:
            whole._cells |= other._cells
        return whole

    def part(self, box: Box) -> "Packed":
        """Return as little of the array as is needed to read `box`, for a task."""
        packed = Packed(self.shape, self.dtype)
        packed._cells = {cell: self._cells[cell] for cell in self._cells_of(box)}
        return packed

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


def as_array(image: Any, dtype: Any) -> NDArray[Any]:
    """Return the whole of a 2-D image that gives only slices."""
    array = np.empty(image.shape, dtype)
    for shelf in shelves_of(image.shape):
        array[shelf.slices] = image[shelf.slices]
    return array


def map_chunks(function: Callable[..., Any], *arrays: Any) -> list[Any]:
    """Return ``function(box, *parts)`` for each chunk of some 2-D Dask arrays.

    They are computed together, so any work that they share is done once. Each box is
    made of whole blocks.
    """
    import dask
    import dask.array as da

    rows, columns = (
        BLOCK_SIDE * -(-side // BLOCK_SIDE) for side in arrays[0].chunksize
    )
    # Optimising each array on its own could give it a copy of the shared tasks.
    chunks = (
        da.asarray(x).rechunk((rows, columns)).to_delayed(optimize_graph=False).ravel()
        for x in arrays
    )
    boxes = split(Box(0, 0, *arrays[0].shape), (rows, columns))
    tasks = [
        dask.delayed(partial(function, box))(*parts)
        for box, *parts in zip(boxes, *chunks, strict=True)
    ]
    return list(dask.compute(*tasks))
