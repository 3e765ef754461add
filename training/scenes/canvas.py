"""A sheet to draw thin things on, finer than the picture that is taken of it."""

from pathlib import Path

import cv2
import numpy as np

from skimage_linseg.evaluation import Scene

from .chance import Array, Random, blur, field, log_uniform
from .drawings import Shape, stuff
from .photographs import develop

FINE = 3  # samples along each side of a pixel
SMOOTH, ROUGH, OTHER_ROUGH = range(3)
_SPECK = 8  # pixels


class Canvas:
    """Parts, each of one colour. Those of one material differ by their light.

    Points are (x, y), in pixels.
    """

    def __init__(self, shape: Shape, textures: Path, rng: Random) -> None:
        self.shape, self.rng, self._textures = shape, rng, textures
        self.size = np.array(shape[::-1], float)
        self.parts = np.zeros(FINE * np.array(shape), np.int32)
        self._materials: list[tuple[Array, int]] = []
        self._parts: list[tuple[int, Array]] = []

    def material(self, colour: Array, finish: int = SMOOTH) -> int:
        """Add a material. The first is the ground."""
        self._materials.append((colour, finish))
        if not self._parts:
            self.part(0)
        return len(self._materials) - 1

    def part(self, material: int, spread: float = 0.0) -> int:
        """Add a part, whose light is off by about so many e-folds."""
        light = spread * (self.rng.normal() + self.rng.normal(0, 0.15, 3))
        self._parts.append((material, self._materials[material][0] * np.exp(light)))
        return len(self._parts) - 1

    def polygon(self, points: Array, part: int) -> None:
        cv2.fillPoly(self.parts, [np.rint(FINE * np.array(points)).astype("i4")], part)

    def box(self, corner: Array, size: Array, part: int) -> None:
        self.polygon(corner + np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size, part)

    def oval(self, centre: Array, radii: Array, part: int, turn: float = 0.0) -> None:
        circle = np.exp(1j * np.linspace(0, 2 * np.pi, 60))
        points = (radii[0] * circle.real + 1j * radii[1] * circle.imag) * 1j**turn
        self.polygon(centre + np.column_stack([points.real, points.imag]), part)

    def stroke(
        self, start: Array, angles: Array, length: float, widths: Array, part: int
    ) -> Array:
        """Draw a curve, by its direction and width at even steps. Return its points."""
        along = np.column_stack([np.cos(angles), np.sin(angles)])
        path = start + (along.cumsum(axis=0) - along[0]) * length / len(angles)
        side = along[:, ::-1] * [1, -1] * np.reshape(widths, (-1, 1)) / 2
        self.polygon(np.vstack([path + side, (path - side)[::-1]]), part)
        return path

    def light(self, uneven: float = 0.4, shadows: float = 0.3) -> tuple[Array, Array]:
        """Return the linear light and the material of each pixel."""
        rng, shape = self.rng, self.shape
        owners, colours = map(np.array, zip(*self._parts, strict=True))
        light = cv2.resize(
            colours.astype("f4")[self.parts], shape[::-1], interpolation=cv2.INTER_AREA
        )
        labels = owners[self.parts[FINE // 2 :: FINE, FINE // 2 :: FINE]]
        finishes = np.array([finish for _, finish in self._materials])[labels]
        for finish in np.unique(finishes[finishes != SMOOTH]):
            detail = stuff(shape, np.ones(3), self._textures, rng) ** rng.uniform(
                0.4, 1
            )
            light += blur(np.float32(finishes == finish), 0.4)[..., None] * (
                light * (detail - 1)
            )
        things = blur(np.float32(labels > 0), 0.4)
        shade = rng.uniform(0, uneven) * field(shape, 6 * shape[0], rng)
        shade += rng.uniform(0, 0.04) * field(shape, 5, rng)
        relief = field(shape, log_uniform(rng, 20, 300), rng)
        shade += rng.uniform(0, 0.25) * things * relief
        if rng.random() < shadows:
            cast = np.roll(things, rng.integers(-20, 21, 2), (0, 1))
            cast = blur(cast, log_uniform(rng, 1.5, 10)) * (1 - things)
            shade -= rng.uniform(0.2, 1) * cast
        return light * np.exp(shade)[..., None], labels

    def developed(self, light: Array, labels: Array) -> Scene:
        rng = self.rng
        return develop(
            light,
            labels,
            rng,
            zoom=log_uniform(rng, 1, 2.2) if rng.random() < 0.25 else 1,
            encoded=0.85,
            speck=_SPECK / labels.size,
            gain=rng.uniform(1, 1.8) if rng.random() < 0.35 else 1,
        )
