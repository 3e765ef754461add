"""Score find_materials beside its peers: from strokes, from an example, and unaided.

    python benchmarks/materials.py DATA [TABLE ...]

doc/benchmarks.rst says what DATA holds.
"""

import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import permutations

import numpy as np
from classifiers import random_walker
from field import (
    METHODS,
    concordance,
    doubt,
    field,
    flicker,
    harder,
    light,
    more_examples,
    percent_doubt,
)
from scenes import Array, exposed, mosaic, read_labelled, repeated_paints
from scipy import ndimage
from scipy.optimize import linear_sum_assignment
from skimage import color, data
from skimage.metrics import contingency_table
from tables import Run, print_table, run_tables, seconds

from skimage_linseg import find_materials
from skimage_linseg import linear_colour_segmentation as segment
from skimage_linseg.evaluation import Scene, read_dataset

_DAB = 0.04  # of the diagonal, across
#: Plants that were photographed in one cabinet.
_CABINET = ("millet-far", "tuft-far", "young")


def dabs(truth: Array, count: int = 1) -> Array:
    """Mark each class with round dabs, each as deep inside what is left as can be."""
    markers, radius = np.zeros_like(truth), _DAB * np.hypot(*truth.shape) / 2
    for label, box in enumerate(ndimage.find_objects(truth), 1):
        if box is None:
            continue
        own = truth[box] == label
        left, (y, x) = own.copy(), np.indices(own.shape)
        for _ in range(count):
            depths = ndimage.distance_transform_edt(np.pad(left, 1))[1:-1, 1:-1]
            row, column = np.unravel_index(depths.argmax(), own.shape)
            dab = own & (np.hypot(y - row, x - column) <= radius)
            markers[box][dab] = label
            left &= ~dab
    return markers


def overlaps(labels: Array, truth: Array) -> Array:
    """Return the IoU of each true class with each label, over annotated pixels."""
    known, size = truth > 0, max(labels.max(), truth.max()) + 1
    shared = contingency_table(truth[known], labels[known])
    shared.resize((size, size))
    shared = shared.toarray()
    return shared / np.maximum(
        shared.sum(axis=0) + shared.sum(axis=1)[:, None] - shared, 1
    )


def mean_iou(labels: Array, truth: Array) -> float:
    return float(overlaps(labels, truth).diagonal()[np.unique(truth[truth > 0])].mean())


def strokes(run: Run) -> None:
    sets = {n: read_labelled(run.data / n) for n in ("plants", "rendered", "clothes")}
    sets["colorseg"] = read_dataset(run.data / "colorseg")
    methods = {name: own for name, (own, _) in METHODS.items()}
    methods["random_walker"] = random_walker
    rows = [[name] for name in methods]
    for name, scenes in sets.items():
        if run.tiny:
            scenes = [Scene(scenes[0].image[::4, ::4], scenes[0].truth[::4, ::4])]
        marked = [(s, dabs(s.truth, 3 if name == "plants" else 1)) for s in scenes]
        for row, method in zip(rows, methods.values(), strict=True):
            row.append(
                np.mean([mean_iou(method(s.image, m), s.truth) for s, m in marked])
            )
    print_table("From strokes: mean IoU of the classes", ["Method", *sets], rows)


def example(run: Run) -> None:
    plants = [s for s in read_labelled(run.data / "plants") if s.name in _CABINET]
    rows = []
    for name, gain in run.some([("The same", 1), ("Half", 0.5)]):
        found = []
        for shown, other in run.some(list(permutations(plants, 2))):
            examples = [(shown.image, dabs(shown.truth, 3))]
            labels = find_materials(exposed(other, gain).image, examples=examples)
            found.append(overlaps(labels, other.truth)[2, 2])
        rows.append([name, np.mean(found), min(found)])
    print_table(
        "From another plant: the plant's IoU", ["Exposure", "Mean", "Worst"], rows
    )


def unaided(run: Run) -> None:
    from sklearn.cluster import KMeans

    def k_means(scene: Scene) -> Array:
        lab = color.rgb2lab(scene.image).reshape(-1, 3)
        model = KMeans(scene.truth.max(), n_init=4, random_state=0).fit(lab[::7])
        return model.predict(lab).reshape(scene.truth.shape)

    def matched(labels: Array, truth: Array) -> float:
        table = overlaps(labels, truth)[1 : truth.max() + 1]
        return float(table[linear_sum_assignment(-table)].mean())

    scenes = [repeated_paints(seed) for seed in run.some(range(30))]
    methods = {
        "find_materials": lambda s: find_materials(s.image),
        "Told the count": lambda s: find_materials(
            s.image, n_materials=int(s.truth.max())
        ),
        "k-means in Lab, told the count": k_means,
    }
    rows = [
        [name, np.mean([matched(method(s), s.truth) for s in scenes])]
        for name, method in methods.items()
    ]
    print_table("Unaided: mean IoU, matched one to one", ["Method", "IoU"], rows)


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scribbles(shape: tuple[int, ...], count: int, classes: int) -> Array:
    """Return so many short strokes, anywhere."""
    rng, markers = np.random.default_rng(0), np.zeros(shape, np.uint8)
    size = np.ceil(np.array([0.002, 0.02]) * shape[0]).astype(int)
    for index in range(count):
        (top, left), (rows, columns) = rng.integers(0, shape), rng.permutation(size)
        markers[top : top + rows, left : left + columns] = 1 + index % classes
    return markers


def cost(run: Run) -> None:
    rows = []
    for image in run.some([data.astronaut(), mosaic(0.1 if run.tiny else 12)]):
        few = np.zeros(image.shape[:2], np.uint8)
        for label, place in enumerate(np.linspace(0.1, 0.8, 4), 1):
            top, left, side = (
                int(share * len(few)) for share in (place, 1 - place, 0.03)
            )
            few[top : top + side, left : left + side] = label
        calls = [
            partial(segment, image),
            partial(find_materials, image, few),
            partial(find_materials, image, few, return_doubt=True),
            partial(find_materials, image, examples=[(image, few)]),
            partial(find_materials, image),
        ]
        turns = 2 if run.tiny else 6 if few.size > 1e6 else 30
        times = [[seconds(call) for call in calls] for _ in range(turns)]
        main, *others = np.median(times[1:], axis=0)
        peaks = ", ".join(f"{peak_bytes(call) / few.size:.1f}" for call in calls[1:3])
        rows.append(
            [f"{few.size / 1e6:.2g}", *(f"{x / main:.1f}" for x in others), peaks]
        )
    headers = ["Megapixels", "Strokes", "With doubt", "A known example", "Unaided"]
    print_table("Time over the main call's", [*headers, "Peak bytes/pixel"], rows)


def many_marks(run: Run) -> None:
    image = mosaic(0.1 if run.tiny else 24)
    few, many = (scribbles(image.shape[:2], *x) for x in ((10, 5), (3000, 50)))
    find_materials(data.astronaut(), scribbles((512, 512), 3000, 50))
    times = [seconds(find_materials, image, x, repeats=3) for x in (few, many)]
    whole = [(image, find_materials(image, few))]
    peak = peak_bytes(partial(find_materials, image, examples=whole))
    rows = [
        ["3,000 strokes of 50 classes, over 10 strokes", f"{times[1] / times[0]:.1f}"],
        ["Peak with a fully labelled example, GB", f"{peak / 1e9:.2f}"],
    ]
    print_table(f"At {few.size / 1e6:.2g} megapixels", ["Measure", "Result"], rows)


if __name__ == "__main__":
    real = [
        field,
        harder,
        concordance,
        light,
        more_examples,
        flicker,
        doubt,
        percent_doubt,
    ]
    run_tables(__doc__, [*real, strokes, example, unaided, cost, many_marks])
