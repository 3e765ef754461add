"""Scenes with cast shadows whose place is known: drawn, path-traced and real.

Drawn shadows are as real ones measure. Those keep 0.05 to 0.55 of the green light, nine
in ten are bluer than their ground, and their penumbras are 0.5 to 4.5 pixels wide.
"""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

from skimage_linseg.evaluation import Scene

from .camera import LUMA, Camera
from .chance import Array, Random, blur, field, log_uniform
from .grounds import ground, lay_dark_thing
from .photographs import develop, lit
from .render import Render
from .repaint import repaint
from .silhouettes import Shape, silhouette

_GAMMA = 2.2


class Shaded(NamedTuple):
    scene: Scene  # its truth takes no notice of shadows
    shade: Array  # the log of the share of the light that reaches each pixel


class Pair(NamedTuple):
    """A real photograph, and the same view without its shadows."""

    shaded: Array
    free: Array


def read_pairs(folder: Path) -> list[Pair]:
    """Return each NAME.jpg with its NAME.free.jpg."""
    return [
        Pair(
            *(
                np.asarray(Image.open(x))
                for x in (folder / x.name.replace(".free", ""), x)
            )
        )
        for x in sorted(folder.glob("*.free.jpg"))
    ]


def shaded_ground(shape: Shape, textures: Path, rng: Random) -> Shaded:
    """Draw a ground with shadows on it, or dark things, or both."""
    light, labels = ground(shape, textures, rng)
    everywhere = np.ones(shape, np.float32)
    light, shade = _with_shadows(light, labels, everywhere, textures, rng)
    if rng.random() < 0.25:  # a penumbra is soft only beside the picture's other edges
        light = blur(light, rng.uniform(0.6, 1.5))
    scene = develop(light, labels, rng, encoded=0.9, speck=5e-5)
    return Shaded(scene, shade)


def shaded_photograph(scene: Scene, textures: Path, rng: Random) -> Shaded:
    """Draw them over a photograph. Each dark thing gets a new label in its truth."""
    labels, open_to_sun = scene.truth.astype(np.int32), np.ones(scene.truth.shape, "f4")
    light = linear(scene.image)
    if labels.max() > 1 and rng.random() < 0.6:  # a shadow ends where its ground does
        chosen = rng.random(labels.max() + 1) < 0.4
        chosen[np.bincount(labels.ravel()).argmax()] = True
        open_to_sun = blur(np.float32(chosen[labels]), 0.6)
    light, shade = _with_shadows(light, labels, open_to_sun, textures, rng)
    return Shaded(Scene(_photographed(light, rng), labels), shade)


def regrounded(scene: Scene, replaced: Array, textures: Path, rng: Random) -> Shaded:
    """Draw a ground over part of a photograph. What is left casts shadows on it."""
    light, (drawn, parts) = linear(scene.image), ground(replaced.shape, textures, rng)
    drawn *= log_uniform(rng, 0.15, 0.6) / drawn.max(axis=-1).mean()
    open_to_sun = blur(np.float32(replaced), rng.uniform(0.5, 1))
    light += open_to_sun[..., None] * (drawn - light)
    labels = np.where(replaced, scene.truth.max() + 1 + parts, scene.truth)
    light, shade = _with_shadows(light, labels, open_to_sun, textures, rng)
    return Shaded(Scene(_photographed(light, rng), labels), shade)


def shaded_render(render: Render, rng: Random) -> Shaded:
    """Photograph a render. Its shade is the light over that which is ambient."""
    light, labels = lit(render, rng), render.labels
    ambient = render.ambient.astype(np.float32) @ LUMA
    shade = np.log((light @ LUMA + 1e-4) / (ambient + 1e-4)).astype(np.float32)
    shade = cv2.medianBlur(cv2.medianBlur(shade, 5), 5)  # less that of grass and fur
    if rng.random() < 0.6:
        light, labels = repaint(light, labels, rng)
    scene = develop(light, labels, rng, zoom=log_uniform(rng, 0.9, 1.8))
    return Shaded(scene, cv2.resize(shade, scene.truth.shape[::-1]))


def varied_pair(pair: Pair, rng: Random) -> Pair:
    """Return a pair with its shadows lighter or deeper, and other colours in both."""
    shaded, free = (linear(x) + 1e-3 for x in pair)
    loss = np.log(blur(shaded, 1) / blur(free, 1))
    depth = loss.mean(axis=-1, keepdims=True)
    change = depth * (log_uniform(rng, 0.35, 1.25) - 1)
    change = change - (loss - depth) * rng.choice([0, rng.random()])
    shaded *= np.exp(change * (-depth / 0.3).clip(0, 1))
    level = free.mean(axis=-1, keepdims=True)
    turn = np.float32(rng.normal(0, 0.3, (3, 3)) - rng.uniform(0, 0.9) * np.eye(3))
    dye = np.exp(
        blur(np.log(free / level), 1) @ turn + np.float32(rng.normal(0, 0.15, 3))
    )
    dye = dye if rng.random() < 0.6 else np.float32(1)
    seed = rng.integers(2**32)  # one camera for both
    return Pair(
        *(_photographed(x * dye, np.random.default_rng(seed)) for x in (shaded, free))
    )


def shade_of(pair: Pair) -> Array:
    """Return the log of the share of the light that the shadows leave."""
    shaded, free = (blur(linear(x) @ LUMA, 1) + 2e-3 for x in pair)
    return np.log(shaded / free)


def linear(image: Array) -> Array:
    return cv2.LUT(image, np.linspace(0, 1, 256, dtype=np.float32) ** _GAMMA)


def _with_shadows(
    light: Array, labels: Array, open_to_sun: Array, textures: Path, rng: Random
) -> tuple[Array, Array]:
    """Return the light and the log shade. Dark things are added to `labels`."""
    shape = labels.shape
    cover = np.zeros(shape, np.float32)
    if rng.random() < 0.5:
        cover = _cast_by(1 - open_to_sun, rng)
    if (
        things := rng.random() < 0.45
    ) and rng.random() < 0.5:  # paint, under the shadow
        lay_dark_thing(light, labels, textures, rng)
    elif things:
        share = lay_dark_thing(light, labels, textures, rng)
        open_to_sun = open_to_sun * (1 - share * (rng.random() < 0.8))
        if rng.random() < 0.7:
            cover = np.maximum(cover, _cast_by(share, rng))
    if rng.random() < (0.55 if things else 0.95):
        cover = np.maximum(cover, silhouette(shape, rng))
    cover = _with_penumbra(cover, rng) * open_to_sun
    depth = -np.log(log_uniform(rng, 0.03, 0.7))
    blueness = rng.normal(0.17, 0.1) if rng.random() < 0.75 else rng.normal(0, 0.03)
    tint = np.array([0.85, 0, -1]) * blueness + rng.normal(0, 0.02, 3)
    kept = np.exp(-depth - min(depth, 2) * tint).astype(np.float32)
    # Less of the sky is seen from deep within a shadow.
    sky = rng.uniform(0, 0.15) * field(shape, 3 * shape[0], rng)
    sky -= rng.uniform(0, 0.3) * depth * (cv2.blur(cover, (61, 61)) - 0.5)
    reaching = 1 + cover[..., None] * (kept * np.exp(sky)[..., None] - 1)
    return light * reaching, np.log(reaching[..., 1])


def _cast_by(share: Array, rng: Random) -> Array:
    """Return the shadow that a thing throws to one side of itself."""
    step, cast = rng.normal(0, log_uniform(rng, 0.5, 5), 2), share
    for length in (1, 2, 4, 8):
        move = np.float32([[1, 0, length * step[0]], [0, 1, length * step[1]]])
        cast = np.maximum(cast, cv2.warpAffine(cast, move, share.shape[::-1]))
    return cast


def _with_penumbra(cover: Array, rng: Random) -> Array:
    """Blur an outline, more where what casts it is farther off."""
    narrow = log_uniform(rng, 0.35, 3.5)
    wide = blur(cover, narrow * log_uniform(rng, 1, 3))
    distance = (0.5 + 0.5 * field(cover.shape, 8 * len(cover), rng)).clip(0, 1)
    cover = blur(cover, narrow)
    return cover + blur(distance, 4) * (wide - cover)


def _photographed(light: Array, rng: Random) -> Array:
    """Take again what has been through a camera once."""
    camera = Camera(
        blur=rng.uniform(0.4, 1) * (rng.random() < 0.25),
        saturation=0 if rng.random() < 0.1 else rng.uniform(0.6, 1.2),
        gamma=rng.uniform(0.4, 0.6),
        s_curve=rng.uniform(0, 0.9) * (rng.random() < 0.5),
        noise=log_uniform(rng, 0.3, 3),
        noise_blur=rng.uniform(0.1, 0.8),
        sharpening=(rng.uniform(0.1, 0.8), 1.0) if rng.random() < 0.3 else None,
        quality=int(rng.integers(60, 98)) if rng.random() < 0.7 else None,
    )
    return camera.photograph(light * np.float32(rng.uniform(0.7, 1.3)), rng)
