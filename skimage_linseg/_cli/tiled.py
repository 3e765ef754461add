"""Label a photo that is read in tiles, and hold its labels until they are written."""

from collections.abc import Iterator
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from .._api.tiled import segment_tiled
from .._io.photo import Photo


def label_in_strips(
    photo: Photo, options: dict[str, Any], quiet: bool
) -> tuple[Iterator[NDArray[np.int32]], int]:
    """Return the labels and their number. Compressed, they take next to no memory."""
    import dask
    from tqdm.dask import TqdmCallback

    options, hidden = dict(options), quiet or None  # None shows a bar on a terminal
    del options["exact"]
    workers, packed, count = options.pop("workers"), [], 0
    with dask.config.set(num_workers=None if workers == -1 else workers):
        with TqdmCallback(tqdm_class=tqdm, desc="Reading", unit="task", disable=hidden):
            labels = segment_tiled(photo.pixels, **photo.form, **options)
        labels = labels.astype(np.int32)
        for row in tqdm(
            range(labels.numblocks[0]), "Labelling", unit="strip", disable=hidden
        ):
            strip = labels.blocks[row].compute()
            count = max(count, int(strip.max()))
            packed.append(imagecodecs.zstd_encode(strip.tobytes(), 1))
    strips = (np.frombuffer(imagecodecs.zstd_decode(own), np.int32) for own in packed)
    return (strip.reshape(-1, labels.shape[1]) for strip in strips), count
