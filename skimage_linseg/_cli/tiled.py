"""Label a photo that is read in tiles, and hold its labels until they are written."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from tqdm import tqdm

from .._api.options import Options
from .._api.tiled import segment_admitted
from .._input.forms import admit
from .._io.photo import Photo
from .._tiled.packed import Packed


@contextmanager
def on_dask(workers: int, doing: str, quiet: bool) -> Iterator[None]:
    """Use so many threads, and show a bar if there is a terminal."""
    import dask
    from tqdm.dask import TqdmCallback

    with (
        dask.config.set(num_workers=workers),
        TqdmCallback(tqdm_class=tqdm, desc=doing, unit="task", disable=quiet or None),
    ):
        yield


def segment_in_tiles(
    photo: Photo, options: Options, workers: int, quiet: bool
) -> tuple[Packed, int]:
    """Return the labels and their number."""
    import dask

    with on_dask(workers, "Reading", quiet):
        labels = segment_admitted(admit(photo.pixels, **photo.form), options)
    packed = Packed(labels.shape, np.int32)
    with on_dask(workers, "Labelling", quiet):
        _, count = dask.compute(
            labels.store(packed, lock=False, compute=False), labels.max()
        )
    return packed, int(count)
