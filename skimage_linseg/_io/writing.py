"""Write results, and put them on disk whole or not at all."""

import codecs
import csv
import math
import os
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
import tifffile
from numpy.typing import NDArray

from .._input.blocks import Box, split
from .no_data import NO_DATA_TAG

Array = NDArray[Any]
Writer = Callable[[BinaryIO], object]

_TILE = 256  # pixels along each side


def write_png_labels(labels: Array, file: BinaryIO) -> None:
    if labels.max() > np.iinfo(np.uint16).max:
        raise ValueError(
            f"Labels up to {labels.max():,} do not fit in a 16-bit PNG. "
            "Use --format tiff or --format npy."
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


def write_table(table: dict[str, list[Any]], file: BinaryIO) -> None:
    """Write columns that are all ASCII."""
    write_rows([list(table), *zip(*table.values(), strict=True)], True, file)


def write_rows(rows: Iterable[Iterable[Any]], plain: bool, file: BinaryIO) -> None:
    """Write CSV. `plain` says that it is all ASCII."""
    # Without the mark at its start, Excel takes UTF-8 for a code page.
    stream = codecs.getwriter("ascii" if plain else "utf-8-sig")(file)
    csv.writer(stream).writerows(rows)


def write_all(writers: dict[Path, Writer], replace: bool) -> None:
    """Write files of one folder under temporary names, and then rename them together.

    Another run's files therefore come wholly before these, or wholly after.
    """
    drafts = {path: path.with_name(f".{secrets.token_hex(8)}.part") for path in writers}
    try:
        for path, draft in drafts.items():
            with draft.open("xb") as file:
                writers[path](file)
                file.flush()
                os.fsync(file.fileno())
        with _turn_in(next(iter(drafts)).parent):
            for path in drafts:
                if not replace and os.path.lexists(path):
                    raise ValueError(f"{path} exists. Pass --force to replace it.")
            for path, draft in drafts.items():
                draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


@contextmanager
def _turn_in(folder: Path) -> Iterator[None]:
    """Keep other runs waiting, where the file system can lock a folder."""
    handle = None
    try:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        if handle is not None:
            os.close(handle)
