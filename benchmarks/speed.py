"""Time the whole call beside its peers, in turns, in one run.

    python benchmarks/speed.py DATA [TABLE ...]

DATA holds ``colorseg``. Only ratios carry over from one run to another.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
import tracemalloc
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import higra
import numba
import numpy as np
from scenes import PAPER_SETTINGS, Array, photographs
from skimage import color, data, segmentation
from tables import print_table, run_tables

from skimage_linseg import _pixel_stage, _segmentation, merge_hierarchy
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.colour import _homography, _smoothing, _space
from skimage_linseg.evaluation import read_dataset


def seconds(function: Callable[..., Any], *arguments: Any, repeats: int = 1) -> float:
    """Return the median time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def per_pixel(time_taken: float, *images: Array) -> int:
    return round(1e9 * time_taken / sum(image[..., 0].size for image in images))


def mosaic(megapixels: float) -> Array:
    """Return a large picture with the detail of a photograph in every pixel."""
    side = round(1000 * megapixels**0.5)
    return np.pad(data.astronaut(), ((0, side), (0, side), (0, 0)), "symmetric")[
        :side, :side
    ].copy()


def ward(image: Array) -> None:
    grid = higra.get_4_adjacency_graph(image.shape[:2])
    higra.binary_partition_tree_ward_linkage(grid, color.rgb2lab(image).reshape(-1, 3))


def peers(folder: Path) -> None:
    scenes = read_dataset(folder / "colorseg")
    groups = {
        "scenes": [(scene.image, PAPER_SETTINGS[scene.subset]) for scene in scenes],
        "photographs": [
            (image, {"method": "paper"}) for image in photographs().values()
        ],
    }
    methods: dict[str, Callable[[Array, Any], Any]] = {
        "Default": lambda image, _: segment(image),
        "Paper": lambda image, setting: segment(image, **setting),
        "Paper, exact": lambda image, setting: segment(image, exact=True, **setting),
        "slic": lambda image, _: segmentation.slic(image),
        "felzenszwalb": lambda image, _: segmentation.felzenszwalb(image),
        "quickshift": lambda image, _: segmentation.quickshift(image),
        "Higra's Ward": lambda image, _: ward(image),
    }
    # These take minutes on the scenes, so they run on the photographs alone.
    slow = ("quickshift", "Higra's Ward")
    rows: dict[str, list[Any]] = {name: [name] for name in methods}
    for method in methods.values():
        method(data.coffee()[:60, :60], {"method": "paper"})
    for group, cases in groups.items():
        times: Counter[str] = Counter()
        for case in cases:
            for name, method in methods.items():
                if group == "photographs" or name not in slow:
                    times[name] += seconds(
                        method, *case, repeats=3 if name == "Default" else 1
                    )
        for name, row in rows.items():
            cost = per_pixel(times[name], *(image for image, _ in cases))
            row += (
                [cost, f"{times[name] / times['Default']:.1f}"] if cost else ["-", "-"]
            )
    headers = [
        "Method",
        "Scenes, ns/pixel",
        "÷ default",
        "Photographs, ns/pixel",
        "÷ default",
    ]
    print_table("Warm, on one thread", headers, list(rows.values()))


def stages(folder: Path) -> None:
    spent: Counter[str] = Counter()

    def timed(name: str, function: Any, *arguments: Any) -> Any:
        start = time.perf_counter()
        result = function(*arguments)
        spent[name] += time.perf_counter() - start
        return result

    places = {
        "Levels": (_segmentation, "survey"),
        "Filter": (_space, "smooth"),
        "Homography": (_space, "project_planes"),
        "Merging in blocks": (_pixel_stage, "make_patch"),
        "Merging across blocks": (_pixel_stage, "merge_patches"),
        "Graph and passes": (_segmentation, "find_segments"),
    }
    images = [scene.image for scene in read_dataset(folder / "colorseg")]
    segment(images[0])
    with ExitStack() as stack:
        for name, (module, attribute) in places.items():
            wrapper = partial(timed, name, getattr(module, attribute))
            stack.enter_context(mock.patch.object(module, attribute, wrapper))
        total = sum(seconds(segment, image) for image in images)
    spent["Converting and labelling"] = total - spent.total()
    rows = [[name, f"{part / total:.0%}"] for name, part in spent.items()]
    print_table("The default call on the scenes", ["Stage", "Share"], rows)

    for kernel in (_smoothing._filter_rows, _homography.project_planes):
        fresh = numba.njit(error_model="numpy")(
            kernel.py_func
        )  # a cached one has no IR
        fresh.compile(kernel.signatures[0])
        code = fresh.inspect_llvm(fresh.signatures[0])
        lanes = max(map(int, re.findall(r"fdiv <(\d+) x", code)), default=1)
        print(f"{kernel.__name__} works on {lanes} pixels at once")


def scaling(_: Path) -> None:
    rows = []
    segment(data.coffee())
    for megapixels in (1, 12, 24):
        image = mosaic(megapixels)
        one, two = (
            seconds(partial(segment, workers=n), image, repeats=3) for n in (1, 2)
        )
        tracemalloc.start()  # kernels allocate nothing, so this sees all
        segment(image)
        peak = tracemalloc.get_traced_memory()[1] / image[..., 0].size
        tracemalloc.stop()
        rows.append(
            [megapixels, per_pixel(one, image), f"{one / two:.2f}", round(peak)]
        )
    headers = ["Megapixels", "ns/pixel", "Gain from 2 workers", "Peak bytes/pixel"]
    print_table("The default call by size", headers, rows)

    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.perf_counter()
    try:
        timer.start()
        segment(image, workers=2)
    except KeyboardInterrupt:
        print(f"Ctrl-C takes {time.perf_counter() - start - 0.5:.2f} s")
    cut = seconds(merge_hierarchy(mosaic(1)).cut, 20, repeats=9)
    print(f"A cut of a 1-megapixel hierarchy takes {1000 * cut:.1f} ms")


def awkward_images(side: int) -> dict[str, Array]:
    rng = np.random.default_rng(0)
    y, x = np.indices((side, side, 3))[:2]
    dots = np.full((side, side, 3), 100)
    dots[2::4, 2::4][:224, :224] = rng.integers(150, 256, 3)
    images = {
        "Constant": 0 * x + 100,
        "Ramp": (x + y) * 127.5 / side,
        "Checkerboard": (x + y) % 2 * 255,
        "White noise": rng.integers(0, 256, x.shape),
        "Fine texture": 128 + 100 * np.sin(x * [0.9, 1.1, 1.3]) * np.sin(y),
        "Dots": dots,
    }
    return {name: image.astype(np.uint8) for name, image in images.items()}


def cliffs(_: Path) -> None:
    small, medium, large = map(awkward_images, (141, 447, 1000))
    options = {
        "Paper": {"method": "paper"},
        "Exact": {"method": "paper", "exact": True},
    }
    for option in ({}, *options.values()):
        segment(data.coffee()[:99], **option)
    photograph = seconds(segment, mosaic(1), repeats=3)
    rows = []
    for name, image in large.items():
        row = [name, f"{seconds(segment, image) / photograph:.1f}"]
        for option in options.values():
            run = partial(segment, **option)
            row.append(f"{seconds(run, medium[name]) / seconds(run, small[name]):.0f}")
        rows.append(row)
    headers = [
        "Image",
        "Default ÷ a photograph",
        *(f"{n}, 10× the pixels" for n in options),
    ]
    print_table(
        "The default at 1 megapixel; the others from 0.02 to 0.2", headers, rows
    )


def start_up(_: Path) -> None:
    call = "import skimage_linseg as s; from skimage import data; "
    call += "s.linear_colour_segmentation(data.coffee())"
    programs = {
        "import skimage_linseg": "import skimage_linseg",
        "First call ever": call,
        "First call in a later process": call,
        "Importing the dependencies alone": "import numba; from skimage import data; "
        "from skimage.graph import RAG; data.coffee()",
    }
    with tempfile.TemporaryDirectory() as cache:
        run = partial(
            subprocess.run, check=True, env=os.environ | {"NUMBA_CACHE_DIR": cache}
        )
        rows = [
            [name, f"{seconds(run, [sys.executable, '-c', program]):.2f}"]
            for name, program in programs.items()
        ]
    print_table("Whole processes", ["Program", "Seconds"], rows)


if __name__ == "__main__":
    run_tables(__doc__, [peers, stages, scaling, cliffs, start_up])
