"""What the merge rule is fitted on: altered real scenes, and synthetic ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scenes as alter
from scipy import ndimage
from skimage.draw import polygon2mask
from skimage.measure import label

from skimage_linseg.evaluation import Scene, dichromatic_scene

_FIRST_SEED = 10_000  # lower seeds are kept for tests and benchmarks
_KINDS = ["flat", "matte", "glossy", "cylinder", "box"]
_COPIES = 10
_GREY_SHARE = 0.3


def real_variants(scene: Scene, seed: int) -> Iterator[Scene]:
    """Yield a scene as it is, and as other cameras might have taken it."""
    rng = np.random.default_rng(seed)
    yield scene
    yield alter.noisy(scene, 3, rng)
    yield alter.resized(scene, 0.5)
    yield alter.resized(scene, min(np.sqrt(1.4e6 / scene.truth.size), 2))
    yield alter.grey(alter.resized(scene, 0.5))
    for index in range(_COPIES):
        pixels = np.exp(rng.uniform(np.log(6e4), np.log(1.3e6)))
        copy = alter.resized(scene, min(np.sqrt(pixels / scene.truth.size), 2))
        copy = alter.with_levels(copy, copy.image * rng.uniform(0.8, 1.1, 3))
        yield _through_a_camera(alter.grey(copy) if index % 3 == 0 else copy, rng)


def synthetic_scene(index: int) -> Scene:
    """Return one of an endless series: objects, clutter, textures and prints."""
    rng = np.random.default_rng(_FIRST_SEED + index)
    rows = int(np.exp(rng.uniform(np.log(110), np.log(420))))
    shape = rows, int(rows * rng.uniform(1, 1.5))
    if index % 4 == 0:
        kinds = ["glossy"] if rng.random() < 0.6 else _KINDS
        scene = dichromatic_scene(
            shape,
            objects=list(rng.choice(kinds, rng.integers(1, 9))),
            shadows=bool(rng.random() < 0.4),
            noise=rng.uniform(0, 3) * (rng.random() < 0.85),
            rng=rng,
        )
        if rng.random() < _GREY_SHARE:
            scene = alter.grey(scene)
        return scene if rng.random() < 0.7 else _through_a_camera(scene, rng)
    if index % 4 == 1:
        scene = dichromatic_scene(
            shape,
            objects=list(rng.choice(_KINDS, rng.integers(4, 30))),
            overlap=True,
            texture=rng.uniform(0, 0.25) * (rng.random() < 0.5),
            noise=rng.uniform(0, 2),
            rng=rng,
        )
    elif index % 4 == 2:
        scene = _patchwork(shape, rng)
    else:
        scene = _print(shape, rng)
    if rng.random() < _GREY_SHARE:
        scene = alter.grey(scene)
    if rng.random() < 0.75:
        scene = alter.blurred(scene, rng.uniform(0.3, 1))
    return _through_a_camera(scene, rng)


def graphic(index: int) -> Scene:
    """Return a few flat shapes as a computer draws them, pure black and white too."""
    rng = np.random.default_rng([_FIRST_SEED, index])
    shape = tuple(rng.integers(16, 160, 2))
    rows, columns = np.indices(shape)
    count = int(rng.integers(1, 9))
    areas = np.zeros(shape, int)
    for area in range(1, count + 1):
        centre, radii = rng.random(2) * shape, rng.uniform(0.08, 0.5, 2) * shape
        offsets = np.dstack([rows, columns]) - centre
        areas[np.linalg.norm(offsets / radii, rng.choice([2, np.inf]), axis=-1) < 1] = (
            area
        )
    channels = 1 if index % 2 else 3
    inks = rng.integers(0, rng.choice([2, 3, 5]), (count + 1, channels))
    inks = np.broadcast_to(inks / max(inks.max(), 1), (count + 1, 3))
    image = inks[areas] * rng.uniform(200, 255) + rng.choice([0, 0, 20])
    truth = label(
        np.unique(inks, axis=0, return_inverse=True)[1].ravel()[areas] + 1,
        connectivity=1,
    )
    image += rng.normal(0, rng.choice([0, 0, 2]), (*shape, channels))
    return replace(alter.with_levels(Scene(image, truth), image), name="synthetic")


def _through_a_camera(scene: Scene, rng: np.random.Generator) -> Scene:
    if rng.random() < 0.4:
        scene = alter.with_gamma(scene, rng.uniform(0.5, 1.3))
    if rng.random() < 0.3:
        scene = alter.faded(scene, rng.uniform(0.5, 1))
    scene = alter.exposed(scene, rng.uniform(0.45, 1.2))
    if rng.random() < 0.5:
        scene = alter.noisy(scene, rng.uniform(0, 3), rng)
    if rng.random() < 0.25:
        scene = alter.compressed(scene, int(rng.integers(70, 96)))
    return scene


def _field(
    shape: tuple[int, int], grain: float, rng: np.random.Generator
) -> alter.Array:
    """Return noise of unit variance, with blobs of about this size and larger."""
    fy, fx = np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])
    frequency = grain * np.hypot(fy * np.exp(rng.normal(0, 0.5)), fx)
    spectrum = np.fft.rfft2(rng.normal(size=shape)) / (1 + frequency**2) ** 1.2
    field = np.fft.irfft2(spectrum, shape)
    return (field - field.mean()) / field.std()


def _patchwork(shape: tuple[int, int], rng: np.random.Generator) -> Scene:
    """Return ragged areas of muted colour, some smooth and some like foliage."""
    count = int(rng.integers(3, 12))
    heights = [
        _field(shape, 3 * shape[0], rng) + rng.normal(0, 0.4) for _ in range(count)
    ]
    areas = ndimage.median_filter(np.argmax(heights, axis=0), 5)
    image = np.zeros((*shape, 3))
    softness, cast = rng.uniform(0, 2.5) ** 1.5, rng.normal(0, 0.2, 3)
    for area in range(count):
        tint = cast + rng.normal(0, rng.uniform(0.05, 0.35), 3)
        grain = np.exp(rng.uniform(np.log(4), np.log(50)))
        strength = rng.uniform(0.05, 0.5) * (rng.random() < 0.7)
        shade = strength * _field(shape, grain, rng) + 0.1 * _field(shape, 500, rng)
        tinge = strength * _field(shape, grain, rng)[..., None] * rng.normal(0, 0.15, 3)
        colour = rng.uniform(25, 190) * np.exp(shade[..., None] + tint + tinge)
        share = ndimage.gaussian_filter((areas == area) * 1.0, softness)
        image += share[..., None] * colour
    truth = label(areas + 1, connectivity=1)
    truth[np.bincount(truth.ravel())[truth] < 0.002 * truth.size] = 0
    return replace(alter.with_levels(Scene(image, truth), image), name="synthetic")


def _print(shape: tuple[int, int], rng: np.random.Generator) -> Scene:
    """Return flat paints, greys too, under one uneven light: scraps, tiles, stripes."""
    size = 2 * np.array(shape)  # drawn large, so that edges come out mixed
    areas = np.zeros(size, np.int32)
    paints = [_paint(rng)]
    for _ in range(rng.integers(0, 25)):
        corners = rng.uniform(0, 2 * np.pi) + np.pi * np.array([0, 0.5, 1, 1.5])
        corners[1::2] += rng.uniform(-1.5, 1.5)
        radius = size[0] * np.exp(rng.uniform(-3.5, -0.7))
        outline = radius * np.column_stack([np.sin(corners), np.cos(corners)])
        outline = outline[: rng.integers(3, 5)] + rng.random(2) * size
        areas[polygon2mask(tuple(size), outline)] = len(paints)
        paints.append(_paint(rng))
    for _ in range(rng.integers(0, 3)):
        pitch = (size[0] * np.exp(rng.uniform(-3.2, -1.8, 2))).astype(int) + 4
        tile = pitch - int(pitch.min() * rng.uniform(0, 0.35))
        corner = (rng.random(2) * 0.6 * size).astype(int)
        first, graded = _paint(rng), rng.random() < 0.5
        for place in np.ndindex(*rng.integers(1, 7, 2)):
            top, left = corner + pitch * place
            areas[top : top + tile[0], left : left + tile[1]] = len(paints)
            step = 0.75 ** place[0] * (first / first.max()) ** (0.25 * place[1])
            paints.append(first * step if graded else _paint(rng))
    for _ in range(rng.integers(0, 3)):
        turn, period = rng.uniform(0, np.pi), size[0] * np.exp(rng.uniform(-3.6, -2.2))
        rows, columns = np.indices(size)
        phase = (rows * np.cos(turn) + columns * np.sin(turn)) / period
        phase += rng.uniform(0, 0.6) * _field(tuple(size), 2 * size[0], rng)
        patch = abs(rows - rng.random() * size[0]) < rng.uniform(0.04, 0.15) * size[0]
        patch &= abs(columns - rng.random() * size[1]) < rng.uniform(0.1, 0.3) * size[1]
        areas[patch] = len(paints) + (phase % 1 < rng.uniform(0.3, 0.7))[patch]
        paints += [_paint(rng), _paint(rng)]
    image = (
        np.array(paints)[areas].reshape(shape[0], 2, shape[1], 2, 3).mean(axis=(1, 3))
    )
    light = rng.uniform(0.05, 0.4) * _field(shape, 5 * shape[0], rng)
    grain = rng.uniform(0, 0.04) * _field(shape, 5, rng)
    image *= np.exp(light + grain)[..., None]
    truth = label(areas[::2, ::2] + 1, connectivity=1)
    truth[np.bincount(truth.ravel())[truth] < 20] = 0
    image *= 240 / np.quantile(image, 0.999)
    return replace(alter.with_levels(Scene(image, truth), image), name="synthetic")


def _paint(rng: np.random.Generator) -> alter.Array:
    if rng.random() < 0.35:  # black, grey or white
        return (
            rng.choice([0.05, 0.3, 0.9])
            * rng.uniform(0.6, 1.1)
            * rng.uniform(0.9, 1, 3)
        )
    saturation, lightness = rng.uniform(0.2, 0.95), rng.uniform(0.15, 1) ** 1.5
    return lightness * (1 - saturation * rng.permutation([0, rng.random(), 1]))
