"""Render the gallery's sunlit table: python -m training.showcase"""

from pathlib import Path

import numpy as np
from PIL import Image

from .scenes import shapes
from .scenes.chance import Array
from .scenes.materials import Material
from .scenes.render import render_set
from .scenes.sets import Set

_SKY_LIGHT = np.array([0.17, 0.2, 0.26])
_LOW_SUN = 2442  # a seed that puts a small sun to one side


def _plain(colour: list[float], glossy: bool = False) -> Material:
    finish = (0.25, 0.8) if glossy else (0.9, 0.05)
    return Material(np.full((2, 2, 3), colour), np.ones((2, 2)), *finish, metallic=0)


def sunlit_table() -> Array:
    rng = np.random.default_rng(3)
    things = [(shapes.card().placed(30, np.zeros(3)), _plain([0.6, 0.52, 0.4]))]
    for mesh, size, x, z, material in (
        (shapes.blob(rng, 0), 0.8, -1.9, 0.9, _plain([0.6, 0.03, 0.02], True)),
        (shapes.box(rng), 1.0, -0.9, -1.7, _plain([0.05, 0.2, 0.6])),
        (shapes.ring(rng), 0.8, 0.6, 1.6, _plain([0.8, 0.45, 0.02], True)),
        (shapes.vase(rng), 0.9, 1.9, -1.3, _plain([0.04, 0.4, 0.12], True)),
        (shapes.blob(rng, 0.12), 0.55, 2.5, 0.9, _plain([0.35, 0.08, 0.45])),
    ):
        mesh = mesh.placed(size, np.zeros(3), np.array([0, 0.6, 0])).grounded()
        things.append((mesh.placed(1, np.array([x, 0, z])), material))
    stage = Set(things, np.array([0, 6.5, 8]), np.array([0.1, 0.3, 0]), 44, True)
    layers = render_set(stage, 800, np.random.default_rng(_LOW_SUN))
    light = layers.key.astype(float) + layers.ambient * _SKY_LIGHT
    shown = (0.85 * light / np.quantile(light, 0.99)).clip(0, 1) ** (1 / 2.2)
    return np.rint(255 * shown).astype(np.uint8)


if __name__ == "__main__":
    image = Image.fromarray(sunlit_table()).reduce(2)
    image.save(
        Path(__file__).parents[1] / "gallery" / "sunlit_table.png", optimize=True
    )
