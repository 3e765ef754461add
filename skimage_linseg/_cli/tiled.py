"""Label a photo that is read in tiles, and hold its labels until they are written."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from tqdm import tqdm

from .._api.tiled import segment_tiled
from .._io.photo import Photo
from .._tiled.packed import Packed


@contextmanager
def on_dask(workers: int, doing: str, quiet: bool) -> Iterator[None]:
    """Use so many threads, and show a bar if there is a terminal."""
    import dask
    from tqdm.dask import TqdmCallback

    with (
        dask.config.set(num_workers=None if workers == -1 else workers),
        TqdmCallback(tqdm_class=tqdm, desc=doing, unit="task", disable=quiet or None),
    ):
        yield


def segment_in_tiles(
    photo: Photo, options: dict[str, Any], quiet: bool
) -> tuple[Packed, int]:
    """Return the labels and their number."""
    import dask

    options = {name: value for name, value in options.items() if name != "exact"}
    workers = options.pop("workers")
    with on_dask(workers, "Reading", quiet):
        labels = segment_tiled(photo.pixels, **photo.form, **options)
    packed = Packed(labels.shape, np.int32)
    with on_dask(workers, "Labelling", quiet):
        _, count = dask.compute(
            labels.store(packed, lock=False, compute=False), labels.max()
        )
    return packed, int(count)
