"""What the command costs on a video, a stack and a mosaic.

python benchmarks/measuring.py FOLDER [TABLE ...]

It makes its files in FOLDER, which needs 2 GB, and deletes them again.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import av
import numpy as np
import psutil
import tifffile
from PIL import Image
from scenes import Array
from skimage import data
from tables import Run, print_table, run_tables, seconds

from skimage_linseg import find_materials

_FLAGS = "--example", "e.png", "m.png", "--table", "--quiet", "--force"


@contextmanager
def marked_section(run: Run) -> Iterator[tuple[Array, Array]]:
    image, markers = data.immunohistochemistry(), np.zeros((512, 512), np.uint8)
    markers[300:306, 150:250], markers[120:126, 40:140] = 1, 2
    with tempfile.TemporaryDirectory(dir=run.data) as folder, chdir(folder):
        Image.fromarray(image).save("e.png")
        Image.fromarray(markers).save("m.png")
        yield image, markers


def peak_and_seconds(*arguments: str) -> tuple[int, float]:
    """Run the command in a process of its own, and sample its resident memory."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "skimage_linseg", *arguments])
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return peak, time.perf_counter() - start


def film(name: str, frames: list[Array]) -> None:
    if name.endswith(".tif"):
        shape = len(frames), *frames[0].shape
        tifffile.imwrite(name, iter(frames), shape=shape, dtype="u1", photometric="rgb")
        return
    with av.open(name, "w") as container:
        stream = container.add_stream("libx264", 25)
        stream.height, stream.width = frames[0].shape[:2]
        for frame in frames:
            container.mux(
                stream.encode(av.VideoFrame.from_ndarray(frame, format="rgb24"))
            )
        container.mux(stream.encode())


def sequences(run: Run) -> None:
    rows = []
    with marked_section(run) as (image, markers):
        count, flags = 2 if run.tiny else 60, (*_FLAGS, "--workers", "1")
        frames = [np.roll(image, 2 * step, axis=1) for step in range(count)]

        def in_python() -> None:
            for frame in frames:
                find_materials(frame, examples=[(image, markers)], return_doubt=True)

        for name in run.some(["a.mp4", "a.tif"]):
            film(name, frames)
            film(f"long-{name}", 10 * frames)
            short, long = (
                np.median([peak_and_seconds(x, *flags) for _ in run.some(range(3))], 0)
                for x in (name, f"long-{name}")
            )
            each = (long[1] - short[1]) / 9 / seconds(in_python, repeats=3)
            rows.append([name, f"{each:.2f}", f"{long[0] / short[0]:.2f}"])
    headers = "File", "Time over find_materials'", "Peak memory at ten times the length"
    print_table("Frames of a quarter of a megapixel", headers, rows)


def mosaic(run: Run) -> None:
    side, rows = 1024 if run.tiny else 20_000, []
    with marked_section(run) as (image, markers):
        tiles = (image for _ in range((-(-side // 512)) ** 2))
        tifffile.imwrite(
            "a.tif", tiles, shape=(side, side, 3), dtype="u1", tile=(512, 512)
        )
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * 0.9
        rings = ((square + place) * side / 20 for place in np.ndindex(20, 20))
        plots = [{"type": "Polygon", "coordinates": [x.tolist()]} for x in rings]
        Path("plots.json").write_text(json.dumps(plots))
        part, examples = (
            np.tile(image, (2 if run.tiny else 8,) * 2 + (1,)),
            [(image, markers)],
        )
        whole = seconds(lambda: find_materials(part, examples=examples), repeats=3)
        for zones in run.some(["plots.json", "pieces"]):
            flags = "--tiled", "--zones", zones, "--ground", "1", "--workers", "2"
            peak, taken = peak_and_seconds("a.tif", *_FLAGS, *flags)
            ratio = taken / side**2 / (whole / part[..., 0].size)
            rows.append([zones, f"{peak / 1e9:.1f}", f"{ratio:.1f}"])
    headers = "Zones", "Peak memory, GB", "Time over find_materials' on one thread"
    print_table(f"{side**2 / 1e6:.0f} megapixels on two threads", headers, rows)


if __name__ == "__main__":
    run_tables(__doc__, [sequences, mosaic])
