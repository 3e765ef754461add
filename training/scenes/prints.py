"""Flat printed things: cloth with small bold motifs, and sheets of samples."""

import cv2
import numpy as np

from skimage_linseg.evaluation import Scene

from .camera import develop
from .chance import Array, Random, blur, field, log_uniform, paint, unlike

_SEED = 60_000
_FINE = 2  # they are drawn so many times larger, so that edges come out mixed
_SPECK = 6e-5  # of the frame: a bold motif counts, down to this size


def printed(index: int) -> Scene:
    """Return one of an endless series."""
    rng = np.random.default_rng([_SEED, index])
    rows = int(log_uniform(rng, 220, 460))
    shape = rows, int(rows * rng.uniform(1, 1.5))
    areas = np.zeros(_FINE * np.array(shape), np.int32)
    cloth = index % 3 > 0
    inks = (_cloth if cloth else _samples)(areas, rng)
    areas = _draped(areas, rng.uniform(0, 14 if cloth else 2), rng)
    image = cv2.resize(
        np.float32(inks)[areas], shape[::-1], interpolation=cv2.INTER_AREA
    )
    light = rng.uniform(0, 0.4) * field(shape, 5 * rows, rng)
    light += rng.uniform(0, 0.06) * field(shape, 4, rng)
    if cloth:
        folds = np.hypot(blur(field(shape, rows, rng), 2), 0.2)
        light += rng.uniform(0, 0.6) * np.log(folds)
    image *= np.exp(light)[..., None]
    zoom = log_uniform(rng, 0.8, 2.4)
    return develop(image, areas[::_FINE, ::_FINE], rng, zoom, 0.4, _SPECK)


def _cloth(areas: Array, rng: Random) -> list[Array]:
    """Draw bands, some strewn with motifs, and return the inks."""
    inks: list[Array] = []
    for _ in range(count := rng.integers(3, 9)):
        inks.append(unlike(inks, rng))
    top, (height, width) = 0, areas.shape
    while top < height:
        band = areas[top : (top := top + int(height * log_uniform(rng, 0.02, 0.35)))]
        ground, *others = rng.permutation(count).tolist()[: rng.integers(2, 6)]
        band[:] = ground
        if rng.random() < 0.5:
            continue
        radius = height * log_uniform(rng, 0.009, 0.035)
        pitch = radius * rng.uniform(2.2, 5)
        corners, stretch = rng.choice([3, 4, 5, 12]), log_uniform(rng, 1, 2.5)
        for place in np.ndindex(int(width / pitch), int(len(band) / pitch)):
            turns = np.linspace(0, 2 * np.pi, corners, False) + rng.uniform(0, 7)
            outline = np.column_stack([np.cos(turns) / stretch, np.sin(turns)])
            outline *= radius * rng.uniform(0.7, 1.2, (corners, 1))
            outline += pitch * (np.add(place, 0.5) + rng.normal(0, 0.12, 2))
            cv2.fillPoly(band, [outline.astype(np.int32)], int(rng.choice(others)))
    return inks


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


def _draped(areas: Array, sag: float, rng: Random) -> Array:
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
