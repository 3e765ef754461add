"""The one reader of the textures and the photographs that scenes are painted with."""

from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from .chance import Array, Random


def texture(folder: Path, rng: Random, kinds: tuple[str, ...] = ("",)) -> Array:
    """Return the linear RGB of a random picture whose name starts so, if any does."""
    everything = _pictures_in(folder)
    paths = [path for path in everything if path.name.startswith(kinds)] or everything
    with Image.open(paths[rng.integers(len(paths))]) as image:
        return (np.asarray(image.convert("RGB"), np.float32) / 255) ** 2.2


def part_of(image: Array, size: Array, shape: tuple[int, ...], rng: Random) -> Array:
    """Return a random crop of `size` rows and columns, resized to `shape`."""
    top, left = rng.integers(0, np.subtract(image.shape[:2], size) + 1)
    return cv2.resize(image[top : top + size[0], left : left + size[1]], shape[::-1])


@cache
def _pictures_in(folder: Path) -> list[Path]:
    paths = sorted(x for x in folder.iterdir() if x.suffix in (".jpg", ".png", ".webp"))
    if not paths:
        raise SystemExit(f"No pictures in {folder}.")
    return paths
