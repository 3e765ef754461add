"""Things under lamps, photographed with their gloss and without it."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..scenes.camera import Camera
from ..scenes.chance import Array, Random, blur, log_uniform
from .forms import form
from .paints import coat, flat, glaze, noise, piebald, poster, rind

SIDE = 256
_SEED = 70_000
_TINT = 0.03  # how far a lamp is from white
_MIRRORING = 0.045  # the share of light that a dielectric mirrors, head on


class _Style(NamedTuple):
    coat: Callable[[int, Path, Random], Array]
    dull: tuple[float, ...]  # the chance that a thing has no gloss is one of these
    aslant: float  # how far from the camera the lamps may be
    carved: bool
    curved: float  # the chance of a camera's curve


_ANYTHING = _Style(coat, (0, 0, 0.1, 0.3, 0.3, 1), 0.55, False, 0.5)
_TOYS = _Style(glaze, (0, 0, 0.1), 0.35, False, 0.3)
_LIVING = _Style(rind, (0, 0, 0.3), 0.45, False, 0.85)
_FIGURINES = _Style(piebald, (0.7, 1, 1), 0.9, True, 0.2)
_STYLES = (None, None, *[_ANYTHING, _TOYS, _FIGURINES, _LIVING] * 3, _TOYS)


def pair(index: int, data: Path) -> list[Array]:
    """Return a picture with its gloss, and without."""
    rng = np.random.default_rng([_SEED, index])
    lamp = np.exp(rng.normal(0, _TINT, 3)).astype("f4")
    if style := _STYLES[index % len(_STYLES)]:
        body, gloss = _still_life(style, data, rng)
    elif rng.random() < 0.35:
        grain = rng.normal(0, rng.choice([0, 0, 1.5]), (SIDE, SIDE, 3))
        sheet = np.uint8(np.rint(255 * poster(SIDE, data, rng) + grain).clip(0, 255))
        return [sheet, sheet]
    else:
        body, gloss = flat(SIDE, data, rng), np.zeros((SIDE, SIDE), "f4")
    curve = rng.random() < (style.curved if style else 0.7)
    light = np.array([body + gloss[..., np.newaxis], body]) * lamp
    return _developed(light, curve, rng)


def _still_life(style: _Style, data: Path, rng: Random) -> tuple[Array, Array]:
    lamps = list(_lamps(style.aslant, rng))
    fill = np.float32(log_uniform(rng, 0.01, 0.4) * np.exp(rng.normal(0, 0.06, 3)))
    body, gloss = np.zeros((SIDE, SIDE, 3), "f4"), np.zeros((SIDE, SIDE), "f4")
    if (draw := rng.random()) > (0.5 if style.carved else 0.2):
        ground = coat(SIDE, data, rng) if draw > 0.65 else rng.uniform(0.7, 1, 3) / 30
        if style.coat is rind and rng.random() < 0.4:  # laid on paper
            ground = rng.uniform(0.85, 1, 3) * rng.uniform(0.3, 0.9)
        body += ground * np.exp(0.25 * noise(SIDE, 200, rng) - 0.4)[..., np.newaxis]
    count, dull = rng.choice([1, 1, 2, 3, 4, 6]), rng.choice(style.dull)
    for _ in range(count):
        thing = form(SIDE, log_uniform(rng, 55, 190) / count**0.35, style.carved, rng)
        shadow = blur(np.roll(thing.cover, rng.integers(-12, 12, 2), (0, 1)), 3)
        open_ = (1 - rng.uniform(0, 0.7) * shadow) * (1 - thing.cover)
        inside, lobes = thing.cover > 0, [] if rng.random() < dull else _lobes(rng)
        normals, paint = thing.normals()[inside], style.coat(SIDE, data, rng)[inside]
        shading, shine = np.zeros((2, len(normals)), "f4")
        for way, power, size in lamps:
            reaching = power * (thing.sunlit(way)[inside] if style.carved else 1)
            shading += reaching * (normals @ way).clip(0)
            for roughness, strength in lobes:
                lobe = _mirrored(normals, way, np.hypot(roughness, size), rng)
                shine += reaching * strength * lobe
        if lobes and lobes[0][0] < 0.12:
            shine += sum(_window(normals, rng) for _ in range(rng.choice([0, 1, 3])))
        if rng.random() < 0.25:  # worn, or waxed unevenly
            wear = noise(SIDE, log_uniform(rng, 1.5, 20), rng)[inside]
            shine *= np.exp(rng.uniform(0.1, 0.5) * wear)
        cover, hollows = (
            x[inside][:, np.newaxis] for x in (thing.cover, thing.hollows)
        )
        lit = paint * (shading[:, np.newaxis] + fill) * hollows
        # Light that has bounced, or gone deeper, is more saturated.
        lit *= 1 + rng.uniform(0, 0.5) * paint * (1.2 - normals[:, 2:] * hollows)
        body *= open_[..., np.newaxis]
        gloss *= open_
        body[inside] += lit * cover
        gloss[inside] += shine * (cover * hollows)[:, 0]
    return body, gloss


def _lobes(rng: Random) -> list[tuple[float, float]]:
    """Return roughnesses and strengths. A sharp highlight often has a haze round it."""
    lobes = [(roughness := log_uniform(rng, 0.035, 0.5), log_uniform(rng, 0.3, 1.6))]
    if roughness < 0.25 and rng.random() < 0.6:
        lobes.append((rng.uniform(0.3, 0.7), rng.uniform(0.3, 1.5)))
    return lobes


def _lamps(aslant: float, rng: Random) -> Iterator[tuple[Array, float, float]]:
    """Yield the way to each, its power, and its size in radians."""
    count = rng.choice([1, 1, 2, 2, 3])
    for _ in range(count):
        way = np.append(rng.normal(0, aslant, 2), 1)
        power, size = rng.uniform(0.4, 1) / count**0.7, log_uniform(rng, 0.01, 0.15)
        yield np.float32(way / np.linalg.norm(way)), power, size


def _mirrored(normals: Array, way: Array, roughness: float, rng: Random) -> Array:
    """A microfacet lobe, with tails as long as GGX's or shorter, for a white of 1."""
    half = way + np.float32([0, 0, 1])
    cosines = (normals @ (half / np.linalg.norm(half))).clip(0.05, 1) ** 2
    slopes, tail = (1 - cosines) / cosines / roughness**2, rng.choice([2, 2, 3, 8])
    facets = (1 + slopes / (tail - 1)) ** -tail / (roughness * cosines) ** 2
    lit = (5 * (normals @ way)).clip(0, 1)
    return np.float32(_MIRRORING * facets * lit / (4 * normals[:, 2].clip(0.3)))


def _window(normals: Array, rng: Random) -> Array:
    """A smooth surface mirrors a window or a soft box with its edges."""
    cosine, sine = np.cos(turn := rng.uniform(0, np.pi)), np.sin(turn)
    offsets = (normals[:, :2] - rng.normal(0, 0.3, 2)) @ [
        [cosine, sine],
        [-sine, cosine],
    ]
    depths = (np.exp(rng.uniform(-3.6, -1.8, 2)) - abs(offsets)).min(axis=1)
    share = (depths / log_uniform(rng, 0.008, 0.05) + 0.5).clip(0, 1)
    return np.float32(log_uniform(rng, 0.08, 2) * share * share)


def _developed(light: Array, curve: bool, rng: Random) -> list[Array]:
    """Both get the same exposure and the same noise."""
    top = np.quantile(light[1, ::4, ::4].max(axis=-1), 0.995) + 1e-3
    if rng.random() < 0.4 and not curve:  # exposed for the highlights
        top = min(max(top, light[0].max() * 0.8), 4 * top)
    elif rng.random() < 0.15:  # white paint clips too
        top /= rng.uniform(1.2, 1.8)
    gain = rng.uniform(0.45, 1.05) / top
    veil = rng.choice([0, log_uniform(rng, 0.002, 0.03)]) * rng.uniform(0.8, 1, 3)
    camera = Camera(
        blur=log_uniform(rng, 0.3, 1.2),
        fringe=(int(rng.integers(3)), *rng.normal(0, 0.25, 2)),
        gamma=rng.uniform(0.42, 0.55) if curve else 1,
        s_curve=rng.choice([0, rng.uniform(0, 0.7)]) * curve,
        noise=log_uniform(rng, 0.2, 3),
        noise_blur=rng.uniform(0.1, 0.9),
        noise_kind="shot",
        quality=int(rng.integers(75, 98)) if curve and rng.random() < 0.5 else None,
    )
    seed = rng.integers(2**32)
    return [
        camera.photograph(x * gain + veil, np.random.default_rng(seed)) for x in light
    ]
