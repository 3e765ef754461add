"""A dim colour chart in a black grid, behind something bright."""

from pathlib import Path

import cv2
import numpy as np

from skimage_linseg.evaluation import Scene

from .chance import field, log_uniform, paint
from .photographs import develop
from .prints import draped, lay_things

_SEED = 70_000
_WALL, _CARD, _GRID = range(3)


def chart(index: int, textures: Path) -> Scene:
    """Return one of an endless series."""
    rng = np.random.default_rng([_SEED, index])
    rows = int(log_uniform(rng, 300, 500))
    shape = rows, int(rows * rng.uniform(1, 1.5))
    inks = [paint(rng), np.full(3, 0.85), np.full(3, log_uniform(rng, 0.003, 0.03))]
    pitch, gap = int(rows * log_uniform(rng, 0.04, 0.12)), int(rng.integers(2, 6))
    counts = (rng.uniform(0.35, 0.7, 2) * shape // pitch).astype(int)
    dimness = log_uniform(rng, 0.12, 0.9)
    inks += [dimness * paint(rng) + inks[_GRID] for _ in range(counts.prod())]
    tiles = np.arange(_GRID + 1, len(inks)).reshape(counts)
    card = tiles.repeat(pitch, axis=0).repeat(pitch, axis=1)
    card[(np.indices(card.shape) % pitch < gap).any(axis=0)] = _GRID
    card = np.pad(card, (0, gap), constant_values=_GRID)
    card = np.pad(card, int(rows * rng.uniform(0.02, 0.1)), constant_values=_CARD)
    areas = np.full(shape, _WALL)
    top, left = rng.integers(0, np.subtract(shape, card.shape))
    areas[top : top + len(card), left : left + card.shape[1]] = card
    areas = draped(areas, 0, rng)
    image = cv2.blur(np.float32(inks)[areas], (2, 2))
    labels = range(len(inks), len(inks) + rng.integers(3))
    lay_things(image, areas, labels, textures, rng, muted=False)
    shade = rng.uniform(0, 0.9) * np.minimum(field(shape, 4 * rows, rng), 0)
    zoom = log_uniform(rng, 0.6, 2.2)
    return develop(image * np.exp(shade)[..., None], areas, rng, zoom, 0.3)
