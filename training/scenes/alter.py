"""Altered copies of a scene, as other cameras might have taken it."""

from dataclasses import replace

import cv2
import numpy as np

from skimage_linseg.evaluation import Scene

from .camera import LUMA, as_jpeg
from .chance import Array, Random, blur, log_uniform

_MOST_PIXELS = 1.3e6  # of a twin, which would otherwise be slow


def with_levels(scene: Scene, levels: Array) -> Scene:
    return replace(scene, image=np.rint(levels).clip(0, 255).astype(np.uint8))


def noisy(scene: Scene, sigma: float, rng: Random) -> Scene:
    noise = rng.standard_normal(scene.image.shape, np.float32)
    return with_levels(scene, scene.image + sigma * noise)


def grey(scene: Scene) -> Scene:
    return with_levels(scene, np.dstack([scene.image @ LUMA] * 3))


def resized(scene: Scene, factor: float) -> Scene:
    size = [round(side * factor) for side in scene.truth.shape[::-1]]
    how = cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    truth = cv2.resize(
        scene.truth.astype("i4"), size, interpolation=cv2.INTER_NEAREST_EXACT
    )
    return Scene(cv2.resize(scene.image, size, interpolation=how), truth)


def compressed(scene: Scene, quality: int) -> Scene:
    return replace(scene, image=as_jpeg(scene.image, quality))


def twin(scene: Scene, rng: Random) -> Scene:
    """Return a copy that nobody would segment otherwise."""
    if (draw := rng.random()) < 0.25:
        largest = np.sqrt(_MOST_PIXELS / scene.truth.size)
        return resized(scene, min(log_uniform(rng, 0.6, 1.6), largest))
    if draw < 0.65:
        return noisy(scene, rng.uniform(0.5, 2), rng)
    return compressed(scene, int(rng.integers(82, 96)))


def retaken(scene: Scene, rng: Random) -> Scene:
    """Change the curve, the colour, the exposure, the noise and the compression."""
    image = scene.image.astype(np.float32) / 255
    if rng.random() < 0.3:
        image = blur(image, rng.uniform(0.3, 1))
    if rng.random() < 0.5:
        image **= rng.uniform(0.45, 1.2)
    if rng.random() < 0.3:
        image += rng.uniform(0, 0.5) * (image.mean(axis=-1, keepdims=True) - image)
    gains = 255 * rng.uniform(0.5, 1.15) * rng.uniform(0.85, 1.1, 3)
    scene = with_levels(scene, image * gains.astype(np.float32))
    if rng.random() < 0.5:
        scene = noisy(scene, rng.uniform(0, 3.5), rng)
    if rng.random() < 0.3:
        scene = compressed(scene, int(rng.integers(70, 96)))
    return grey(scene) if rng.random() < 0.08 else scene


def real_variant(
    scene: Scene, index: int, areas: tuple[float, float], rng: Random
) -> Scene:
    """Return a real scene as it is, or at another size and in another crop."""
    if index == 0:
        return scene
    truth = scene.truth
    for shadow in scene.shadows:  # a deep shadow may be merged or kept
        truth = np.where(shadow, 0, truth) if index % 2 else truth
    part = _cropped(Scene(scene.image, truth), (0.65, 1.3), rng)
    factor = min(np.sqrt(log_uniform(rng, *areas) / truth.size), 2)
    return retaken(resized(part, factor), rng)


def recoloured(scene: Scene, rng: Random) -> Scene:
    """Return a part in other colours, so that a photograph is not known by heart."""
    part = _cropped(scene, (0.5, 1.1), rng)
    image = part.image.astype(np.float32) / 255
    level = image.mean(axis=-1, keepdims=True)
    shear = np.float32(np.eye(3) + rng.normal(0, 0.35, (3, 3)))
    curves = np.float32(np.exp(rng.normal(0, 0.25) + rng.normal(0, 0.08, 3)))
    image = (level + (image - level) @ shear).clip(0, 1) ** curves
    part = with_levels(part, 255 * image * rng.uniform(0.85, 1.1, 3))
    part = resized(part, log_uniform(rng, 0.8, 1.35))
    return retaken(part, rng) if rng.random() < 0.3 else part


def _cropped(scene: Scene, shares: tuple[float, float], rng: Random) -> Scene:
    shape = np.array(scene.truth.shape)
    keep = (shape * rng.uniform(*shares, 2).clip(0, 1)).astype(int)
    top, left = rng.integers(0, shape - keep + 1)
    crop = np.s_[top : top + keep[0], left : left + keep[1]]
    return Scene(scene.image[crop], scene.truth[crop])


def in_bands(scene: Scene, rng: Random) -> Scene:
    """Return a picture of other bands, some of which see what RGB cannot."""
    bands = int(rng.choice([2, 4, 5, 6, 9, 13, 24]))
    mixing = rng.dirichlet(np.full(3, 0.4), bands).T.astype(np.float32)
    unseen = np.exp(rng.normal(0, rng.uniform(0, 0.4), (scene.truth.max() + 1, bands)))
    image = (scene.image @ mixing) * unseen.astype(np.float32)[scene.truth]
    return noisy(with_levels(scene, image * 0.7), rng.uniform(0, 2), rng)
