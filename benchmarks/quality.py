"""Score both methods beside felzenszwalb and slic, with ablations.

    python benchmarks/quality.py DATA [TABLE ...]

DATA holds ``colorseg`` and ``bsds500-train``.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scenes as alter
from scenes import PAPER_SETTINGS, Array, glossy_spheres, read_bsds
from skimage.segmentation import felzenszwalb, slic
from tables import print_table, run_tables

from skimage_linseg import graph
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.evaluation import Scene, covering, read_dataset, score

SCORES = ["mIoU", "Image mIoU", "PQ"]
CONDITIONS: dict[str, Callable[[Scene], Scene]] = {
    "As published": lambda scene: scene,
    "Half exposure": partial(alter.exposed, gain=0.5),
    "Half size": partial(alter.resized, factor=0.5),
    "Double size": partial(alter.resized, factor=2),
    "Noise of 3 levels": partial(alter.noisy, sigma=3),
}

Method = Callable[[Scene], Array]


def paper(dropped: tuple[int, ...] = (), **options: Any) -> Method:
    """Return the paper's method at each subset's setting, less some passes."""

    def run(scene: Scene) -> Array:
        setting = dict(PAPER_SETTINGS[scene.subset])
        tolerance = setting.pop("tolerance")
        passes = graph.default_passes(**setting)
        passes = [step for index, step in enumerate(passes) if index not in dropped]
        return segment(
            scene.image, method="paper", tolerance=tolerance, passes=passes, **options
        )

    return run


def adaptive(**options: Any) -> Method:
    return lambda scene: segment(scene.image, **options)


def scores(method: Method, scenes: list[Scene]) -> tuple[float, ...]:
    return score(map(method, scenes), scenes)[:3]


def methods(data: Path) -> None:
    scenes = read_dataset(data / "colorseg")
    subsets = sorted({scene.subset for scene in scenes})
    rows = []
    for name, method in {
        "Default": adaptive(),
        "Paper, its three settings": paper(),
        "The same, exact": paper(exact=True),
        "Paper, default setting": adaptive(method="paper"),
        "felzenszwalb (600, 0.8, 400)": lambda s: felzenszwalb(s.image, 600, 0.8, 400),
        "slic (50)": lambda s: slic(s.image, 50),
    }.items():
        results = [(method(scene), scene) for scene in scenes]
        row = [name, *score(*zip(*results, strict=True))[:3]]
        for subset in subsets:
            part = [result for result in results if result[1].subset == subset]
            row.append(score(*zip(*part, strict=True)).miou)
        rows.append(row)
    print_table(f"{len(scenes)} scenes", ["Method", *SCORES, *subsets], rows)


def paper_ablation(data: Path) -> None:
    scenes = read_dataset(data / "colorseg")
    variants = {
        "Gaussian filter": paper(smoothing="gaussian"),
        "No filter": paper(smoothing="none"),
        "No homography": paper(homography=(0, 1)),
        "No locking": paper((0,)),
        "No rank 1": paper((1, 2)),
        "No L/T check": paper((3,)),
        "No rank 2": paper((4,)),
        "No off-scale rule": paper((5,)),
    }
    rows = [[name, *scores(method, scenes)] for name, method in variants.items()]
    print_table("The paper's method, changed", ["Change", *SCORES], rows)


def adaptive_ablation(data: Path) -> None:
    scenes, spheres = read_dataset(data / "colorseg"), glossy_spheres()
    variants = {
        "None": adaptive(),
        "No filter": adaptive(smoothing="none"),
        "No homography": adaptive(homography=(0, 1)),
        "sRGB decoding": adaptive(transfer="srgb"),
        "Gamma 1.5": adaptive(transfer=1.5),
        "No off-scale pass": adaptive(passes=[graph.merge_materials]),
        "Locking first": adaptive(
            passes=[graph.lock_isolated, *graph.default_passes()]
        ),
    }
    rows = [
        [name, *scores(method, scenes), scores(method, spheres)[2]]
        for name, method in variants.items()
    ]
    print_table(
        "The default, changed", ["Change", *SCORES, "PQ on glossy spheres"], rows
    )


def everyday(data: Path) -> None:
    photographs = read_bsds(data / "bsds500-train")
    variants = {
        "Default": segment,
        **{f"scale={scale}": partial(segment, scale=scale) for scale in (1.5, 2, 4, 8)},
        "sRGB decoding": partial(segment, transfer="srgb"),
        "Paper": partial(segment, method="paper"),
        "felzenszwalb (700, 0.8, 1000)": lambda image: felzenszwalb(
            image, 700, 0.8, 1000
        ),
    }
    rows = []
    for name, method in variants.items():
        results = [(method(image), truths) for image, truths in photographs]
        count = round(np.median([len(np.unique(labels)) for labels, _ in results]))
        rows.append([name, np.mean([covering(*result) for result in results]), count])
    title = f"{len(photographs)} Berkeley photographs"
    print_table(title, ["Method", "Covering", "Median segments"], rows)


def robustness(data: Path) -> None:
    scenes = read_dataset(data / "colorseg")
    rows = [
        [name, *scores(adaptive(), [change(scene) for scene in scenes])]
        for name, change in CONDITIONS.items()
    ]
    print_table("The default on altered scenes", ["Scenes", *SCORES], rows)


if __name__ == "__main__":
    run_tables(
        __doc__, [methods, paper_ablation, adaptive_ablation, everyday, robustness]
    )
