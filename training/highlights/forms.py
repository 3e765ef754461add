"""The shapes of things, as heights above the table, and the shadows in their folds."""

from typing import NamedTuple

import cv2
import numpy as np

from ..scenes.chance import Array, Random, log_uniform
from .paints import noise

_REACHES = 2, 4, 8, 14, 24  # pixels, at which to look for what hides a lamp


class Form(NamedTuple):
    cover: Array
    heights: Array
    hollows: Array  # how open each place lies to the light

    def normals(self) -> Array:
        normals = np.dstack([*np.gradient(-self.heights), np.ones_like(self.heights)])
        return normals / np.sqrt(np.einsum("yxi,yxi->yx", normals, normals))[..., None]

    def sunlit(self, way: Array) -> Array:
        """Return how much of a lamp each place sees past the thing's own ridges."""
        aslant, hidden = np.hypot(*way[:2]) + 1e-6, np.zeros_like(self.heights)
        heights = np.where(self.cover > 0, self.heights, np.float32(-1e3))
        for reach in _REACHES:
            down, across = -reach * way[:2] / aslant
            move = np.float32([[1, 0, across], [0, 1, down]])
            there = cv2.warpAffine(heights, move, heights.shape, borderValue=-1e3)
            rise = (there - self.heights) / reach - np.float32(way[2] / aslant)
            np.maximum(hidden, 4 * rise, out=hidden)
        return 1 - hidden.clip(0, 1)


def form(side: int, radius: float, carved: bool, rng: Random) -> Form:
    middle = np.float32(side * rng.uniform(0.15, 0.85, (2, 1, 1)))
    y, x = np.indices((side, side), "f4") - middle
    turn, stretch = rng.uniform(0, np.pi), float(np.exp(rng.uniform(0, 0.6)))
    cosine, sine = float(np.cos(turn)), float(np.sin(turn))
    u = (y * cosine + x * sine) / radius / stretch
    v = (x * cosine - y * sine) / radius * stretch
    if (draw := rng.random()) < 0.65:  # a ball, a fruit or a toy
        lumps = rng.choice([0.2, 0.5] if carved else [0, 0.06, 0.2])
        reach = u * u + v * v + lumps * noise(side, radius * 0.7, rng)
        heights = np.sqrt((1.001 - reach).clip(0)) * radius / stretch
    else:  # a cup, or a sheet
        reach = np.maximum(u * u, v * v)
        heights = np.sqrt((1.001 - v * v).clip(0)) * radius / stretch
        heights = heights * (draw < 0.87) + rng.normal(0, 0.2) * radius * u
    hollows = np.ones_like(heights)
    for _ in range(2 if carved else int(rng.random() < 0.4 or draw >= 0.87)):
        folds = noise(side, grain := log_uniform(rng, 8, 70), rng)
        folds = abs(folds) if rng.random() < 0.4 else folds
        depth = log_uniform(rng, 0.08 if carved else 0.02, 0.3)
        heights = heights + depth * grain * folds
        hollows *= (1 + rng.uniform(0, 2) * depth * (folds - 0.5)).clip(0.1, 1)
    if rng.random() < 0.5:
        grain, depth = log_uniform(rng, 1.5, 6), log_uniform(rng, 0.004, 0.08)
        heights = heights + (1 + 2 * carved) * depth * grain * noise(side, grain, rng)
    cover = np.float32((1 - reach) * radius / 2).clip(0, 1)
    return Form(cover, np.float32(heights), np.float32(hollows))
