"""One picture of a batch, built up in layers of linear light."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from skimage_linseg.evaluation import Scene

from ..scenes import alter
from ..scenes.camera import Camera
from ..scenes.chance import Array, Random, blur, log_uniform, unlike
from ..scenes.pictures import part_of, texture
from . import outlines
from .outlines import swirls

_SEED = 40_000
Outline = Callable[[Array, Random, Random], Array]


class LayeredScene:
    """`batch` gives the same numbers in each picture."""

    def __init__(self, index: int, number: int, data: Path) -> None:
        self.batch = batch = np.random.default_rng([_SEED, index])
        self.rng, self._data = np.random.default_rng([_SEED, index, 1 + number]), data
        rows = int(log_uniform(batch, 190, 460))
        self.shape = rows, int(rows * batch.uniform(0.8, 1.5))
        self.light = np.zeros((*self.shape, 3), np.float32)
        self.truth = np.ones(self.shape, np.uint8)
        self.all = np.ones(self.shape, bool)
        # How much the things themselves differ from picture to picture.
        self.variety = log_uniform(batch, 0.015, 0.25)
        self.plain = False  # with no texture

    def ground(self, colour: Array, cluttered: float = 0.0) -> None:
        if self.batch.random() < cluttered:
            self.light = self._clutter(self.batch.spawn(1)[0])
        else:
            self.light = self._surface(colour, self.batch.spawn(1)[0], self.variety)

    def layer(
        self,
        outline: Outline,
        within: Array,
        label: int | None,
        colour: Array,
        soft: float = 0.0,
        solid: float = 0.0,
        variety: float = 0.0,
    ) -> Array:
        """Add a class, and return where. `soft` and `solid` are chances.

        A layer with no label changes only the colour of what lies under it.
        """
        (place, surface, batch), rng = self.batch.spawn(3), self.rng
        depth = outline(within, place, rng)
        if (
            label is not None
            and outline is not outlines.subjects
            and rng.random() < 0.04
        ):
            depth -= 1e4  # a healthy leaf, or an empty tray
        light = self._surface(colour, surface, max(variety, self.variety))
        deepest = max(float(np.quantile(depth[::3, ::3], 0.995)), 1.0)
        width, edge = 0.25, np.float32(batch.normal(0, 0.25))
        if batch.random() < soft:
            width = max(width, deepest * log_uniform(batch, 0.03, 0.45))
            edge += np.float32(width * (batch.normal(-0.2, 0.4) + rng.normal(0, 0.2)))
        cover = within / (1 + np.exp((-depth / np.float32(width)).clip(-30, 30)))
        if batch.random() < solid:
            light = self._as_solid(light, depth, deepest, cover, batch)
        elif batch.random() < 0.5:  # its heart has another colour than its rim
            heart = (depth / deepest / batch.uniform(0.5, 1.2)).clip(0, 1)[..., None]
            light *= np.exp(heart * shift(batch, 0.5))
        self.light += cover[..., None] * (light - self.light)
        inside = within & (depth > edge)
        if label is not None:
            self.truth[inside] = label
        return inside

    def shade(self, sunny: float, least: float = 0.02) -> None:
        batch, rng, rows = self.batch.spawn(1)[0], self.rng, self.shape[0]
        fall = log_uniform(batch, least, 0.45) * swirls(self.shape, rows, rng, 0.3)
        self.light *= np.exp(fall[..., None] * (1 + shift(batch, 0.15)))
        if batch.random() < sunny and rng.random() < 0.7:
            edge = swirls(self.shape, rows * log_uniform(rng, 0.1, 1), rng)
            cast = (log_uniform(rng, 2, 30) * (edge - rng.uniform(0, 1))).clip(0, 1)
            blue = np.float32([1, 1, 1] + batch.uniform(0, 0.25) * np.array([1, 0, -1]))
            self.light *= np.exp(-rng.uniform(0.4, 1.8) * cast[..., None] * blue)

    def developed(self) -> Scene:
        batch, rng, light = self.batch, self.rng, self.light
        drift = log_uniform(batch, 0.02, 0.35)
        light *= np.exp(rng.normal(0, drift) + rng.normal(0, drift / 4, 3)).astype("f4")
        light *= log_uniform(batch, 0.6, 1.25)
        camera = Camera(
            blur=log_uniform(batch, 0.3, 1.1) * np.exp(rng.normal(0, 0.2)),
            gamma=batch.uniform(0.4, 0.55) if batch.random() < 0.85 else 0.8,
            s_curve=batch.uniform(0, 0.6),
            noise=log_uniform(batch, 0.3, 5),
            quality=int(batch.integers(75, 97)) if batch.random() < 0.6 else None,
        )
        scene = Scene(camera.photograph(light, rng), self.truth)
        if (draw := batch.random()) < 0.04:
            return alter.in_bands(scene, batch)
        return alter.grey(scene) if draw < 0.08 else scene

    def _surface(self, colour: Array, batch: Random, variety: float) -> Array:
        rng, shape = self.rng, self.shape
        colour = colour * np.exp(rng.normal(0, variety, 3) + rng.normal(0, variety))
        if self.plain:
            return np.full((*shape, 3), colour, np.float32)
        size = shape[0] * log_uniform(batch, 0.01, 0.4)
        mottle = swirls(shape, size, rng, batch.uniform(0.4, 0.9))[..., None]
        light = colour.astype("f4") * np.exp(
            mottle * shift(batch, log_uniform(batch, 0.015, 0.3))
        )
        if batch.random() < 0.38:
            sample = texture(self._data / "textures", batch) + 1e-3
            sample = (sample / sample.mean(axis=(0, 1))) ** batch.uniform(0.25, 1.1)
            side = int(shape[0] * log_uniform(batch, 0.3, 1.2))
            sample = cv2.resize(sample / sample.mean(axis=(0, 1)), (side, side))
            top, left = rng.integers(0, side, 2)
            tiled = cv2.copyMakeBorder(
                sample, 0, *shape[:1], 0, shape[1], cv2.BORDER_WRAP
            )
            light *= tiled[top : top + shape[0], left : left + shape[1]]
        return light

    def _as_solid(
        self, light: Array, depth: Array, deepest: float, cover: Array, batch: Random
    ) -> Array:
        """Give a layer shading, gloss and a shadow."""
        rng = self.rng
        inward = (depth / deepest).clip(0, 1)
        height = blur(np.sqrt(inward * (2 - inward)), 1) * deepest
        size = max(deepest * log_uniform(batch, 0.3, 2), 4)
        height += size * batch.uniform(0, 0.3) * swirls(self.shape, size, rng, 0.3)
        dy, dx = np.gradient(height * np.float32(batch.uniform(0.2, 1.2)))
        lamp = np.append(batch.normal(0, 0.5, 2) + rng.normal(0, 0.15, 2), 1)
        y, x, z = np.float32(lamp / np.linalg.norm(lamp))
        facing = ((z - y * dy - x * dx) / np.sqrt(1 + dy * dy + dx * dx)).clip(0.01, 1)
        fill = log_uniform(batch, 0.08, 0.7)
        light = light * (fill + (1.15 - fill) * facing)[..., None]
        if batch.random() < 0.5:
            gloss = facing ** log_uniform(batch, 15, 150) * log_uniform(batch, 0.05, 1)
            light += gloss[..., None]
        if batch.random() < 0.6:
            offset = -deepest * batch.uniform(0.1, 0.8) * np.array([y, x])
            cast = np.roll(cover, offset.astype(int), (0, 1)).astype("f4")
            cast = blur(cast, min(0.5 + deepest * batch.uniform(0.02, 0.3), 6))
            self.light *= 1 - batch.uniform(0.2, 0.8) * cast[..., None]
        return light

    def _clutter(self, batch: Random) -> Array:
        """Part of a photograph: the same for the whole batch, or any."""
        chooser = batch if batch.random() < 0.4 else self.rng
        photo = texture(self._data / "bsds500-fit", chooser)
        size = (np.array(photo.shape[:2]) * self.rng.uniform(0.3, 0.9)).astype(int)
        return part_of(photo, size, self.shape, self.rng) * 0.8 + 0.003


def shift(rng: Random, size: float) -> Array:
    """A change in the log of a colour, mostly of its brightness."""
    return np.float32(size * (rng.normal() + rng.normal(0, 0.5, 3)))


def changed(colour: Array, rng: Random, least: float = 0.3) -> Array:
    """Return a colour that this one might turn into."""
    if rng.random() < 0.25:
        return unlike([colour], rng)
    turn = rng.normal(0, 1, 3)
    turn = (turn - turn.mean()) / np.ptp(turn) * log_uniform(rng, least, 1.6)
    light = rng.normal(0, 0.7)
    if rng.random() < 0.12:
        turn, light = turn / 4, np.sign(light) * rng.uniform(0.7, 2)
    return (colour * np.exp(turn + light)).clip(0.004, 0.9)
