"""Random numbers, colours and smooth fields."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array = NDArray[Any]
Random = np.random.Generator


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def field(shape: tuple[int, ...], grain: float, rng: Random) -> Array:
    """Return noise of unit variance, with blobs of about this size and larger."""
    fy, fx = fft.fftfreq(shape[0])[:, None], fft.rfftfreq(shape[1])
    frequency = grain * np.hypot(fy * np.exp(rng.normal(0, 0.5)), fx)
    spectrum = fft.rfft2(rng.standard_normal(shape[:2], np.float32))
    noise = fft.irfft2(spectrum / (1 + frequency.astype("f4") ** 2) ** 1.2, shape[:2])
    return (noise - noise.mean()) / noise.std()


def waves(points: Array, frequency: float, rng: Random, count: int = 7) -> Array:
    """Return a smooth random function of (..., d) points, of about unit variance."""
    directions = rng.normal(0, frequency, (points.shape[-1], count))
    phases = points @ directions + rng.uniform(0, 2 * np.pi, count)
    return np.sin(phases).sum(axis=-1) * np.sqrt(2 / count)


def paint(rng: Random, muted: bool = False) -> Array:
    """Return a linear reflectance. Black, grey and white are as common as in life."""
    if rng.random() < 0.3:
        level = rng.choice([0.035, 0.22, 0.8]) * rng.uniform(0.6, 1.1)
        return level * rng.uniform(0.88, 1, 3)
    saturation = rng.uniform(0.15, 0.75) if muted else rng.uniform(0.3, 0.98)
    shares = rng.permutation([0, rng.random(), 1])
    chroma = (1 - saturation * shares) ** rng.uniform(1, 1.7)
    return 0.9 * rng.uniform(0.2, 1) ** 1.6 * chroma


def unlike(earlier: list[Array], rng: Random, muted: bool = False) -> Array:
    """Return a paint that a person would tell from each earlier one."""
    for _ in range(30):
        colour = paint(rng, muted)
        ratios = np.log(colour + 0.01) - np.log(np.reshape(earlier, (-1, 3)) + 0.01)
        if ((np.ptp(ratios, axis=1) > 0.35) | (abs(ratios.mean(axis=1)) > 1.3)).all():
            break
    return colour


def blur(image: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(image, (0, 0), sigma).reshape(image.shape)
