"""Things under lamps, photographed with their gloss and without it."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from ..scenes.chance import Array, Random, blur, log_uniform
from .paints import coat, flat, noise

SIDE = 256
_SEED = 70_000
_MIRRORING = 0.045  # the share of light that a dielectric mirrors, head on


class Pair(NamedTuple):
    glossy: Array
    matte: Array
    lamp: Array


def pair(index: int, data: Path, tint: float = 0.03, curve: bool | None = None) -> Pair:
    """`tint` is how far the lamp is from white, and `curve` is the camera's."""
    rng = np.random.default_rng([_SEED, index])
    lamp = np.exp(rng.normal(0, tint, 3)).astype("f4")
    if index % 8 == 0:
        body, gloss = flat(SIDE, data, rng), np.zeros((SIDE, SIDE), "f4")
    else:
        body, gloss = _still_life(data, rng)
    curve = rng.random() < (0.4 if index % 8 else 0.7) if curve is None else curve
    light = np.array([body + gloss[..., np.newaxis], body]) * lamp
    return Pair(*_developed(light, curve, rng), lamp / lamp.mean())


def _still_life(data: Path, rng: Random) -> tuple[Array, Array]:
    lamps = list(_lamps(rng))
    fill = np.float32(log_uniform(rng, 0.01, 0.5) * np.exp(rng.normal(0, 0.06, 3)))
    body, gloss = np.zeros((SIDE, SIDE, 3), "f4"), np.zeros((SIDE, SIDE), "f4")
    if (draw := rng.random()) > 0.25:
        ground = coat(SIDE, data, rng) if draw > 0.6 else rng.uniform(0.7, 1, 3) / 20
        body += ground * np.exp(0.25 * noise(SIDE, 200, rng) - 0.4)[..., np.newaxis]
    count, dull = rng.choice([1, 1, 2, 3, 4, 6]), rng.choice([0, 0, 0.1, 0.3, 0.3, 1])
    for _ in range(count):
        cover, normals, hollows = _shape(log_uniform(rng, 45, 190) / count**0.35, rng)
        shadow = blur(np.roll(cover, rng.integers(-12, 12, 2), (0, 1)), 3)
        open_ = (1 - rng.uniform(0, 0.7) * shadow) * (1 - cover)
        inside, roughness = cover > 0, log_uniform(rng, 0.035, 0.5)
        normals, paint = normals[inside], coat(SIDE, data, rng)[inside]
        shading, shine = np.zeros((2, len(normals)), "f4")
        for way, power, size in lamps:
            shading += power * (normals @ way).clip(0)
            shine += power * _mirrored(normals, way, np.hypot(roughness, size), rng)
        shine *= 0 if rng.random() < dull else log_uniform(rng, 0.3, 1.6)
        if rng.random() < 0.25:  # worn, or waxed unevenly
            wear = noise(SIDE, log_uniform(rng, 1.5, 20), rng)[inside]
            shine *= np.exp(rng.uniform(0.1, 0.5) * wear)
        lit = paint * (shading[:, np.newaxis] + fill) * hollows[inside][:, np.newaxis]
        # Light that has bounced, or gone deeper, is more saturated.
        lit *= 1 + rng.uniform(0, 0.5) * paint * (
            1.2 - normals[:, 2:] * hollows[inside][:, None]
        )
        body *= open_[..., np.newaxis]
        gloss *= open_
        body[inside] += lit * cover[inside][:, np.newaxis]
        gloss[inside] += shine * (cover * hollows)[inside]
    return body, gloss


def _lamps(rng: Random) -> Iterator[tuple[Array, float, float]]:
    """Yield the way to each, its power, and its size in radians."""
    count = rng.choice([1, 1, 2, 2, 3])
    for _ in range(count):
        way = np.append(rng.normal(0, 0.55, 2), 1)
        power, size = rng.uniform(0.4, 1) / count**0.7, log_uniform(rng, 0.01, 0.15)
        yield np.float32(way / np.linalg.norm(way)), power, size


def _mirrored(normals: Array, way: Array, roughness: float, rng: Random) -> Array:
    """A microfacet lobe, with tails as long as GGX's or shorter, for a white of 1."""
    half = way + np.float32([0, 0, 1])
    cosines = (normals @ (half / np.linalg.norm(half))).clip(0.05, 1) ** 2
    slopes, tail = (1 - cosines) / cosines / roughness**2, rng.choice([2, 2, 3, 8])
    if roughness < 0.2 and rng.random() < 0.25:  # a window or a soft box has an edge
        slopes = np.minimum(slopes, slopes**3)
    facets = (1 + slopes / (tail - 1)) ** -tail / (roughness * cosines) ** 2
    lit = (5 * (normals @ way)).clip(0, 1)
    return np.float32(_MIRRORING * facets * lit / (4 * normals[:, 2].clip(0.3)))


def _shape(radius: float, rng: Random) -> tuple[Array, Array, Array]:
    """Return what a thing covers, its normals, and how open it lies to the light."""
    y, x = np.indices((SIDE, SIDE), "f4") - np.float32(
        SIDE * rng.uniform(0.15, 0.85, (2, 1, 1))
    )
    turn, stretch = rng.uniform(0, np.pi), float(np.exp(rng.uniform(0, 0.6)))
    cosine, sine = float(np.cos(turn)), float(np.sin(turn))
    u, v = (
        (y * cosine + x * sine) / radius / stretch,
        (x * cosine - y * sine) / radius * stretch,
    )
    if (draw := rng.random()) < 0.65:  # a ball, a fruit or a toy
        reach = (
            u * u + v * v + rng.choice([0, 0.06, 0.2]) * noise(SIDE, radius * 0.8, rng)
        )
        heights = np.sqrt((1.001 - reach).clip(0)) * radius / stretch
    else:  # a cup, or a sheet
        reach = np.maximum(u * u, v * v)
        heights = np.sqrt((1.001 - v * v).clip(0)) * radius / stretch
        heights = heights * (draw < 0.87) + rng.normal(0, 0.2) * radius * u
    hollows = np.ones_like(heights)
    if rng.random() < 0.5 or draw >= 0.87:
        folds = noise(SIDE, grain := log_uniform(rng, 10, 70), rng)
        folds = abs(folds) if rng.random() < 0.4 else folds
        heights = heights + (depth := log_uniform(rng, 0.02, 0.3)) * grain * folds
        hollows = (1 + 2 * depth * (folds - 0.5)).clip(0.1, 1)
    if rng.random() < 0.6:
        grain = log_uniform(rng, 1.5, 6)
        heights = heights + log_uniform(rng, 0.005, 0.1) * grain * noise(
            SIDE, grain, rng
        )
    normals = np.dstack([*np.gradient(-np.float32(heights)), np.ones_like(y)])
    normals /= np.sqrt(np.einsum("yxi,yxi->yx", normals, normals))[..., np.newaxis]
    return np.float32((1 - reach) * radius / 2).clip(0, 1), normals, np.float32(hollows)


def _developed(light: Array, curve: bool, rng: Random) -> list[Array]:
    """Both get the same exposure and the same noise."""
    top = np.quantile(light[1, ::4, ::4].max(axis=-1), 0.995) + 1e-3
    if rng.random() < 0.4 and not curve:  # exposed for the highlights
        top = min(max(top, light[0].max() * 0.8), 4 * top)
    gain, softness = rng.uniform(0.45, 1.05) / top, log_uniform(rng, 0.3, 1.2)
    fringe = np.float32([[1, 0, 0], [0, 1, 0]])
    fringe[:, 2] = rng.normal(0, 0.25, 2)
    grain = blur(
        rng.standard_normal(light.shape[1:], np.float32), rng.uniform(0.1, 0.9)
    )
    grain *= log_uniform(rng, 0.2, 3) / 255
    veil = rng.choice([0, log_uniform(rng, 0.002, 0.03)]) * rng.uniform(0.8, 1, 3)
    power, bend = rng.uniform(0.42, 0.55), rng.choice([0, rng.uniform(0, 0.7)])
    quality = int(rng.integers(75, 98)) if curve and rng.random() < 0.5 else 0
    band, results = rng.integers(3), []
    for own in light:
        own = blur(np.float32(own * gain + veil), softness)
        own[..., band] = cv2.warpAffine(
            own[..., band], fringe, own.shape[:2], borderMode=1
        )
        own = own.clip(0, 1)
        if curve:
            own **= np.float32(power)
            own += bend * (own * own * (3 - 2 * own) - own)
        own += grain * np.sqrt(own + 0.05) * 1.5 * (own < 1)
        own = np.rint(255 * own.clip(0, 1)).astype(np.uint8)
        if quality:
            file = cv2.imencode(".jpg", own, [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
            own = cv2.imdecode(file, cv2.IMREAD_COLOR)
        results.append(own)
    return results
