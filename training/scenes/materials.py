"""What surfaces are made of: paints, painted patterns and real textures."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from .chance import Array, Random, field, log_uniform, unlike
from .pictures import texture

_SIDE = 256
LAND = ("ground", "grass", "gravel", "rock", "moss", "snow", "asphalt", "pineneedles")


class Material(NamedTuple):
    colours: Array  # (rows, columns, 3) linear reflectance
    labels: Array  # (rows, columns): a pattern is several materials
    roughness: float
    specular: float
    metallic: float
    repeats: float = 1.0
    ragged: bool = False  # leaves or hair, whose gaps count as part of it


def pattern(count: int, rng: Random, side: int = _SIDE) -> Array:
    """Return an area from 0 to count - 1 for each pixel: bands, spots or strokes."""
    y, x = np.indices((side, side)) / side
    kind = rng.integers(6)
    if kind == 0:
        turn = rng.choice([0, np.pi / 2, rng.uniform(0, np.pi)])
        phase = (x * np.sin(turn) + y * np.cos(turn)) * rng.uniform(2, 12)
        phase += rng.choice([0, 0.3]) * field(x.shape, side, rng) + 9
        return phase.astype(int) % count
    if kind == 1:
        rows, columns = rng.integers(2, 8, 2)
        tiles = rng.integers(0, count, (rows, columns))
        gap = rng.choice([0, 0.12, 0.25])
        inside = (y * rows % 1 >= gap) & (x * columns % 1 >= gap)
        return tiles[(y * rows).astype(int), (x * columns).astype(int)] * inside
    if kind == 2:
        grain = side * rng.uniform(0.4, 2)
        return np.argmax([field(x.shape, grain, rng) for _ in range(count)], axis=0)
    areas = np.zeros(x.shape, int)
    if kind == 5:
        for ink in range(1, count):
            line = abs(field(x.shape, 3 * side, rng)) < rng.uniform(0.06, 0.25)
            areas[line & (field(x.shape, side / 2, rng) > 0)] = ink
        return areas
    for _ in range(rng.integers(4, 30)):
        radii = log_uniform(rng, 0.02, 0.15) * np.exp(rng.normal(0, 0.35, 2))
        dy, dx = abs(y - rng.random()) / radii[0], abs(x - rng.random()) / radii[1]
        distance = np.hypot(dy, dx) if kind == 3 else np.maximum(dy, dx)
        areas[distance < 1] = rng.integers(1, count)
    return areas


class Palette:
    """Deals out the materials of one scene, each with labels of its own."""

    def __init__(self, textures: Path, rng: Random, muted: bool) -> None:
        self._textures, self._rng, self._muted = textures, rng, muted
        self._colours: list[Array] = []

    def any(self, painted: float = 0.2, textured: float = 0.25) -> Material:
        draw = self._rng.random()
        if draw < painted:
            return self.painted()
        return self.textured() if draw < painted + textured else self.plain()

    def plain(self, colour: Array | None = None, mottling: float = 0.0) -> Material:
        rng = self._rng
        colour = self._next_colour() if colour is None else colour
        shape = (96, 96, 1)
        mottling = mottling or rng.uniform(0, 0.12) * (rng.random() < 0.4)
        tinge = 1 + rng.normal(0, 0.25, 3)
        grain = field(shape, log_uniform(rng, 3, 60), rng)[..., None]
        return self._finish([colour], colour * np.exp(mottling * grain * tinge))

    def painted(self) -> Material:
        rng = self._rng
        inks: list[Array] = []
        for _ in range(rng.integers(2, 6)):
            inks.append(unlike(inks + self._colours[-2:], rng, self._muted))
        areas = pattern(len(inks), rng)
        wear = np.exp(rng.uniform(0, 0.07) * field(areas.shape, 20, rng))[..., None]
        return self._finish(inks, np.array(inks)[areas] * wear, areas)

    def textured(self, kinds: tuple[str, ...] = ("",), repeats: float = 1) -> Material:
        rng = self._rng
        colours = texture(self._textures, rng, kinds)
        mean = colours.mean(axis=(0, 1)) + 1e-3
        colours = mean * ((colours + 1e-3) / mean) ** rng.uniform(0.8, 1.6)
        if rng.random() < (0.3 if kinds == LAND else 0.6):
            colours *= self._next_colour() / mean
        material = self._finish([colours.mean(axis=(0, 1))], colours)
        return material._replace(repeats=repeats * log_uniform(rng, 1, 4))

    def foliage(self) -> Material:
        rng = self._rng
        green = np.array([rng.uniform(0.35, 1.3), 1, rng.uniform(0.1, 0.6)])
        leaves = self.plain(green * log_uniform(rng, 0.06, 0.35), rng.uniform(0.1, 0.5))
        return matte(leaves)._replace(ragged=True)

    def _next_colour(self) -> Array:
        return unlike(self._colours[:2] + self._colours[-4:], self._rng, self._muted)

    def _finish(self, inks: list[Array], colours: Array, areas: Array = 0) -> Material:
        rng = self._rng
        labels = np.full(colours.shape[:2], len(self._colours) + 1) + areas
        self._colours += inks
        glossy = rng.random() < 0.5
        return Material(
            colours.clip(0.004, 0.95),
            labels,
            log_uniform(rng, 0.12, 0.5) if glossy else rng.uniform(0.6, 1),
            rng.uniform(0.3, 1) if glossy else rng.uniform(0, 0.2),
            float(glossy and len(inks) == 1 and rng.random() < 0.12),
        )


def matte(material: Material) -> Material:
    return material._replace(roughness=0.8, specular=0.1, metallic=0.0)
