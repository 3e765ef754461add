"""Many bands: accuracy on a real cube, and the growth of time and memory.

    python benchmarks/bands.py DATA [TABLE ...]

The cube comes with tensorly, so DATA is not read.
"""

import tracemalloc
import warnings
from functools import partial

import numpy as np
from scenes import Array
from skimage import data
from skimage.metrics import contingency_table
from skimage.segmentation import felzenszwalb, slic
from tables import Run, print_table, run_tables, seconds
from tensorly.datasets import load_indian_pines

from skimage_linseg import linear_colour_segmentation as segment


def achievable(labels: Array, truth: Array) -> float:
    """The share of annotated pixels that lie in their segment's commonest class."""
    counts = contingency_table(labels[truth > 0], truth[truth > 0]).toarray()
    return float(counts.max(axis=1).sum() / counts.sum())


def indian_pines(run: Run) -> None:
    pines = load_indian_pines()
    cube, truth = np.asarray(pines["tensor"]), np.asarray(pines["ticks"][0], int)
    # The peers get the cube as it is and with its bands evened out.
    forms = (
        cube / cube.max(),
        (cube - cube.min(axis=(0, 1))) / np.ptp(cube, axis=(0, 1)),
    )
    with warnings.catch_warnings(action="ignore"):
        candidates = {
            "slic": [
                slic(form, count, compactness, convert2lab=False)
                for form in run.some(forms)
                for count in run.some((25, 50, 70, 100, 140, 200, 280, 400, 500))
                for compactness in run.some((0.1, 0.3, 1, 3))
            ],
            "felzenszwalb": [
                felzenszwalb(form, scale, 0.5, size)
                for form in run.some(forms)
                for scale in run.some(np.geomspace(10, 3000, 14))
                for size in run.some((5, 10, 20, 40, 80))
            ],
        }
    rows = []
    for name, results in candidates.items():
        counts = np.array([len(np.unique(labels)) for labels in results])
        for wanted in run.some((50, 100, 200, 400)):
            misses = abs(np.log(counts / wanted))
            near = np.flatnonzero(misses <= max(misses.min(), 0.15))
            best = max(near, key=lambda i: achievable(results[i], truth))
            ours = segment(cube, n_segments=int(counts[best]))
            rows.append(
                [
                    name,
                    counts[best],
                    *(achievable(x, truth) for x in (results[best], ours)),
                ]
            )
    default = segment(cube)
    rows.append(["No arguments", default.max(), "-", achievable(default, truth)])
    headers = ["Peer", "Segments", "Its best", "Ours, at that count"]
    print_table("Achievable accuracy on Indian Pines", headers, rows)


def growth(run: Run) -> None:
    rgb, rows = data.astronaut()[:: 8 if run.tiny else 1], []
    for bands in (3, 4, 13, 200, 2048):
        knots = np.linspace(0, 2, bands)
        mixing = np.array([np.interp(knots, range(3), own) for own in np.eye(3)])
        image, call = (
            np.rint(rgb @ mixing).astype(np.uint8),
            partial(segment, alpha=False),
        )
        call(image)
        taken = seconds(call, image, repeats=3)
        tracemalloc.start()
        call(image)
        rows.append([bands, taken, tracemalloc.get_traced_memory()[1]])
        tracemalloc.stop()
    rows = [[n, f"{t / rows[0][1]:.1f}", f"{m / rows[0][2]:.1f}"] for n, t, m in rows]
    print_table("Over RGB", ["Bands", "Time", "Peak memory"], rows)


if __name__ == "__main__":
    run_tables(__doc__, [indian_pines, growth])
