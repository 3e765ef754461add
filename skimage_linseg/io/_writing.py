"""Encode labels and pictures."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
import tifffile
from numpy.typing import NDArray

from .._base.input.blocks import Box, split
from ._files.no_data import NO_DATA_TAG

Array = NDArray[Any]

_TILE = 256  # pixels along each side


def write_png_labels(labels: Array, file: BinaryIO) -> None:
    if labels.max() > np.iinfo(np.uint16).max:
        raise ValueError(
            f"Labels up to {labels.max():,} do not fit in a 16-bit PNG. "
            "Save them as TIFF or NPY."
        )
    write_png(labels.astype(np.uint16), file)


def write_npy_labels(labels: Array, file: BinaryIO) -> None:
    np.save(file, labels.astype(np.int32))


def write_tiff_labels(
    labels: Any, georeferencing: tuple[Any, ...], file: BinaryIO
) -> None:
    """Write 32-bit tiles, with 0 as no data. `labels` need only give slices."""
    shape = labels.shape
    tiles = (
        labels[box.slices].astype(np.int32)
        for box in split(Box(0, 0, *shape), (_TILE, _TILE))
    )
    tifffile.imwrite(
        file,
        tiles,
        shape=shape,
        dtype=np.int32,
        tile=(_TILE, _TILE),
        compression="zlib",
        bigtiff=4 * math.prod(shape) > 2**31,
        extratags=[*georeferencing, (NO_DATA_TAG, "s", 0, "0", True)],
        maxworkers=1,  # more would gather hundreds of megabytes of tiles first
    )


@contextmanager
def label_pages(file: BinaryIO, size: float) -> Iterator[Callable[..., None]]:
    """Give a function that adds a page to a TIFF of about `size` bytes unpacked."""
    # ImageJ cannot open a BigTIFF, and even speckled labels shrink to half.
    with tifffile.TiffWriter(file, bigtiff=size > 2**33) as tiff:

        def add(labels: Array, georeferencing: tuple[Any, ...]) -> None:
            tiff.write(
                labels,
                compression="zlib",
                compressionargs={"level": 1},
                metadata=None,
                extratags=[*georeferencing, (NO_DATA_TAG, "s", 0, "0", True)],
                maxworkers=1,
            )

        yield add


def write_png(pixels: Array, file: BinaryIO) -> None:
    # This takes a third of Pillow's time, for a file a tenth larger.
    options = {"level": 1, "filter": imagecodecs.PNG.FILTER.UP}
    file.write(imagecodecs.png_encode(np.ascontiguousarray(pixels), **options))
