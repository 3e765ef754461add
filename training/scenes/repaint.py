"""New paint on a finished render, so that its light serves many materials."""

import numpy as np

from .chance import Array, Random, blur, field, log_uniform
from .render import SKY


def repaint(light: Array, labels: Array, rng: Random) -> tuple[Array, Array]:
    """Tint each material, give some a weave or a print, and paint patches on some."""
    count = int(labels.max()) + 1
    tints = rng.normal(0, 0.15, (count, 3)) + rng.normal(0, 0.3, (count, 1))
    amounts = rng.uniform(0.2, 0.7, count) ** 2 * (rng.random(count) < 0.3)
    tinges = amounts[:, None] * (1 + rng.normal(0, 0.3, (count, 3)))
    tints[SKY] = tinges[SKY] = 0
    details = np.array([small_print(labels.shape, rng) for _ in range(2)])
    detail = np.where((rng.random(count) < 0.5)[labels], *details)[..., None]
    change = tints.astype("f4")[labels] + tinges.astype("f4")[labels] * detail
    if rng.random() < 0.7:
        outlines = blur(field(labels.shape, log_uniform(rng, 100, 600), rng), 4)
        painted = rng.random(count) < 0.35
        painted[SKY] = False
        # Not the ground or the walls, as a rule: shade falls on those.
        painted &= np.bincount(labels.ravel()) < rng.choice([0.3, 0.3, 1]) * labels.size
        patches = (outlines > rng.uniform(0, 0.8)) & painted[labels]
        # Many paints differ more in lightness than in hue, as white and dull green do.
        hues = rng.normal(size=(count, 3))
        hues -= hues.mean(axis=1, keepdims=True)
        hues *= np.exp(rng.uniform(-1.3, 0.3, (count, 1))) / np.ptp(
            hues, axis=1, keepdims=True
        )
        steps = rng.uniform(0.5, 1.7, (count, 1)) * rng.choice([-1, -1, 1], (count, 1))
        spray = blur(patches.astype("f4"), log_uniform(rng, 0.2, 1.5))[..., None]
        change += spray * ((hues + steps) * painted[:, None]).astype("f4")[labels]
        labels = labels + count * patches
    return light * np.exp(blur(change, 0.4)), labels


def small_print(shape: tuple[int, ...], rng: Random) -> Array:
    """Return a grain, spots or stripes so fine that people see one material."""
    detail = field(shape, log_uniform(rng, 4, 16), rng)
    if (draw := rng.random()) < 0.2:
        y, x = np.indices(shape, np.float32)
        turn, period = rng.uniform(0, np.pi), log_uniform(rng, 3, 8)
        phase = (y * np.cos(turn) + x * np.sin(turn)) * 2 * np.pi / period
        return np.tanh(2 * np.sin(phase + 3 * field(shape, 300, rng))).astype("f4")
    if draw < 0.55:
        detail -= blur(detail, 2)
        detail = 1.3 * np.tanh(3 * (detail / detail.std() - rng.normal(0, 0.7)))
    return detail - detail.mean()
