"""Pavements, lawns, floors and walls, with things and paint on them, in even light."""

from pathlib import Path

import cv2
import numpy as np

from .chance import Array, Random, blur, field, log_uniform, paint, unlike
from .drawings import stuff
from .pictures import texture
from .silhouettes import Shape, silhouette

_OUTDOORS = ("asphalt", "concrete", "gravel", "grass", "ground", "plaster", "moss")


def ground(shape: Shape, textures: Path, rng: Random) -> tuple[Array, Array]:
    """Return the linear light of a few surfaces in perspective, and their labels."""
    y, x = np.indices(shape, np.float32) / np.float32(shape[0])
    depth = 1 / (1 + np.float32(rng.uniform(0, 1.5) * (rng.random() < 0.6)) * y)
    plane = ((x - 0.6) * depth + 1j * (y * depth)) / depth[len(y) // 2, 0]
    plane = (plane * np.exp(1j * rng.normal(0, 0.6))).astype(np.complex64)
    light, labels = _surface(plane, [], textures, rng), np.zeros(shape, np.int32)
    for label in range(1, rng.choice([1, 1, 2, 2, 3, 4])):
        across = (plane * 1j ** rng.integers(4)).real - rng.uniform(-0.3, 0.5)
        inside = across > 0
        if rng.random() < 0.4:  # a kerb or a painted line
            inside &= across < log_uniform(rng, 0.008, 0.15)
        if inside.any():
            surface = _surface(plane, [light[inside][::9].mean(axis=0)], textures, rng)
            light += blur(np.float32(inside), 0.5)[..., None] * (surface - light)
            labels[inside] = label
    return light, labels


def lay_dark_thing(light: Array, labels: Array, textures: Path, rng: Random) -> Array:
    """Cover part of a scene, in place, with what might be mistaken for a shadow.

    It is paint, print or a thing, mostly darker than its ground and often of the same
    hue. Returns the share of each pixel that it covers.
    """
    share = silhouette(labels.shape, rng, letters=0.2)
    if not (inside := share > 0.5).any():
        return 0 * share
    below = light[inside][::5].mean(axis=0)
    if (draw := rng.random()) < 0.25:
        colour = below * log_uniform(rng, 0.06, 0.5) * np.exp(rng.normal(0, 0.05, 3))
    elif draw < 0.5:
        colour = below.mean() * log_uniform(rng, 0.02, 0.3) * paint(rng, True) ** 0.3
    else:
        colour = unlike([below], rng)
    surface = np.broadcast_to(np.float32(colour), light.shape)
    if rng.random() < 0.6:
        surface = stuff(labels.shape, colour, textures, rng)
    if rng.random() < 0.4:  # it is rounded, and lit from one side
        bulge = blur(np.roll(share, rng.integers(-6, 7, 2), (0, 1)), rng.uniform(2, 6))
        surface = surface * (0.4 + bulge[..., None])
    light += blur(share, log_uniform(rng, 0.2, 0.7))[..., None] * (surface - light)
    labels[inside] = labels.max() + 1
    return share


def _surface(plane: Array, beside: list[Array], textures: Path, rng: Random) -> Array:
    """Return one material. `plane` has the pixels' places on it, as x + iy."""
    shape = plane.shape
    sample = texture(textures, rng, _OUTDOORS if rng.random() < 0.6 else ("",)) + 1e-3
    colour = sample.mean(axis=(0, 1))
    detail = (sample / colour) ** log_uniform(rng, 0.5, 2)
    if beside and rng.random() < 0.3:  # as two kinds of stone
        tone = rng.choice([-1, 1]) * rng.uniform(0.4, 1.2)
        colour = beside[0] * np.exp(tone + rng.normal(0, 0.08, 3))
    elif beside:
        colour = unlike(beside, rng, muted=True)
    elif (draw := rng.random()) < 0.6:
        colour = paint(rng, True) if draw < 0.3 else rng.uniform(0.25, 0.33, 3)
    if (draw := rng.random()) < 0.2:
        light = stuff(shape, colour, textures, rng)
    elif draw < 0.4:  # a smooth wall or table
        light = np.broadcast_to(np.float32(colour), (*shape, 3)).copy()
    else:
        places = plane * np.float32(shape[0] * log_uniform(rng, 0.4, 1.5))
        maps = places.real + 999, places.imag + 999
        light = cv2.remap(detail, *maps, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
        light *= np.float32(colour)
    shade = log_uniform(rng, 0.005, 0.12) * field(shape, 3 * shape[0], rng)
    grit = blur(rng.standard_normal(shape, np.float32), rng.uniform(0.3, 1))
    shade += log_uniform(rng, 0.005, 0.5) * grit
    if rng.random() < 0.3:
        shade += _paving(plane, rng)
    return light * np.exp(shade)[..., None]


def _paving(plane: Array, rng: Random) -> Array:
    """Return the log shade of slabs or bricks, and of the joints between them."""
    size = log_uniform(rng, 0.03, 0.4)
    rows = plane.imag / size
    columns = plane.real / (size * rng.choice([1, 2])) + np.floor(rows) * rng.choice(
        [0, 0.5]
    )
    tones = rng.normal(0, rng.uniform(0, 0.15), (16, 16)).astype(np.float32)
    joints = np.minimum(rows % 1, columns % 1) < rng.uniform(1, 3) / (size * len(plane))
    slabs = tones[np.floor(rows).astype(int) % 16, np.floor(columns).astype(int) % 16]
    return slabs + rng.uniform(-1, 0.3) * blur(np.float32(joints), 0.6)
