"""Score find_materials beside its peers: from strokes, from an example, and unaided.

    python benchmarks/materials.py DATA [TABLE ...]

doc/benchmarks.rst says what DATA holds.
"""

import tracemalloc
import warnings
from functools import partial
from itertools import permutations

import numpy as np
from scenes import Array, exposed, mosaic, read_labelled, repeated_paints
from scipy import ndimage
from scipy.optimize import linear_sum_assignment
from skimage import color, data, feature, filters, future, segmentation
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


def watershed(image: Array, markers: Array) -> Array:
    slopes = filters.sobel(color.rgb2lab(image), axis=(0, 1))
    return segmentation.watershed(np.linalg.norm(slopes, axis=-1), markers)


def random_walker(image: Array, markers: Array) -> Array:
    names, codes = np.unique(markers, return_inverse=True)
    with warnings.catch_warnings(action="ignore"):
        found = segmentation.random_walker(
            image, codes.reshape(markers.shape), mode="bf", channel_axis=-1
        )
    return names[found]


def forest(image: Array, markers: Array) -> Array:
    from sklearn.ensemble import RandomForestClassifier

    features = feature.multiscale_basic_features(image, channel_axis=-1, texture=False)
    trees = RandomForestClassifier(
        30, max_samples=min(np.count_nonzero(markers), 5000), random_state=0
    )
    return future.predict_segmenter(
        features, future.fit_segmenter(markers, features, trees)
    )


def strokes(run: Run) -> None:
    sets = {n: read_labelled(run.data / n) for n in ("plants", "rendered", "clothes")}
    sets["colorseg"] = read_dataset(run.data / "colorseg")
    methods = {
        "find_materials": find_materials,
        "watershed": watershed,
        "random_walker": random_walker,
        "Random forest": forest,
    }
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
            segment,
            partial(find_materials, markers=few),
            partial(find_materials, examples=[(image, few)]),
            find_materials,
        ]
        for call in calls:
            call(image)
        main, *others = (seconds(call, image, repeats=5) for call in calls)
        tracemalloc.start()
        calls[1](image)
        peak = tracemalloc.get_traced_memory()[1] / few.size
        tracemalloc.stop()
        rows.append(
            [
                f"{few.size / 1e6:.2g}",
                *(f"{x / main:.1f}" for x in others),
                f"{peak:.0f}",
            ]
        )
    headers = [
        "Megapixels",
        "Strokes",
        "A known example",
        "Unaided",
        "Peak bytes/pixel",
    ]
    print_table("Time over the main call's", headers, rows)


if __name__ == "__main__":
    run_tables(__doc__, [strokes, example, unaided, cost])
