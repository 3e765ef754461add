"""Cut a chunked image into tiles made of whole blocks, each read with a halo."""

import uuid
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from numpy.typing import NDArray

from ..input.blocks import Box, Shape, block_shape, split
from ..input.forms import Admitted, Picture, channels_last
from .stored import Slices, View, in_chunks

_LARGEST_TILE = 2048  # pixels along each side, unless one block is longer
_PLAIN_CHUNK = 1024  # for an array that has no chunks of its own


class Tile(NamedTuple):
    """What one task works on."""

    picture: Picture  # the pixels within `extent`
    extent: Box
    box: Box  # the extent less the halo
    blocks: list[Box]


class Tiles:
    """An image and its mask on a regular grid of tiles, each made of whole blocks."""

    def __init__(self, admitted: Admitted, block: Shape | None = None) -> None:
        self._admitted, self.shape = admitted, admitted.shape
        self._block = block or block_shape(self.shape)
        self.dtype = admitted.image.dtype
        image = _as_dask(admitted.image, admitted.band_axis)
        chunks = channels_last(image, admitted.band_axis).chunksize[:2]
        self._arrays = [_with_bands_last(admitted.image, admitted.band_axis)]
        if admitted.mask is not None:
            self._arrays.append(_with_bands_last(admitted.mask, None))
        rows, columns = (
            side * max(round(min(chunk, _LARGEST_TILE) / side), 1)
            for chunk, side in zip(chunks, self._block, strict=True)
        )
        self._tile_shape = rows, columns
        self._chunks = da.core.normalize_chunks(self._tile_shape, self.shape)
        self._grid = len(self._chunks[0]), len(self._chunks[1])
        self._blocks = [
            split(box, self._block)
            for box in split(Box(0, 0, *self.shape), self._tile_shape)
        ]

    def of_blocks(self, block: Shape) -> "Tiles":
        return Tiles(self._admitted, block)

    def gather(self, function: Callable[[Tile, Box], Any], halo: int) -> list[Any]:
        """Compute one result for each block. Return them in raster order."""
        results = self._map(partial(_boxed, function), halo, None, (1, 1), object)
        by_block = {
            block: result
            for blocks, found in zip(self._blocks, results.compute().flat, strict=True)
            for block, result in zip(blocks, found, strict=True)
        }
        return [by_block[block] for block in sorted(by_block)]

    @property
    def blocks(self) -> list[Box]:
        """All the blocks, in raster order."""
        return sorted(block for blocks in self._blocks for block in blocks)

    def paint(
        self,
        function: Callable[[Tile, Box, Any], Any],
        halo: int,
        values: list[Any],
        dtype: Any = np.int64,
    ) -> Any:
        """Return a lazy label image, given a value for each block in raster order."""
        by_block = dict(zip(self.blocks, values, strict=True))
        table = np.empty(self._grid, object)
        for index, blocks in zip(np.ndindex(self._grid), self._blocks, strict=True):
            table[index] = [by_block[block] for block in blocks]
        shares = da.from_array(table[..., np.newaxis], chunks=1, name=False)
        return self._map(
            partial(_painted, function, dtype), halo, shares, self._chunks, dtype
        )

    def _map(
        self, function: Any, halo: int, shares: Any, chunks: Any, dtype: Any
    ) -> Any:
        image, *mask = (self._with_halo(array, halo) for array in self._arrays)
        form = self._admitted._replace(image=None, mask=None)
        return da.map_blocks(
            partial(_run, function, form, self._tile_shape, self._block, halo),
            image,
            mask[0] if mask else None,
            shares,
            chunks=chunks,
            drop_axis=2,
            dtype=dtype,
            meta=np.empty((0, 0), dtype),
        )

    def _with_halo(self, array: Any, halo: int) -> Any:
        if isinstance(array, np.ndarray):  # views, where Dask's overlap would copy
            name = f"view-{uuid.uuid4().hex}"
            tasks = {}
            for place in np.ndindex(self._grid):
                extent = _tile_at(place, self._tile_shape).grown(halo, self.shape)
                tasks[name, *place, 0] = (View(array[extent.slices]),)
            chunks = (*self._chunks, (array.shape[-1],))
            return da.Array(tasks, name, chunks, meta=np.empty((0, 0, 0), array.dtype))
        if halo == 0:
            return array.rechunk((*self._chunks, -1), method="tasks")
        # Dask would shift the grid around a last tile that is thinner than the halo.
        padded = da.pad(array, ((0, halo), (0, halo), (0, 0)))
        grown = [(*sizes[:-1], sizes[-1] + halo) for sizes in self._chunks]
        depth = {0: halo, 1: halo, 2: 0}
        return da.overlap.overlap(
            padded.rechunk((*grown, -1), method="tasks"), depth, "none"
        )


def _tile_at(place: tuple[int, ...], tile_shape: Shape) -> Box:
    top, left = place[0] * tile_shape[0], place[1] * tile_shape[1]
    return Box(top, left, top + tile_shape[0], left + tile_shape[1])


def _run(
    function: Any,
    form: Admitted,
    tile_shape: Shape,
    block: Shape,
    halo: int,
    pixels: NDArray[Any],
    mask: NDArray[Any] | None,
    share: NDArray[np.object_] | None,
    block_id: Any = None,
) -> Any:
    shape = form.shape
    box = _tile_at(block_id, tile_shape).grown(0, shape)
    extent = box.grown(halo, shape)
    unpadded = extent.within(extent).slices
    picture = form.picture(
        pixels[unpadded], None if mask is None else mask[*unpadded, 0]
    )
    tile = Tile(picture, extent, box, split(box, block))
    return function(tile) if share is None else function(tile, share.item())


def _boxed(function: Callable[[Tile, Box], Any], tile: Tile) -> NDArray[np.object_]:
    box = np.empty((1, 1), object)
    box[0, 0] = [function(tile, block) for block in tile.blocks]
    return box


def _painted(
    function: Callable[[Tile, Box, Any], Any], dtype: Any, tile: Tile, values: list[Any]
) -> NDArray[Any]:
    image = np.empty(tile.box.shape, dtype)
    for block, value in zip(tile.blocks, values, strict=True):
        image[block.within(tile.box).slices] = function(tile, block, value)
    return image


def _with_bands_last(array: Any, band_axis: int | None) -> Any:
    known = array if isinstance(array, np.ndarray) else _as_dask(array, band_axis)
    return channels_last(known, band_axis)


def _as_dask(array: Any, band_axis: int | None) -> Any:
    if isinstance(array, da.Array):
        return array
    stored = getattr(array, "chunks", None) or [_PLAIN_CHUNK] * array.ndim
    # Whole stored chunks, but not so small that tasks outnumber the pixels' work.
    chunks = [size * max(_PLAIN_CHUNK // 2 // size, 1) for size in stored]
    if band_axis is not None:
        chunks[band_axis] = -1
    return in_chunks(Slices(array), tuple(chunks))
