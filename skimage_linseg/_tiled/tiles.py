"""Cut a chunked image into tiles made of whole blocks, each read with a halo."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box, Shape, block_shape, split
from .._input.forms import (
    Picture,
    as_picture,
    channels_last,
    check_layout,
    check_mask_layout,
)

_MOST_BLOCKS = 8  # along each side of a tile


class Tile(NamedTuple):
    """What one task works on."""

    picture: Picture  # the pixels within `extent`
    extent: Box
    box: Box  # the extent less the halo
    blocks: list[Box]


class Tiles:
    """An image and its mask on a regular grid of tiles."""

    def __init__(self, array: Any, mask: Any, channel_axis: int | None) -> None:
        image = _as_dask(array, "image")
        self.shape = check_layout(image.shape, image.dtype, channel_axis)
        self.dtype = image.dtype
        self._arrays = [channels_last(image, channel_axis)]
        if mask is not None:
            mask = _as_dask(mask, "mask")
            check_mask_layout(mask, self.shape)
            self._arrays.append(mask[..., np.newaxis])
        rows, columns = (
            block * min(max(round(chunk / block), 1), _MOST_BLOCKS)
            for chunk, block in zip(
                self._arrays[0].chunksize[:2], block_shape(self.shape), strict=True
            )
        )
        self._tile_shape = rows, columns
        self._chunks = da.core.normalize_chunks(self._tile_shape, self.shape)
        self._grid = len(self._chunks[0]), len(self._chunks[1])
        self._blocks = [
            split(box, block_shape(self.shape))
            for box in split(Box(0, 0, *self.shape), self._tile_shape)
        ]

    def gather(self, function: Callable[[Tile, Box], Any], halo: int) -> list[Any]:
        """Compute one result for each block. Return them in raster order."""
        results = self._map(partial(_boxed, function), halo, None, (1, 1), object)
        by_block = {
            block: result
            for blocks, found in zip(self._blocks, results.compute().flat, strict=True)
            for block, result in zip(blocks, found, strict=True)
        }
        return [by_block[block] for block in sorted(by_block)]

    def paint(
        self, function: Callable[[Tile, Box, Any], Any], halo: int, values: list[Any]
    ) -> Any:
        """Return a lazy label image, given a value for each block in raster order."""
        in_order = sorted(block for blocks in self._blocks for block in blocks)
        by_block = dict(zip(in_order, values, strict=True))
        table = np.empty(self._grid, object)
        for index, blocks in zip(np.ndindex(self._grid), self._blocks, strict=True):
            table[index] = [by_block[block] for block in blocks]
        shares = da.from_array(table[..., np.newaxis], chunks=1, name=False)
        return self._map(
            partial(_painted, function), halo, shares, self._chunks, np.int64
        )

    def _map(
        self, function: Any, halo: int, shares: Any, chunks: Any, dtype: Any
    ) -> Any:
        image, *mask = (self._with_halo(array, halo) for array in self._arrays)
        return da.map_blocks(
            partial(_run, function, self.shape, self._tile_shape, halo),
            image,
            mask[0] if mask else None,
            shares,
            chunks=chunks,
            drop_axis=2,
            dtype=dtype,
            meta=np.empty((0, 0), dtype),
        )

    def _with_halo(self, array: Any, halo: int) -> Any:
        if halo == 0:
            return array.rechunk((*self._chunks, -1), method="tasks")
        # Dask would shift the grid around a last tile that is thinner than the halo.
        padded = da.pad(array, ((0, halo), (0, halo), (0, 0)))
        chunks = [(*sizes[:-1], sizes[-1] + halo) for sizes in self._chunks]
        depth = {0: halo, 1: halo, 2: 0}
        return da.overlap.overlap(
            padded.rechunk((*chunks, -1), method="tasks"), depth, "none"
        )


def _run(
    function: Any,
    shape: Shape,
    tile_shape: Shape,
    halo: int,
    pixels: NDArray[Any],
    mask: NDArray[Any] | None,
    share: NDArray[np.object_] | None,
    block_id: Any = None,
) -> Any:
    top, left = block_id[0] * tile_shape[0], block_id[1] * tile_shape[1]
    box = Box(top, left, top + tile_shape[0], left + tile_shape[1]).grown(0, shape)
    extent = box.grown(halo, shape)
    unpadded = extent.within(extent).slices
    picture = as_picture(pixels[unpadded], None if mask is None else mask[*unpadded, 0])
    tile = Tile(picture, extent, box, split(box, block_shape(shape)))
    return function(tile) if share is None else function(tile, share.item())


def _boxed(function: Callable[[Tile, Box], Any], tile: Tile) -> NDArray[np.object_]:
    box = np.empty((1, 1), object)
    box[0, 0] = [function(tile, block) for block in tile.blocks]
    return box


def _painted(
    function: Callable[[Tile, Box, Any], Any], tile: Tile, values: list[Any]
) -> NDArray[np.int64]:
    image = np.empty(tile.box.shape, np.int64)
    for block, value in zip(tile.blocks, values, strict=True):
        image[block.within(tile.box).slices] = function(tile, block, value)
    return image


def _as_dask(array: Any, name: str) -> Any:
    if isinstance(array, str) or hasattr(array, "__fspath__"):
        raise TypeError(
            f"The {name} must be an array, not a path. Open it with zarr.open_array."
        )
    if not hasattr(array, "dtype"):
        array = np.asarray(array)
    if np.isnan(array.shape).any():
        raise ValueError(
            f"The {name}'s chunk sizes are unknown. Call its compute_chunk_sizes()."
        )
    if isinstance(array, da.Array):
        return array
    chunks = getattr(array, "chunks", None) or 1024
    return da.from_array(array, chunks=chunks, name=False, asarray=False)
