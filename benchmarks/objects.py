"""Counts, colours and the cost of measuring single things.

python benchmarks/objects.py DATA [TABLE ...]

The table of colours needs Mitsuba, from the train extra.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PIL import Image
from scenes import Array, discs
from scipy import ndimage
from skimage import color, feature, segmentation
from skimage.measure import regionprops_table
from tables import Run, print_table, run_tables, seconds

from skimage_linseg import find_materials, measure

KINDS = "seeds", "fruit", "nuclei"
_BEANS = {  # linear albedos
    "Red": (0.3, 0.03, 0.025),
    "Soy": (0.6, 0.42, 0.14),
    "Mung": (0.12, 0.2, 0.03),
    "Brown": (0.2, 0.09, 0.04),
    "White": (0.7, 0.67, 0.58),
    "Black": (0.025, 0.022, 0.028),
}


def read(run: Run, kind: str) -> list[tuple[Array, Array, Array]]:
    """Return each picture, with its dabs and its true objects."""
    found = []
    for marks in run.some(sorted((run.data / "objects" / kind).glob("*.marks.png"))):
        name = marks.name.removesuffix(".marks.png")
        photo = next(x for x in marks.parent.iterdir() if x.stem == name)
        image = Image.open(photo).convert("RGB")
        truth = Image.open(marks.with_name(f"{name}.objects.png"))
        found.append(tuple(map(np.asarray, (image, Image.open(marks), truth))))
    return found


def scores(found: Array, truth: Array) -> tuple[float, float]:
    """Return the F1 at an IoU of 0.5, and the relative error in the count."""
    shape = int(found.max()) + 1, int(truth.max()) + 1
    pairs = np.ravel_multi_index((found.ravel(), truth.ravel()), shape)
    shared = np.bincount(pairs, minlength=shape[0] * shape[1]).reshape(shape)
    ours, true = shared.sum(axis=1)[1:], shared.sum(axis=0)[1:]
    matched = np.count_nonzero(3 * shared[1:, 1:] > ours[:, np.newaxis] + true)
    count, true_count = np.count_nonzero(ours), np.count_nonzero(true)
    return 2 * matched / (count + true_count), abs(count / true_count - 1)


def plain_watershed(labels: Array, _: Array) -> Array:
    """The recipe of scikit-image's gallery, with its spacing set by the mask."""
    distances = ndimage.distance_transform_edt(
        mask := ndimage.binary_fill_holes(labels == 2)
    )
    spacing = max(round(np.quantile(distances[mask], 0.9)), 1)
    peaks = feature.peak_local_max(
        distances, spacing, spacing / 2, exclude_border=False
    )
    markers = np.zeros(mask.shape, int)
    markers[*peaks.T] = 1 + np.arange(len(peaks))
    return segmentation.watershed(-distances, markers, mask=mask)


METHODS: dict[str, Callable[[Array, Array], Array]] = {
    "split=True": lambda x, image: measure.label_objects(x, 2, split=True, image=image),
    "Pieces": lambda x, _: measure.label_objects(x, 2),
    "watershed": plain_watershed,
}


def counts(run: Run) -> None:
    rows = [[name] for name in METHODS]
    for kind in run.some(KINDS):
        cases = [(find_materials(a, b), a, c) for a, b, c in read(run, kind)]
        for row, method in zip(rows, METHODS.values(), strict=True):
            f1, error = np.mean([scores(method(a, b), c) for a, b, c in cases], axis=0)
            row.append(f"{f1:.3f}, {error:.2f}")
    print_table("F1 and count error, by strokes", ["Method", *run.some(KINDS)], rows)


def _bean(albedo: Any, roughness: float, side: int) -> tuple[Array, Array]:
    """Path-trace a bean under a lamp, and return the picture and its classes.

    A negative roughness leaves out the gloss.
    """
    import mitsuba as mi

    mi.set_variant("scalar_rgb")
    move, paint = mi.ScalarTransform4f, {"type": "rgb", "value": list(albedo)}
    # Without its specular lobe, the same coat lets the same light through.
    coat = {
        "type": "roughplastic",
        "diffuse_reflectance": paint,
        "alpha": abs(roughness),
        "specular_reflectance": float(roughness > 0),
    }
    cloth = {
        "type": "diffuse",
        "reflectance": {"type": "rgb", "value": [0.2, 0.3, 0.6]},
    }
    scene = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": 4},
        "sensor": {
            "type": "orthographic",
            "to_world": move().look_at([0, 0, 9], [0, 0, 0], [0, 1, 0]).scale(1.3),
            "film": {"type": "hdrfilm", "width": side, "height": side},
        },
        "bean": {"type": "sphere", "bsdf": coat},
        "cloth": {
            "type": "disk",
            "to_world": move().translate([0, 0, -1]).scale(9),
            "bsdf": cloth,
        },
        "lamp": {"type": "directional", "direction": [0.4, 0.3, -1], "irradiance": 3},
        "room": {"type": "constant", "radiance": 0.2},
    }
    light = np.array(mi.render(mi.load_dict(scene), spp=side)).clip(0, 1)
    image = np.where(
        light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055
    )
    radii = np.hypot(*(np.indices((side, side)) + 0.5 - side / 2))
    return image, 1 + (radii < side / 2.6)


def colours(run: Run) -> None:
    def both(albedo: Any, roughness: float) -> Array:
        image, labels = _bean(albedo, roughness, 16 if run.tiny else 64)
        table = measure.object_table(labels, 2, image=image)
        mean = color.rgb2lab(image[labels == 2].mean(axis=0))
        return np.array([[table[f"lab_{x}"][0] for x in "lab"], mean])

    rows = []
    for roughness in run.some([0.05, 0.15, 0.3]):
        errors = [
            color.deltaE_ciede2000(both(x, roughness), both(x, -roughness))
            for x in run.some(list(_BEANS.values()))
        ]
        for name, own in zip(
            ("object_table", "Plain mean"), np.transpose(errors), strict=True
        ):
            rows.append(
                [str(roughness), name, *(f"{x:.1f}" for x in (*own, own.mean()))]
            )
    headers = ["Roughness", "Colour", *run.some(list(_BEANS)), "Mean"]
    print_table("CIEDE2000 between a bean with its gloss and without", headers, rows)


def _calls(across: int) -> dict[str, Callable[[], Any]]:
    """Return the calls to time, on a square of so many discs each way."""
    scene = discs(across, pitch=35)
    image, labels = scene.image, 1 + (scene.truth > 1)
    markers = labels * (np.indices(labels.shape)[0] % 350 == 17)
    shapes = "centroid", "perimeter_crofton", "feret_diameter_max", "solidity"
    table = partial(measure.object_table, labels, 2, image=image)
    return {
        "find_materials": partial(find_materials, image, markers),
        "object_table": table,
        "With split": partial(table, split=True),
        "regionprops_table": partial(regionprops_table, scene.truth - 1, None, shapes),
        "watershed": partial(plain_watershed, labels, image),
    }


def speed(run: Run) -> None:
    """10,000 discs in 12 megapixels, and 1,024 in a tenth of that. All take turns."""
    large, small = map(_calls, (6, 2) if run.tiny else (100, 32))
    times = np.array(
        [
            [(seconds(large[name]), seconds(small[name])) for name in large]
            for _ in run.some(range(7))
        ]
    )
    many, few = times.T
    ratios = np.median([many / many[0], many / few * 1.024], axis=-1)
    rows = [[x, f"{a:.2f}", f"{b:.1f}"] for x, a, b in zip(large, *ratios, strict=True)]
    headers = "Call", "Time over find_materials'", "Over a tenth as many"
    print_table("10,000 objects in 12 megapixels", headers, rows[1:])


if __name__ == "__main__":
    run_tables(__doc__, [counts, colours, speed])
