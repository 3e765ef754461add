"""The scenes that the benchmarks use, and altered copies of them."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from scipy.io import loadmat
from skimage import color, data

from skimage_linseg.evaluation import Scene, dichromatic_scene

Array = NDArray[Any]

#: The paper's setting for each subset of its dataset.
PAPER_SETTINGS = {
    subset: {
        "method": "paper",
        "offscale_threshold": offscale,
        "tolerance": tolerance,
        "lock_threshold": 1,
        "l_shape_threshold": l_shape,
    }
    for subset, offscale, tolerance, l_shape in [
        ("Selected-SFU", 230, 10, 22.5),
        ("IITP-close", 160, 8.5, 25),
        ("IITP-diffuse", 250, 6, 30),
    ]
}


def photographs() -> dict[str, Array]:
    """Return the colour photographs that come with scikit-image."""
    names = ("astronaut", "chelsea", "coffee", "immunohistochemistry", "rocket")
    return {name: getattr(data, name)() for name in names}


def read_bsds(folder: Path) -> list[tuple[Array, list[Array]]]:
    """Return each Berkeley photograph with people's segmentations of it."""
    truths = {path.stem: path for path in folder.rglob("*.mat")}
    pairs = []
    for path in sorted(folder.rglob("*.jpg")):
        people = loadmat(truths[path.stem])["groundTruth"][0]
        labels = [person["Segmentation"][0, 0] for person in people]
        pairs.append((np.asarray(Image.open(path)), labels))
    if not pairs:
        raise SystemExit(f"No photographs in {folder}.")
    return pairs


def read_labelled(folder: Path) -> list[Scene]:
    """Return each picture NAME whose truth lies beside it as NAME.labels.png."""
    scenes = []
    for path in sorted(folder.glob("*.*")):
        truth = path.with_suffix(".labels.png")
        if truth.exists():
            image = np.asarray(Image.open(path).convert("RGB"))
            scenes.append(Scene(image, np.asarray(Image.open(truth)), name=path.stem))
    if not scenes:
        raise SystemExit(f"No labelled pictures in {folder}.")
    return scenes


def mosaic(megapixels: float) -> Array:
    """Return a large picture with the detail of a photograph in every pixel."""
    side = round(1000 * megapixels**0.5)
    margins = (0, side), (0, side), (0, 0)
    return np.pad(data.astronaut(), margins, "symmetric")[:side, :side].copy()


def discs(across: int, radius: int = 12, pitch: int = 43) -> Scene:
    """Return a square of discs in strong colours, on a light ground."""
    cell = np.hypot(*(np.indices((pitch, pitch)) - pitch // 2)) <= radius
    numbers = np.arange(1, across**2 + 1, dtype=np.int32).reshape(across, across)
    truth = np.kron(numbers, cell) + 1
    inks = np.tile(np.uint8([20, 110, 210]), (across**2 + 2, 1))
    inks = np.random.default_rng(0).permuted(inks, axis=1)
    inks[1] = 225
    return Scene(inks[truth], truth)


def glossy_spheres(count: int = 20) -> list[Scene]:
    """Return glossy spheres with clipped highlights, from seeds never fitted on."""
    return [
        dichromatic_scene(objects=["glossy"] * (3 + seed % 4), shadows=False, rng=seed)
        for seed in range(count)
    ]


def repeated_paints(seed: int) -> Scene:
    """Return balls in a few paints, some glossy or in shade. The truth is the paint."""
    rng = np.random.default_rng(seed)
    count, (y, x) = int(rng.integers(2, 6)), np.indices((300, 400)) / 100
    hues = rng.random() + rng.choice(10, count + 1, replace=False) / 10
    tones = rng.uniform(0.35, 0.95, (2, count + 1))
    tones[0, 0] = rng.uniform(0, 0.3)  # the ground is pale
    if rng.random() < 0.4:  # and one paint may be white or black
        tones[:, :2] = [[0.2, 0], [0.5, rng.choice([0.1, 1])]]
    paints = color.hsv2rgb(np.column_stack([hues % 1, *tones]))
    lamp = np.append(rng.uniform(-0.6, 0.6, 2), 0.75)
    lamp /= np.linalg.norm(lamp)
    truth, (shading, gloss) = np.zeros(y.shape, int), np.zeros((2, *y.shape))
    shading += 0.8
    for index, (row, column) in enumerate(rng.permutation(list(np.ndindex(3, 4)))):
        radius, centre = rng.uniform(0.2, 0.42), rng.uniform(0.45, 0.55, 2)
        u, v = (y - row - centre[0]) / radius, (x - column - centre[1]) / radius
        shading[(truth == 0) & (np.hypot(u + lamp[0], v + lamp[1]) < 1)] = 0.5
        inside = np.hypot(u, v) < 1
        depth = np.sqrt(1 - np.hypot(u, v)[inside] ** 2)
        facing = (np.column_stack([u[inside], v[inside], depth]) @ lamp).clip(0)
        mirrored = (2 * facing * depth - lamp[2]).clip(0) ** rng.uniform(20, 80)
        truth[inside], shading[inside] = 1 + index % count, 0.2 + 0.8 * facing
        gloss[inside] = mirrored * rng.choice([0, 0.9])
    light = np.exp(rng.uniform(-0.25, 0.25) * (x - 2) - 0.3)[..., None]
    image = light * (paints[truth] * shading[..., None] + gloss[..., None])
    return noisy(Scene(255 * image ** rng.uniform(0.5, 1), truth + 1), 2, rng)


def with_levels(scene: Scene, levels: Array) -> Scene:
    return replace(scene, image=np.rint(levels).clip(0, 255).astype(np.uint8))


def exposed(scene: Scene, gain: float) -> Scene:
    return with_levels(scene, scene.image * gain)


def under_shadows(image: Array, seed: int) -> Array:
    """Draw daylight shadows over about a third of a photograph, as real ones measure.

    They keep 0.08 to 0.5 of the green light, less of the red and more of the blue.
    """
    rng, shape = np.random.default_rng(seed), image.shape[:2]
    coarse = ndimage.gaussian_filter(rng.normal(size=(64, 64)), rng.uniform(2, 8))
    blobs = ndimage.zoom(coarse, np.divide(shape, 64), order=1)
    outline = blobs > np.quantile(blobs, rng.uniform(0.55, 0.8))
    cover = ndimage.gaussian_filter(outline * 1.0, rng.uniform(0.5, 4.5))[..., None]
    kept = np.exp(rng.uniform(*np.log([0.08, 0.5])) + np.array([-0.2, 0, 0.24]))
    return np.uint8(np.rint(image * (1 + cover * (kept - 1)) ** (1 / 2.2)))


def noisy(scene: Scene, sigma: float, rng: Any = 0) -> Scene:
    noise = np.random.default_rng(rng).normal(0, sigma, scene.image.shape)
    return with_levels(scene, scene.image + noise)


def compressed(image: Array, quality: int) -> Array:
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def resized(scene: Scene, factor: float) -> Scene:
    rows, columns = (round(side * factor) for side in scene.truth.shape)

    def nearest(array: Array) -> Array:
        image = Image.fromarray(array.astype(np.int32))
        return np.asarray(image.resize((columns, rows), Image.Resampling.NEAREST))

    image = Image.fromarray(scene.image).resize(
        (columns, rows), Image.Resampling.BICUBIC
    )
    return replace(
        scene,
        image=np.asarray(image),
        truth=nearest(scene.truth),
        shadows=tuple(nearest(shadow) > 0 for shadow in scene.shadows),
    )
