"""Scenes that are drawn, not traced: quick to make, and wider in their colours."""

from pathlib import Path

import cv2
import numpy as np
from skimage.measure import label

from skimage_linseg.evaluation import Scene, dichromatic_scene

from . import alter
from .chance import Array, Random, blur, field, log_uniform, paint, unlike
from .materials import pattern
from .photographs import develop
from .pictures import texture
from .repaint import small_print

Shape = tuple[int, int]

_SEED = 10_000  # tests and benchmarks draw their scenes from other seeds
_KINDS = ["flat", "matte", "glossy", "cylinder", "box"]


def drawing(index: int, textures: Path) -> Scene:
    """Return one of an endless series."""
    rng = np.random.default_rng([_SEED, index])
    makers = (_collage,) * 5 + (_print, _patterns, _balls, _graphic) * 2 + (_crowd,)
    rows = int(log_uniform(rng, 170, 420))
    shape = rows, int(rows * rng.uniform(1, 1.5))
    return makers[index % len(makers)](shape, textures, rng)


def _balls(shape: Shape, _: Path, rng: Random) -> Scene:
    cluttered = rng.random() < 0.25
    kinds = ["glossy"] if rng.random() < 0.5 and not cluttered else _KINDS
    scene = dichromatic_scene(
        shape,
        objects=list(rng.choice(kinds, rng.integers(1, 25 if cluttered else 9))),
        overlap=cluttered,
        shadows=bool(rng.random() < 0.5),
        texture=rng.uniform(0, 0.25) * (rng.random() < 0.2),
        noise=rng.uniform(0, 3) * (rng.random() < 0.85),
        rng=rng,
    )
    scene = alter.grey(scene) if rng.random() < 0.12 else scene
    return scene if rng.random() < 0.6 else alter.retaken(scene, rng)


def stuff(shape: Shape, colour: Array, textures: Path, rng: Random) -> Array:
    """Return one surface: smooth, a real texture, or mottled like growth or fur."""
    grain = log_uniform(rng, 4, 70)
    tinge = 1 + rng.normal(0, 0.2, 3).astype(np.float32)
    if (draw := rng.random()) < 0.25:
        detail = np.exp(
            rng.uniform(0, 0.1) * field(shape, grain, rng)[..., None] * tinge
        )
    elif draw < 0.42:  # cloth in folds, plain or printed
        ridges = np.hypot(blur(field(shape, log_uniform(rng, 30, 150), rng), 1.5), 0.1)
        detail = (ridges ** rng.uniform(0.1, 0.7))[..., None]
        if rng.random() < 0.4:
            detail = detail * np.exp(
                rng.uniform(0, 0.5) * small_print(shape, rng)[..., None] * tinge
            )
    elif draw < 0.68:
        sample = texture(textures, rng) + 1e-3
        sample = (sample / sample.mean(axis=(0, 1))) ** rng.uniform(1, 2)
        size = (int(log_uniform(rng, 90, 400)), int(log_uniform(rng, 70, 300)))
        sample = cv2.resize(sample / sample.mean(axis=(0, 1)), size)
        detail = np.pad(sample, ((0, shape[0]), (0, shape[1]), (0, 0)), "symmetric")
        detail = detail[: shape[0], : shape[1]]
    else:
        relief = field(shape, grain, rng)
        if rng.random() < 0.5:  # leaves, stones or spots, with sharp outlines
            relief = np.tanh(3 * (relief - rng.normal(0, 0.6))) + 0.4 * field(
                shape, 5, rng
            )
        detail = np.exp(rng.uniform(0.15, 0.65) * relief[..., None] * tinge)
        hue = rng.normal(0, 0.1, 3).astype(np.float32)
        detail *= np.exp(field(shape, 2 * grain, rng)[..., None] * hue)
        detail /= detail.mean(axis=(0, 1))
    drift = rng.uniform(0, 0.4) * (1 + rng.normal(0, 0.2, 3)).astype(np.float32)
    return (
        colour.astype("f4") * detail * np.exp(field(shape, 600, rng)[..., None] * drift)
    )


def _collage(shape: Shape, textures: Path, rng: Random) -> Scene:
    """Return layers of natural stuff, some out of focus, under patches of shade."""
    y, x = np.indices(shape, np.float32) / shape[0]
    cast, colours = np.exp(rng.normal(0, 0.25, 3)), []
    contrast = rng.uniform(0.6, 1.2)
    image, areas = np.zeros((*shape, 3), np.float32), np.zeros(shape, np.int32)
    count, bands = int(log_uniform(rng, 3, 18)), rng.integers(0, 3)
    for layer in range(count):
        colours.append(unlike(colours[-2:], rng, muted=True))
        surface = stuff(shape, colours[-1] ** contrast * cast, textures, rng)
        wobble = field(shape, shape[0] * log_uniform(rng, 0.15, 2), rng)
        wobble = blur(wobble, log_uniform(rng, 2, 7))
        if layer <= bands:
            inside = y + 0.05 * wobble + rng.normal(0, 0.1) * x > rng.uniform(0.2, 0.85)
        else:
            radii = log_uniform(rng, 0.04, 0.35) * np.exp(rng.normal(0, 0.4, 2))
            dy, dx = (y - rng.random()) / radii[0], (x - 1.2 * rng.random()) / radii[1]
            inside = np.hypot(dy, dx) + rng.uniform(0.1, 0.5) * wobble < 1
        inside |= layer == 0
        softness = log_uniform(rng, 0.8, 4) if rng.random() < 0.25 else 0.45
        share = blur(inside.astype(np.float32), softness)[..., None]
        image += share * (blur(surface, softness) - image)
        areas[inside] = layer
    if rng.random() < 0.4:
        shade = field(shape, shape[0] * log_uniform(rng, 0.3, 2), rng) > rng.uniform(
            0.3, 1.5
        )
        loss = rng.uniform(0.4, 1.8) * (1 + np.array([1, 0, -1]) * rng.uniform(0, 0.2))
        shade = blur(shade.astype(np.float32), log_uniform(rng, 0.6, 8))[..., None]
        image *= np.exp(-shade * loss.astype(np.float32))
    return develop(image, areas, rng, zoom=rng.uniform(1, 1.3))


def _patterns(shape: Shape, _: Path, rng: Random) -> Scene:
    """Return boldly printed cloth or packaging, creased and unevenly lit."""
    side = max(shape)
    panels = pattern(4, rng, side)[: shape[0], : shape[1]]
    areas, inks = np.zeros(shape, np.int32), []
    for panel in range(4):
        count = int(rng.integers(1, 4))
        if count > 1:
            tile = pattern(count, rng, int(side / rng.uniform(1, 3)))
            motifs = np.pad(tile, (0, side), "symmetric")[: shape[0], : shape[1]]
            areas += motifs.astype(np.int32) * (panels == panel)
        areas[panels == panel] += len(inks)
        for _ink in range(count):
            inks.append(unlike(inks[-3:], rng))
    y, x = np.indices(shape, np.float32)
    sag = [blur(field(shape, 3 * side, rng), 6) * rng.uniform(0, 12) for _ in "yx"]
    places = (x + sag[0]).astype("f4"), (y + sag[1]).astype("f4")
    image = cv2.remap(
        np.float32(inks)[areas], *places, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT
    )
    areas = cv2.remap(
        areas.astype("u1"), *places, cv2.INTER_NEAREST, None, cv2.BORDER_REFLECT
    )
    folds = np.hypot(blur(field(shape, side, rng), 2), 0.2) ** rng.uniform(0, 0.7)
    light = folds * np.exp(rng.uniform(0, 0.4) * field(shape, 5 * side, rng))
    return develop(
        image * light[..., None], areas, rng, rng.uniform(1, 1.7), encoded=0.5
    )


def _crowd(shape: Shape, textures: Path, rng: Random) -> Scene:
    """Return seeds, sweets, cells or coins on a ground."""
    size = 2 * np.array(shape)
    radius = log_uniform(rng, 8, 45)
    areas, shading = np.zeros(size, np.int32), np.ones(size, np.float32)
    ground = paint(rng)
    inks = [unlike([ground], rng) for _ in range(rng.choice([1, 3, 20]))]
    pitch, colours = radius * rng.uniform(2.8, 6), [ground]
    for place in np.ndindex(*(size // pitch).astype(int)):
        centre = pitch * (np.array(place) + 0.5) + rng.normal(
            0, (pitch - 2.3 * radius) / 5, 2
        )
        axes = (radius * rng.uniform(0.75, 1.1, 2)).astype(int)
        outline = centre[::-1].astype(int), axes, rng.uniform(0, 180), 0, 360
        cv2.ellipse(areas, *outline, len(colours), -1)
        colours.append(inks[rng.integers(len(inks))] * rng.uniform(0.85, 1.15))
    if rng.random() < 0.5:
        shading += rng.uniform(0, 0.35) * field(size, 25, rng).clip(-2, 2) * (areas > 0)
    image = np.float32(colours)[areas] * shading[..., None]
    image = cv2.resize(image, shape[::-1], interpolation=cv2.INTER_AREA)
    image *= np.exp(rng.uniform(0, 0.4) * field(shape, 5 * shape[0], rng))[..., None]
    scene = develop(image, areas[::2, ::2], rng)
    return alter.grey(scene) if rng.random() < 0.25 else scene


def _print(shape: Shape, _: Path, rng: Random) -> Scene:
    """Return flat paints, greys too, under one uneven light: scraps, tiles, stripes."""
    size = 2 * np.array(shape)  # drawn large, so that edges come out mixed
    areas = np.zeros(size, np.int32)
    paints = [paint(rng)]
    for _ in range(rng.integers(0, 25)):
        corners = rng.uniform(0, 2 * np.pi) + np.pi * np.array([0, 0.5, 1, 1.5])
        corners[1::2] += rng.uniform(-1.5, 1.5)
        radius = size[0] * np.exp(rng.uniform(-3.5, -0.7))
        outline = radius * np.column_stack([np.sin(corners), np.cos(corners)])
        outline = outline[: rng.integers(3, 5)] + rng.random(2) * size
        cv2.fillPoly(areas, [outline[:, ::-1].astype(np.int32)], len(paints))
        paints.append(paint(rng))
    for _ in range(rng.integers(0, 3)):
        pitch = (size[0] * np.exp(rng.uniform(-3.2, -1.8, 2))).astype(int) + 4
        tile = pitch - int(pitch.min() * rng.uniform(0, 0.35))
        corner = (rng.random(2) * 0.6 * size).astype(int)
        first, graded = paint(rng), rng.random() < 0.5
        for place in np.ndindex(*rng.integers(1, 9, 2)):
            top, left = corner + pitch * place
            areas[top : top + tile[0], left : left + tile[1]] = len(paints)
            step = 0.75 ** place[0] * (first / first.max()) ** (0.25 * place[1])
            paints.append(first * step if graded else paint(rng))
    for _ in range(rng.integers(0, 3)):
        turn, period = rng.uniform(0, np.pi), size[0] * np.exp(rng.uniform(-3.6, -2.2))
        rows, columns = np.indices(size)
        phase = (rows * np.cos(turn) + columns * np.sin(turn)) / period
        phase += rng.uniform(0, 0.6) * field(tuple(size), 2 * size[0], rng)
        patch = abs(rows - rng.random() * size[0]) < rng.uniform(0.04, 0.15) * size[0]
        patch &= abs(columns - rng.random() * size[1]) < rng.uniform(0.1, 0.3) * size[1]
        areas[patch] = len(paints) + (phase % 1 < rng.uniform(0.3, 0.7))[patch]
        paints += [paint(rng), paint(rng)]
    image = cv2.resize(
        np.float32(paints)[areas], shape[::-1], interpolation=cv2.INTER_AREA
    )
    light = rng.uniform(0.05, 0.5) * field(shape, 5 * shape[0], rng)
    grain = rng.uniform(0, 0.04) * field(shape, 5, rng)
    image = image * np.exp(light + grain)[..., None]
    return develop(image, areas[::2, ::2], rng, rng.uniform(1, 1.6), encoded=0.4)


def _graphic(_: Shape, __: Path, rng: Random) -> Scene:
    """Return a few flat shapes as a computer draws them, pure black and white too."""
    shape = tuple((log_uniform(rng, 16, 400) * rng.uniform(1, 1.5, 2)).astype(int))
    rows, columns = np.indices(shape)
    count = int(log_uniform(rng, 1, 9))
    areas = np.zeros(shape, int)
    for area in range(1, count + 1):
        centre, radii = rng.random(2) * shape, rng.uniform(0.08, 0.5, 2) * shape
        offsets = np.dstack([rows, columns]) - centre
        areas[np.linalg.norm(offsets / radii, rng.choice([2, np.inf]), axis=-1) < 1] = (
            area
        )
    channels = rng.choice([1, 3])
    inks = rng.integers(0, rng.choice([2, 3, 5]), (count + 1, channels))
    inks = np.broadcast_to(inks / max(inks.max(), 1), (count + 1, 3))
    image = inks[areas] * rng.uniform(200, 255) + rng.choice([0, 0, 20])
    truth = label(
        np.unique(inks, axis=0, return_inverse=True)[1].ravel()[areas] + 1,
        connectivity=1,
    )
    image += rng.normal(0, rng.choice([0, 0, 2]), (*shape, channels))
    return alter.with_levels(Scene(image, truth), image)
