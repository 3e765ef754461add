"""Farmland from far above: small, faint through the air, and often in bands."""

import numpy as np

from skimage_linseg.evaluation import Scene

from . import alter
from .chance import Random, blur, field, log_uniform
from .photographs import segments_of


def farmland(size: tuple[int, int], rng: Random, alike: bool = False) -> Scene:
    """With `alike`, the crops fall into three kinds, and differ little within one."""
    bands = int(rng.choice([3, 3, 4, 6, 12, 30, 60]))
    covers = np.exp(rng.normal(0, 0.6, (3, bands)))
    crops = rng.dirichlet(np.full(3, 0.8), rng.integers(5, 20)) @ covers
    crops *= np.exp(rng.normal(0, 0.2, (len(crops), 1)))
    if alike:
        kinds = crops[np.arange(len(crops)) % 3]
        crops = kinds + rng.uniform(0.15, 0.5) * (crops - kinds)
    shape = np.array(size) // rng.choice([2, 2, 3])
    labels, pitch = np.zeros(shape, int), log_uniform(rng, 9, 40)
    for _ in range(int(3 * labels.size / pitch**2)):
        top, left = (rng.uniform(-0.1, 1, 2) * shape).astype(int).clip(0)
        rows, columns = (pitch * np.exp(rng.normal(-0.2, 0.5, 2))).astype(int) + 2
        labels[top : top + rows, left : left + columns] = rng.integers(len(crops))
    for axis in rng.integers(2, size=rng.integers(0, 7)):  # roads and hedges
        start = rng.integers(shape[axis])
        labels.swapaxes(0, axis)[start : start + 2] = rng.integers(len(crops))
    light = crops[labels].astype("f4")
    for cover in covers:  # growth is uneven, by an amount that each crop has its own
        uneven = rng.uniform(0, 0.06 if alike else 0.1, len(crops))[labels]
        growth = field(labels.shape, log_uniform(rng, 3, 50), rng) * uneven
        light += (growth[..., None] * cover).astype("f4")
    light = blur(light, rng.uniform(0.3, 1))
    light += log_uniform(rng, 0.3, 8) * light.mean(axis=(0, 1))
    noise = light.std(axis=(0, 1)).mean() * log_uniform(rng, 0.03, 0.3)
    light += noise * rng.standard_normal(light.shape, np.float32)
    scene = Scene(light, segments_of(labels))
    return alter.with_levels(scene, 250 * light / light.max())
