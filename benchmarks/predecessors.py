"""Search for the defaults of the paper's predecessors. ``quality.py`` compares them.

    python benchmarks/predecessors.py DATA

doc/benchmarks.rst says what DATA holds.
"""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from scenes import Array
from skimage.segmentation import felzenszwalb
from tables import Run, print_table, run_tables

from skimage_linseg.evaluation import dichromatic_scene, read_dataset, score
from skimage_linseg.predecessors import khanipov, klinker, nikolaev

#: Twelve settings for each.
GRIDS = {
    klinker: {"cell_size": (4, 5, 6), "noise": (3, 4), "reach": (10, 13)},
    nikolaev: {
        "point_threshold": (1.5, 2.5),
        "line_threshold": (1.5, 3),
        "isolation_threshold": (0.16, 0.21, 0.27),
    },
    khanipov: {"threshold": tuple(np.geomspace(1, 8, 12).round(1).tolist())},
    felzenszwalb: {
        "scale": (300, 600, 1200),
        "sigma": (0.5, 0.8),
        "min_size": (100, 400),
    },
}


def whole_balls(method: Callable[[Array], Array]) -> float:
    """Return the share of glossy balls that one segment covers, with the highlight."""
    found = []
    for seed in range(8):
        objects = ["glossy"] * (1 + seed % 3)
        scene = dichromatic_scene(
            objects=objects, shadows=False, clipping=seed % 2 > 0, rng=seed
        )
        labels, brightness = method(scene.image), scene.image.sum(axis=-1)
        for ball in (scene.truth == n for n in range(2, scene.truth.max() + 1)):
            own = labels == labels.flat[(brightness * ball).argmax()]
            found.append((own & ball).sum() > 0.9 * (own | ball).sum())
    return float(np.mean(found))


def search(run: Run) -> None:
    scenes = run.some(read_dataset(run.data / "colorseg"))
    for method, grid in GRIDS.items():
        rows = []
        for values in run.some(list(product(*grid.values()))):
            call = partial(method, **dict(zip(grid, values, strict=True)))
            found = score((call(scene.image) for scene in scenes), scenes).miou
            rows.append([*map(str, values), found, f"{whole_balls(call):.2f}"])
        print_table(method.__name__, [*grid, "mIoU", "Whole balls"], rows)


if __name__ == "__main__":
    run_tables(__doc__, [search])
