"""Does nearly the same picture give the same segments, on no grid, and lose nothing?

    python benchmarks/steadiness.py DATA [TABLE ...]

doc/benchmarks.rst says what DATA holds.
"""

import time
import tracemalloc
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import product
from operator import itemgetter

import numpy as np
import scenes as alter
from scenes import Array, discs, read_bsds, read_labelled
from skimage.color import rgb2gray
from skimage.segmentation import felzenszwalb
from tables import Run, print_table, run_tables

from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg import segment_tiled
from skimage_linseg.evaluation import Scene, covering, read_dataset, score

CONDITIONS: dict[str, Callable[[Scene], Scene]] = {
    "As published": lambda scene: scene,
    "Half exposure": partial(alter.exposed, gain=0.5),
    "Half size": partial(alter.resized, factor=0.5),
    "Double size": partial(alter.resized, factor=2),
    "Noise of 3 levels": partial(alter.noisy, sigma=3),
}


def conditions(run: Run) -> None:
    sets = {"colorseg": read_dataset(run.data / "colorseg")}
    sets |= {n: read_labelled(run.data / n) for n in ("rendered", "painted", "clothes")}
    rows = []
    for name, change in CONDITIONS.items():
        altered = ([change(scene) for scene in run.some(s)] for s in sets.values())
        rows.append(
            [name, *(score([segment(x.image) for x in s], s).miou for s in altered)]
        )
    print_table("mIoU on altered scenes", ["Scenes", *sets], rows)


def agreement(run: Run) -> None:
    def same(array: Array) -> Array:
        return array

    def noisy(seed: int, image: Array) -> Array:
        return alter.noisy(Scene(image, image[..., 0]), 1, seed).image

    sides = slice(1, None), slice(None, -1)
    crops = [itemgetter(corner) for corner in product(sides, sides)]
    # Each way to change the picture, and what that does to its labels.
    changes = {
        "Mirrored": [(np.fliplr, np.fliplr), (np.flipud, np.flipud)],
        "One row and column cropped": [(crop, crop) for crop in crops],
        "Noise of one level": [(partial(noisy, seed), same) for seed in range(4)],
        "Saved as JPEG at 89 to 91": [
            (partial(alter.compressed, quality=q), same) for q in (89, 90, 91)
        ],
    }
    berkeley = [
        image
        for part in ("train", "test")
        for image, _ in read_bsds(run.data / f"bsds500-{part}")
    ]
    columns = {
        "Berkeley": (segment, berkeley),
        "clothes": (segment, [x.image for x in read_labelled(run.data / "clothes")]),
        "felzenszwalb on Berkeley": (
            partial(felzenszwalb, scale=700, sigma=0.8, min_size=1000),
            berkeley,
        ),
    }
    rows = [[name] for name in changes]
    for method, images in columns.values():
        found = defaultdict(list)
        for image in run.some(images):
            before = method(image)
            for name, ways in changes.items():
                pairs = [(follow(before), method(way(image))) for way, follow in ways]
                found[name].append(
                    np.mean([min(covering(a, [b]), covering(b, [a])) for a, b in pairs])
                )
        for row, each in zip(rows, found.values(), strict=True):
            row.append(f"{np.mean(each):.3f} ± {np.std(each) / len(each) ** 0.5:.3f}")
    print_table("The smaller of the two coverings", ["Change", *columns], rows)


def grids(run: Run) -> None:
    photographs = [
        image for image, _ in run.some(read_bsds(run.data / "bsds500-train"))
    ]
    sets = {
        "Berkeley": photographs,
        "Berkeley, grey": [rgb2gray(image) for image in photographs],
        "clothes": [s.image for s in run.some(read_labelled(run.data / "clothes"))],
    }
    periods, rows = (2, 3, 4, 8, 16, 64, 512), []
    for name, images in sets.items():
        # Cropped, so that a JPEG's own blocks lie on none of these grids.
        results = [segment(image[3:, 3:]) for image in images]
        lines = [
            (x[1:] != x[:-1]).mean(axis=1)
            for labels in results
            for x in (labels, labels.T)
        ]
        chance, row = np.concatenate(lines).mean(), [name]
        for period in periods:
            on = np.concatenate([line[period - 1 :: period] for line in lines])
            row.append(f"{on.mean() / chance:.2f}" if len(on) else "-")
        rows.append(row)
    headers = ["Pictures", *map(str, periods)]
    print_table("Borders on a grid of so many pixels, over chance", headers, rows)


def crowds(run: Run) -> None:
    calls = {"Main": segment, "Tiled": lambda image: segment_tiled(image).compute()}
    rows = []
    for across in (10,) if run.tiny else (80, 317):
        scene = discs(across)
        for name, call in calls.items():
            call(scene.image[:600, :600])
            start = time.perf_counter()
            labels = call(scene.image)
            each = (time.perf_counter() - start) / across**2
            found = score([labels], [scene]).miou
            del labels
            tracemalloc.start()
            call(scene.image)
            peak = tracemalloc.get_traced_memory()[1] / across**2
            tracemalloc.stop()
            rows.append(
                [f"{across**2:,}", name, found, round(1e6 * each), round(peak / 1e3)]
            )
    headers = ["Discs", "Call", "mIoU", "µs a disc", "kB a disc"]
    print_table("Discs of radius 12", headers, rows)


if __name__ == "__main__":
    run_tables(__doc__, [conditions, agreement, grids, crowds])
