"""Flat printed things: cloth with small bold motifs, and sheets of samples."""

from pathlib import Path

import cv2
import numpy as np

from skimage_linseg.evaluation import Scene

from .chance import Array, Random, blur, field, log_uniform, paint, unlike
from .drawings import stuff
from .photographs import develop

_SEED = 60_000
_FINE = 2  # they are drawn so many times larger, so that edges come out mixed
_SPECK = 6e-5  # of the frame: a bold motif counts, down to this size


def printed(index: int, textures: Path) -> Scene:
    """Return one of an endless series."""
    rng = np.random.default_rng([_SEED, index])
    rows = int(log_uniform(rng, 220, 460))
    shape = rows, int(rows * rng.uniform(1, 1.5))
    areas = np.zeros(_FINE * np.array(shape), np.int32)
    cloth = index % 4 > 0
    inks = (_cloth if cloth else _samples)(areas, rng)
    areas = draped(areas, rng.uniform(0, 14 if cloth else 2), rng)
    image = cv2.resize(
        np.float32(inks)[areas], shape[::-1], interpolation=cv2.INTER_AREA
    )
    light = rng.uniform(0, 0.4) * field(shape, 5 * rows, rng)
    weave = rng.standard_normal(shape, np.float32)
    light += rng.uniform(0, 0.25 if cloth else 0.08) * blur(weave, rng.uniform(0.5, 1))
    areas = areas[::_FINE, ::_FINE]
    if cloth:
        labels = range(len(inks), len(inks) + rng.integers(4))
        lay_things(image, areas, labels, textures, rng, muted=True)
        light += rng.uniform(0, 0.7) * np.minimum(field(shape, 3 * rows, rng), 0)
        folds = np.hypot(blur(field(shape, rows, rng), 2), 0.2)
        light += rng.uniform(0, 0.6) * np.log(folds)
    image *= np.exp(light)[..., None]
    zoom = log_uniform(rng, 0.65, 2.5)
    return develop(image, areas, rng, zoom, 0.4, _SPECK)


def lay_things(
    image: Array, areas: Array, labels: range, textures: Path, rng: Random, muted: bool
) -> None:
    """Paint a textured thing over the sheet for each label, in place."""
    for label in labels:
        inside = _blob(areas.shape, rng)
        surface = stuff(areas.shape, paint(rng, muted), textures, rng)
        image += blur(inside.astype("f4"), 0.5)[..., None] * (surface - image)
        areas[inside] = label


def _blob(shape: tuple[int, int], rng: Random) -> Array:
    """Return where a thing lies on the cloth."""
    offsets = np.indices(shape).T - rng.random(2) * shape
    distance = np.linalg.norm(offsets / rng.uniform(0.08, 0.35, 2) / shape, axis=-1).T
    return distance + 0.2 * blur(field(shape, shape[0], rng), 4) < 1


def _cloth(areas: Array, rng: Random) -> list[Array]:
    """Draw bands, some with motifs or stripes, and return the inks."""
    inks = [np.full(3, rng.uniform(0.6, 0.9)), np.full(3, rng.uniform(0.015, 0.05))]
    for _ in range(rng.integers(1, 7)):
        inks.append(unlike(inks, rng))
    top, height = 0, len(areas)
    while top < height:
        band = areas[top : (top := top + int(height * log_uniform(rng, 0.025, 0.3)))]
        ground, *others = rng.permutation(len(inks)).tolist()[: rng.integers(2, 6)]
        band[:], size = ground, height * log_uniform(rng, 0.012, 0.04)
        if (draw := rng.random()) < 0.35:
            _strew(band, size, others, rng)
        elif draw < 0.6:
            y, x = np.indices(band.shape)
            phase = (x + rng.normal(0, 0.8) * y) / (2 * size)
            wobble = blur(field(areas.shape, 12 * size, rng), size / 4)[: len(band)]
            band[(phase + rng.uniform(0, 0.8) * wobble) % 1 < 0.5] = others[0]
    return inks


def _strew(band: Array, radius: float, inks: list[int], rng: Random) -> None:
    pitch, rim = radius * rng.uniform(1.8, 4.5), rng.random() < 0.3
    corners, stretch = rng.choice([3, 3, 4, 5, 12]), log_uniform(rng, 1, 2)
    for place in np.ndindex(*(np.array(band.shape[::-1]) / pitch + 0.5).astype(int)):
        turns = np.linspace(0, 2 * np.pi, corners, False) + rng.uniform(0, 7)
        outline = np.column_stack([np.cos(turns) / stretch, np.sin(turns)])
        outline *= radius * rng.uniform(0.7, 1.2, (corners, 1))
        outline += pitch * (np.add(place, 0.5) + rng.normal(0, 0.12, 2))
        cv2.fillPoly(band, [outline.astype(np.int32)], int(rng.choice(inks)))
        if rim:
            cv2.polylines(band, [outline.astype(np.int32)], True, inks[0], 2)


def _samples(areas: Array, rng: Random) -> list[Array]:
    """Draw blocks of tiles in graded paints, with narrow gaps, and return the inks."""
    inks = [paint(rng) if rng.random() < 0.5 else np.full(3, rng.uniform(0.5, 0.9))]
    for _ in range(rng.integers(1, 4)):
        pitch = len(areas) * log_uniform(rng, 0.04, 0.16) * rng.uniform(0.8, 1.3, 2)
        tile = (pitch - pitch.min() * rng.uniform(0.04, 0.25)).astype(int)
        corner, first = rng.uniform(0, 0.7, 2) * areas.shape, unlike(inks[:1], rng)
        for down, across in np.ndindex(*rng.integers(2, 8, 2)):
            top, left = (corner + pitch * (down, across)).astype(int)
            areas[top : top + tile[0], left : left + tile[1]] = len(inks)
            graded = first * 0.75**down * (first / first.max()) ** (0.25 * across)
            inks.append(graded if len(inks) % 7 else paint(rng))
    return inks


def draped(areas: Array, sag: float, rng: Random) -> Array:
    """Turn a sheet, and bend it by about so many pixels."""
    y, x = np.indices(areas.shape, np.float32)
    turn = rng.normal(0, rng.choice([0.02, 0.6]))
    places = x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn)
    bent = [
        (own + sag * blur(field(y.shape, 3 * len(y), rng), 9)).astype("f4")
        for own in places
    ]
    return cv2.remap(
        areas.astype("u2"), *bent, cv2.INTER_NEAREST, None, cv2.BORDER_REFLECT
    ).astype(np.int32)
