"""Changes of light that a picture may show, though none of its examples does."""

import numpy as np

from skimage_linseg.evaluation import Scene

from ..scenes import alter
from ..scenes.chance import Random, blur, log_uniform
from ..scenes.silhouettes import silhouette
from .outlines import swirls

_GAMMA = 2.2


def relit(scene: Scene, rng: Random) -> Scene:
    """Perhaps add shadows, a colour cast or overexposure. The truth stays."""
    levels, bands = scene.image.astype(np.float32), scene.image.shape[-1]
    # From the first band to the last, which either way round is from red to blue.
    slope = np.linspace(-1, 1, bands) * bool(np.ptp(levels, axis=-1).any())
    if rng.random() < 0.25:
        shape = scene.truth.shape
        blobs = swirls(shape, shape[0] * log_uniform(rng, 0.15, 1), rng, 0.35)
        cover = np.float32(blobs > rng.uniform(-0.2, 1))
        cover = silhouette(shape, rng) if rng.random() < 0.4 else cover
        cover = blur(cover, log_uniform(rng, 0.5, 5))[..., None]
        kept = log_uniform(rng, 0.07, 0.6) * np.exp(rng.normal(0.17, 0.12) * slope)
        levels *= (1 + cover * np.float32(kept - 1)) ** (1 / _GAMMA)
    if rng.random() < 0.1:
        levels *= np.exp(rng.uniform(-0.11, 0.11) * slope - 0.08)
    if rng.random() < 0.05:
        levels = levels * rng.uniform(1.1, 1.7) + rng.uniform(0, 35)
    return alter.with_levels(scene, levels)
