"""Time the whole call beside its peers, in turns, in one run.

    python benchmarks/speed.py DATA [TABLE ...]

doc/benchmarks.rst says what DATA holds. Only ratios carry over between runs.
"""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scenes import Array, mosaic, photographs, read_bsds, read_labelled
from skimage import data, segmentation
from tables import Run, print_table, run_tables, seconds

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import merge_hierarchy, region_models
from skimage_linseg.evaluation import covering, score

Method = Callable[[Array], Array]

PLOT = Path(__file__).parents[1] / "doc" / "_static" / "accuracy_and_time.png"


def opencv(image: Array) -> Array:
    search = cv2.ximgproc.segmentation.createGraphSegmentation(0.8, 700, 500)
    return search.processImage(image)


def peers_by_name() -> dict[str, Method]:
    """slic is at its defaults. The graph methods are set for large segments."""
    methods: dict[str, Method] = {
        "Default": segment,
        "Paper": partial(segment, method="paper"),
        "slic": segmentation.slic,
        "felzenszwalb": lambda image: segmentation.felzenszwalb(image, 700, 0.8, 500),
    }
    cv2.setNumThreads(1)
    if hasattr(cv2, "ximgproc"):
        methods["OpenCV graph"] = opencv
    else:
        print("OpenCV's graph segmentation needs opencv-contrib-python-headless.")
    if find_spec("fast_slic"):
        from fast_slic import Slic

        methods["fast-slic"] = lambda x: Slic(100, num_threads=1).iterate(x.copy())
    else:
        print("fast-slic is not installed.")
    return methods


def peers(run: Run) -> None:
    methods = peers_by_name()
    images = [x for x in photographs().values() if 2e5 <= x[..., 0].size <= 3e5]
    people = run.some(read_bsds(run.data / "bsds500-test"))
    rendered = run.some(read_labelled(run.data / "rendered"))
    times = dict.fromkeys(methods, 0.0)
    for image in run.some(images):
        # In turns, so that a slow spell of the machine falls on all alike.
        turns = [
            [seconds(method, image, repeats=3) for method in methods.values()]
            for _ in run.some(range(7))
        ]
        for name, taken in zip(methods, np.median(turns, axis=0), strict=True):
            times[name] += taken
    results = {
        name: (
            times[name] / times["Default"],
            np.mean([covering(method(image), truths) for image, truths in people]),
            score([method(scene.image) for scene in rendered], rendered).pq,
        )
        for name, method in methods.items()
    }
    rows = [[name, f"{ratio:.1f}", *rest] for name, (ratio, *rest) in results.items()]
    headers = ["Method", "Time", "Berkeley covering", "Path-traced PQ"]
    print_table("Warm, on one thread", headers, rows)
    with tempfile.TemporaryFile() as scratch:
        plot(results).savefig(scratch if run.tiny else PLOT, dpi=90, format="png")


def plot(results: dict[str, tuple[float, float, float]]) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    titles = "Covering, Berkeley photographs", "Panoptic quality, path-traced scenes"
    for column, (ax, title) in enumerate(
        zip(figure.subplots(1, 2), titles, strict=True)
    ):
        for (name, (ratio, *scores)), marker in zip(
            results.items(), "osD^vP", strict=False
        ):
            ax.scatter(ratio, scores[column], s=60, marker=marker, label=name)
        ax.set(xscale="log", xlabel="Time over the default's", title=title, ylim=(0, 1))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside right")
    return figure


def scaling(run: Run) -> None:
    methods, rows = peers_by_name(), []
    rivals = [name for name in ("slic", "OpenCV graph") if name in methods]
    segment(data.coffee())
    for megapixels in (0.1,) if run.tiny else (1, 12):
        image = mosaic(megapixels)
        one, two = (
            seconds(partial(segment, workers=n), image, repeats=3) for n in (1, 2)
        )
        ratios = [f"{seconds(methods[name], image) / one:.1f}" for name in rivals]
        tracemalloc.start()  # kernels allocate nothing, so this sees all
        segment(image)
        peak = tracemalloc.get_traced_memory()[1] / image[..., 0].size
        tracemalloc.stop()
        cut = partial(merge_hierarchy(image).cut, persistent=True)
        slide = round(1000 * seconds(cut, 20, repeats=9))
        rows.append([megapixels, *ratios, f"{one / two:.1f}", f"{peak:.1f}", slide])
    headers = [
        "Megapixels",
        *rivals,
        "Gain from 2 workers",
        "Peak bytes/pixel",
        "Cut, ms",
    ]
    print_table("By size: the peers' time over the default's", headers, rows)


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


def cliffs(run: Run) -> None:
    side = 100 if run.tiny else 1000
    methods = segment, partial(segment, method="paper")
    photograph = mosaic(side**2 / 1e6)
    usual = [seconds(method, photograph, repeats=3) for method in methods]
    rows = [
        [
            name,
            *(
                f"{seconds(m, image, repeats=3) / t:.1f}"
                for m, t in zip(methods, usual, strict=True)
            ),
        ]
        for name, image in awkward_images(side).items()
    ]
    print_table("A megapixel, over a photograph", ["Image", "Default", "Paper"], rows)


def start_up(run: Run) -> None:
    def process(call: str, cache: str) -> float:
        command = [
            sys.executable,
            "-c",
            f"from skimage import data; {call}(data.coffee())",
        ]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return seconds(partial(subprocess.run, command, check=True, env=environment))

    ours = "import skimage_linseg; skimage_linseg.linear_colour_segmentation"
    theirs = "from skimage.segmentation import slic; slic"
    times = []
    for _ in run.some(range(5)):
        with tempfile.TemporaryDirectory() as cache:
            times.append([process(call, cache) for call in (ours, ours, theirs)])
    cold, warm, peer = np.median(times, axis=0)
    rows = [
        [name, f"{taken:.2f}", f"{taken / peer:.1f}"]
        for name, taken in (("With an empty cache", cold), ("Later", warm))
    ]
    print_table("A whole process", ["Process", "Seconds", "Over slic's"], rows)


def command(run: Run) -> None:
    """In this process, so that the start is not counted."""
    main = entry_points(group="console_scripts")["skimage-linseg"].load()
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{name}.jpg") for name in "abcd"]
        for path in paths:
            Image.fromarray(mosaic(0.1 if run.tiny else 12)).save(path, quality=90)

        def bare() -> None:
            for path in paths:
                segment(np.asarray(Image.open(path)))

        def whole(workers: int) -> None:
            if main([folder, "-qfo", f"{folder}/out", "--workers", str(workers)]):
                raise SystemExit("The command failed.")

        whole(1)
        times = [
            [seconds(bare), seconds(whole, 1), seconds(whole, 2)] for _ in range(3)
        ]
    least, *others = np.median(times, axis=0)
    rows = [[n + 1, f"{taken / least:.1f}"] for n, taken in enumerate(others)]
    title = (
        "The command on 12-megapixel JPEGs, over decoding and segmenting on one thread"
    )
    print_table(title, ["Workers", "Time"], rows)


def models(run: Run) -> None:
    image = mosaic(0.01 if run.tiny else 1)
    labels = segment(image, n_segments=image[..., 0].size // 10)
    ratio = seconds(region_models, image, labels, repeats=5) / seconds(
        segment, image, repeats=5
    )
    rows = [[f"{labels.max():,}", f"{ratio:.1f}"]]
    print_table(
        "region_models on a megapixel, over the main call", ["Labels", "Time"], rows
    )


if __name__ == "__main__":
    run_tables(__doc__, [peers, scaling, cliffs, start_up, command, models])
