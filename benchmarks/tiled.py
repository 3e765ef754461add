"""Take a large Zarr image to Zarr labels, and watch the time and the memory.

python benchmarks/tiled.py [MEGAPIXELS] [--cluster]
"""

import argparse
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import dask
import numpy as np
import psutil
import zarr
from skimage import data, transform
from tables import print_table

from skimage_linseg import linear_colour_segmentation, segment_tiled

SIDE = 2048  # of the picture that the mosaic repeats
CHUNK = 1024


def write_mosaic(path: Path, side: int) -> zarr.Array:
    picture = transform.resize(data.astronaut(), (SIDE, SIDE), preserve_range=True)
    picture += np.random.default_rng(0).normal(0, 2, picture.shape)
    picture = picture.clip(0, 255).astype(np.uint8)
    shape, chunks = (side, side, 3), (CHUNK, CHUNK, 3)
    image = zarr.open_array(path, mode="w", shape=shape, chunks=chunks, dtype="u1")
    for top in range(0, side, SIDE):
        for left in range(0, side, SIDE):
            image[top : top + SIDE, left : left + SIDE] = picture[
                : side - top, : side - left
            ]
    return image


def watch_memory(samples: list[int], done: threading.Event) -> None:
    """Sample the resident memory of this process and its children together."""
    me = psutil.Process()
    while not done.wait(0.1):
        with suppress(psutil.NoSuchProcess):
            family = [me, *me.children(recursive=True)]
            samples.append(sum(process.memory_info().rss for process in family))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("megapixels", type=float, nargs="?", default=400)
    parser.add_argument("--cluster", action="store_true", help="use two processes")
    arguments = parser.parse_args()
    side = round(1000 * arguments.megapixels**0.5)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        image = write_mosaic(Path(folder, "image.zarr"), side)
        part = image[:4096, :4096]
        linear_colour_segmentation(part[:512, :512])
        start = time.perf_counter()
        linear_colour_segmentation(part)
        in_memory = (time.perf_counter() - start) / part[..., 0].size

        if arguments.cluster:
            from distributed import Client

            local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            stack.enter_context(Client(n_workers=2, threads_per_worker=1, **local))
        else:
            stack.enter_context(dask.config.set(num_workers=2))
        samples: list[int] = []
        done = threading.Event()
        stack.callback(done.set)
        threading.Thread(target=watch_memory, args=(samples, done)).start()
        start = time.perf_counter()
        segment_tiled(image).to_zarr(Path(folder, "labels.zarr"))
        tiled = (time.perf_counter() - start) / side**2
    print_table(
        f"{arguments.megapixels:g} megapixels on two workers",
        ["Peak memory, GB", "ns/pixel", "÷ in memory, one thread"],
        [[f"{max(samples) / 1e9:.1f}", round(1e9 * tiled), f"{tiled / in_memory:.1f}"]],
    )


if __name__ == "__main__":
    main()
