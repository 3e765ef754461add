"""Score both methods beside felzenszwalb and slic, with ablations.

    python benchmarks/quality.py DATA [TABLE ...]

doc/benchmarks.rst says what DATA holds.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scenes import PAPER_SETTINGS, Array, glossy_spheres, read_bsds, read_labelled
from scores import boundary_f, kept, swallowed, through
from skimage.color import rgb2gray
from skimage.metrics import contingency_table
from skimage.segmentation import felzenszwalb, slic
from tables import Run, print_table, run_tables

from skimage_linseg import graph
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.evaluation import Scene, covering, read_dataset, score
from skimage_linseg.predecessors import khanipov, klinker, nikolaev

SCORES = ["mIoU", "Image mIoU", "PQ"]
Method = Callable[[Scene], Array]


def paper(dropped: tuple[int, ...] = (), **options: Any) -> Method:
    """Return the paper's method at each subset's setting, less some passes."""

    def method(scene: Scene) -> Array:
        setting = dict(PAPER_SETTINGS[scene.subset])
        tolerance = setting.pop("tolerance")
        passes = graph.default_passes(**setting)
        passes = [step for index, step in enumerate(passes) if index not in dropped]
        return segment(
            scene.image, method="paper", tolerance=tolerance, passes=passes, **options
        )

    return method


def adaptive(**options: Any) -> Method:
    return lambda scene: segment(scene.image, **options)


def scores(method: Method, scenes: list[Scene]) -> tuple[float, ...]:
    return score(map(method, scenes), scenes)[:3]


def by_subset(method: Method, scenes: list[Scene]) -> list[float]:
    """Return the three scores, and then each subset's mIoU."""
    results = [(method(scene), scene) for scene in scenes]
    row = list(score(*zip(*results, strict=True))[:3])
    for subset in sorted({scene.subset for scene in scenes}):
        part = [result for result in results if result[1].subset == subset]
        row.append(score(*zip(*part, strict=True)).miou)
    return row


def methods(run: Run) -> None:
    scenes = run.some(read_dataset(run.data / "colorseg"))
    subsets = sorted({scene.subset for scene in scenes})
    rows = []
    for name, method in {
        "Default": adaptive(),
        "Paper, its three settings": paper(),
        "The same, exact": paper(exact=True),
        "Paper, default setting": adaptive(method="paper"),
        "Klinker": lambda s: klinker(s.image),
        "Nikolaev": lambda s: nikolaev(s.image),
        "Khanipov": lambda s: khanipov(s.image),
        "felzenszwalb (600, 0.8, 400)": lambda s: felzenszwalb(s.image, 600, 0.8, 400),
        "slic (50)": lambda s: slic(s.image, 50),
    }.items():
        rows.append([name, *by_subset(method, scenes)])
    print_table(f"{len(scenes)} scenes", ["Method", *SCORES, *subsets], rows)


def paper_ablation(run: Run) -> None:
    scenes = run.some(read_dataset(run.data / "colorseg"))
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


def other_sets(run: Run) -> None:
    sets = {
        name: run.some(read_labelled(run.data / name))
        for name in ("rendered", "painted", "clothes")
    }
    sets["glossy spheres"] = run.some(glossy_spheres())
    variants = {
        "Default": adaptive(),
        "No filter": adaptive(smoothing="none"),
        "sRGB decoding": adaptive(transfer="srgb"),
    }
    rows = [
        [
            name,
            *("{:.3f}, {:.3f}".format(*scores(method, s)[::2]) for s in sets.values()),
        ]
        for name, method in variants.items()
    ]
    print_table("Never fitted on: mIoU, PQ", ["Method", *sets], rows)


def superpixels(run: Run) -> None:
    scenes = run.some(read_dataset(run.data / "colorseg"))
    rows = []
    for name, start in {
        "Our superpixels": partial(segment, passes=[]),
        "slic (200)": partial(slic, n_segments=200),
        "slic (2000)": partial(slic, n_segments=2000),
        "felzenszwalb (50, 0.5, 20)": lambda image: felzenszwalb(image, 50, 0.5, 20),
    }.items():
        refined, perfect = [], []
        for scene in scenes:
            labels = start(scene.image)
            rag = graph.build_rag(scene.image, labels)
            graph.merge_materials(rag)
            refined.append(graph.label_image(rag))
            counts = contingency_table(labels, scene.truth).toarray()
            perfect.append(counts[:, 1:].argmax(axis=1)[labels])
        rows.append([name, *score(refined, scenes)[:3], score(perfect, scenes).miou])
    headers = ["Superpixels", *SCORES, "mIoU if merged perfectly"]
    print_table("merge_materials on other regions", headers, rows)


def everyday(run: Run) -> None:
    photographs = run.some(read_bsds(run.data / "bsds500-test"))
    variants = {
        "Default": segment,
        **{f"scale={scale}": partial(segment, scale=scale) for scale in (0.5, 2, 4)},
        "sRGB decoding": partial(segment, transfer="srgb"),
        "Paper": partial(segment, method="paper"),
        "felzenszwalb (700, 0.8, 1000)": lambda x: felzenszwalb(x, 700, 0.8, 1000),
    }
    rows = []
    for name, method in variants.items():
        results = [(method(image), truths) for image, truths in photographs]
        covered, lost = (
            np.mean([f(*x) for x in results]) for f in (covering, swallowed)
        )
        count = median_count([labels for labels, _ in results])
        rows.append([name, covered, boundary_f(results), lost, count])
    headers = ["Method", "Covering", "Boundary F", "Swallowed", "Median segments"]
    print_table(f"{len(photographs)} Berkeley photographs", headers, rows)


def as_superpixels(run: Run) -> None:
    found: dict[str, list[tuple[float, float]]] = {}
    for image, truths in run.some(read_bsds(run.data / "bsds500-test")):
        theirs = slic(image, 400)
        count, mean = theirs.max(), theirs.size // theirs.max()
        for name, labels in {
            "slic (400)": theirs,
            "Its count": segment(image, n_segments=count),
            "With max_size": segment(image, n_segments=count, max_size=3 * mean),
        }.items():
            own = swallowed(labels, truths), np.bincount(labels.ravel()).max() / mean
            found.setdefault(name, []).append(own)
    rows = [[name, *np.mean(own, axis=0)] for name, own in found.items()]
    print_table("As superpixels", ["Method", "Swallowed", "Largest over mean"], rows)


def shadows(run: Run) -> None:
    kinds = "outdoors", "campus", "ground"
    sets = [run.some(read_labelled(run.data / "shadows" / kind)) for kind in kinds]

    def mean_through(method: Callable[[Array], Array], scenes: list[Scene]) -> float:
        found = [through(method(scene.image), scene.truth) for scene in scenes]
        return float(np.mean([x for x in found if x is not None]))

    rows = [
        [name, *(mean_through(method, scenes) for scenes in sets)]
        for name, method in {
            "Default": segment,
            "In BGR": lambda x: segment(x[..., ::-1]),
            "In grey": lambda x: segment(rgb2gray(x)),
            "Paper": partial(segment, method="paper"),
            "felzenszwalb (700, 0.8, 1000)": lambda x: felzenszwalb(x, 700, 0.8, 1000),
        }.items()
    ]
    print_table("Through real shadows", ["Method", *kinds], rows)


def plants(run: Run) -> None:
    scenes, rows = run.some(read_labelled(run.data / "plants")), []
    for name, method in {
        "Default": segment,
        "Its superpixels": partial(segment, passes=[]),
        "felzenszwalb (700, 0.8, 50)": lambda x: felzenszwalb(x, 700, 0.8, 50),
    }.items():
        results = [method(scene.image) for scene in scenes]
        found = [kept(x, scene.truth) for x, scene in zip(results, scenes, strict=True)]
        rows.append([name, np.mean(found), min(found), median_count(results)])
    print_table("Plants", ["Method", "Kept", "Worst", "Median segments"], rows)


def median_count(results: list[Array]) -> int:
    return round(np.median([len(np.unique(labels)) for labels in results]))


if __name__ == "__main__":
    run_tables(
        __doc__,
        [
            methods,
            other_sets,
            everyday,
            as_superpixels,
            shadows,
            plants,
            superpixels,
            paper_ablation,
        ],
    )
