"""Photograph a render: mix its lights, add air and a lens, and develop it."""

import cv2
import numpy as np
from scipy import ndimage
from skimage.measure import label

from skimage_linseg.evaluation import Scene

from .camera import Camera
from .chance import Array, Random, blur, field, log_uniform
from .render import SKY, Render
from .repaint import repaint

_SPECK = 2.5e-4  # of the frame: a smaller piece belongs to what surrounds it


def photograph(render: Render, rng: Random) -> Scene:
    """Return one of endless photographs of a render."""
    depth = render.depth.astype(np.float32)
    light, labels = lit(render, rng), render.labels
    if rng.random() < 0.7:
        light, labels = repaint(light, labels, rng)
    if rng.random() < (0.04 if render.outdoors else 0.22):
        light, labels = _cut_out(light, labels, rng)
    if render.outdoors and rng.random() < 0.6:
        air = 1 - np.exp(-np.minimum(depth, 150) / log_uniform(rng, 50, 400))
        haze = np.quantile(light[::4, ::4], 0.85) * _tint(rng, 0.15, 0.03)
        light += (air * (render.labels != SKY))[..., None] * (haze - light)
    if rng.random() < (0.55 if render.outdoors else 0.25):
        light = _defocused(light, depth, rng)
    if rng.random() < 0.4:
        fall = rng.uniform(0.1, 0.5) * field(depth.shape, 8 * len(depth), rng)
        light *= np.exp(fall)[..., None]
    if rng.random() < 0.3:
        keep = (np.array(labels.shape) * rng.uniform(0.6, 1, 2)).astype(int)
        top, left = rng.integers(0, np.array(labels.shape) - keep + 1)
        crop = np.s_[top : top + keep[0], left : left + keep[1]]
        light, labels = light[crop], labels[crop]
    return develop(light, labels, rng, zoom=log_uniform(rng, 0.75, 2.0))


def develop(
    light: Array,
    labels: Array,
    rng: Random,
    zoom: float = 1.0,
    encoded: float = 0.75,
    speck: float = _SPECK,
    gain: float = 1.0,
) -> Scene:
    """Turn linear light into an 8-bit picture, and materials into segments.

    `encoded` is the chance of a camera's usual curve, and not a nearly linear one.
    A `gain` above 1 overexposes.
    """
    light = light.astype(np.float32)
    size = round(zoom * labels.shape[1]), round(zoom * labels.shape[0])
    truth = segments_of(labels, speck)
    truth = cv2.resize(truth, size, interpolation=cv2.INTER_NEAREST_EXACT)
    light *= _tint(rng, 0, 0.08)
    bright = np.quantile(light[::3, ::3].max(axis=-1), rng.uniform(0.93, 0.999))
    light *= gain * rng.uniform(0.5, 1.15) / max(bright, 1e-6)
    colour = rng.random()
    gammas = rng.uniform(0.4, 0.55), min(rng.uniform(0.6, 1.2), 1)
    sharpening = rng.uniform(0.2, 1.2), rng.uniform(0.7, 1.6)
    camera = Camera(
        blur=rng.uniform(0.3, 0.9) * (rng.random() < 0.6),
        zoom=zoom,
        saturation=0
        if colour < 0.1
        else rng.uniform(0.45, 1.3)
        if colour < 0.55
        else 1,
        gamma=gammas[0] if rng.random() < encoded else gammas[1],
        s_curve=rng.uniform(0, 0.9) * (rng.random() < 0.55),
        noise=log_uniform(rng, 0.3, 5),
        noise_blur=rng.uniform(0.1, 0.8),
        noise_kind="spares black" if rng.random() < 0.5 else "even",
        sharpening=sharpening if rng.random() < 0.45 else None,
        quality=int(rng.integers(65, 98)) if rng.random() < 0.55 else None,
    )
    return Scene(camera.photograph(light, rng), truth)


def segments_of(materials: Array, speck: float = _SPECK) -> Array:
    """Return each connected piece of a material as a segment, less the specks."""
    pieces = label(materials + 1, connectivity=2)
    specks = (np.bincount(pieces.ravel()) < speck * pieces.size)[pieces]
    if specks.any() and not specks.all():
        pieces = pieces[*ndimage.distance_transform_edt(specks, 1, False, True)]
    numbers = np.cumsum(np.bincount(pieces.ravel()) > 0)
    return numbers.astype(np.int32)[pieces]


def _tint(rng: Random, blueness: float, spread: float) -> Array:
    return np.exp(np.array([-1, 0, 1]) * blueness + rng.normal(0, spread, 3)).astype(
        "f4"
    )


def lit(render: Render, rng: Random) -> Array:
    """Return a random mixture of a render's two lights."""
    key, ambient = render.key.astype(np.float32), render.ambient.astype(np.float32)
    blueness = rng.uniform(0, 0.55) if render.outdoors else rng.normal(0, 0.15)
    fill = log_uniform(rng, 0.06 if render.outdoors else 0.015, 1.5)
    light = key * _tint(rng, -0.2 * blueness, 0.04)
    if rng.random() < (0.1 if render.outdoors else 0.35):  # one colour of light
        light = key + ambient * fill
    else:
        light += ambient * fill * _tint(rng, blueness, 0.06)
    sky = render.labels == SKY
    if sky.any() and not sky.all():
        level = np.quantile(light[~sky][::7], 0.9) * log_uniform(rng, 0.7, 3)
        backdrop = _sky(sky.shape, rng) if render.outdoors else 0.02
        # The open share of a pixel, in gaps among leaves too.
        share = blur((render.depth > 500).astype(np.float32), 0.45)
        light += share[..., None] * level * backdrop
    return light


def _sky(shape: tuple[int, ...], rng: Random) -> Array:
    height = np.linspace(1, 0, shape[0], dtype=np.float32)[:, None, None]
    blue = _tint(rng, rng.uniform(0, 1.1), 0.05) ** (0.2 + height**2) * (
        1 - 0.3 * height
    )
    cloud = field(shape, log_uniform(rng, 60, 400), rng)[..., None] + rng.normal(
        -1, 1.2
    )
    cover = (cloud * rng.uniform(0.2, 0.6)).clip(0, 1)
    return blue + cover * (rng.uniform(0.6, 1.7) - blue)


def _cut_out(light: Array, labels: Array, rng: Random) -> tuple[Array, Array]:
    """Put the things on a plain black or white ground, as in a catalogue."""
    rim = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    ground = (np.bincount(rim, minlength=labels.max() + 1) > 0.12 * len(rim))[labels]
    if ground.mean() > 0.97:
        return light, labels
    level = 0 if rng.random() < 0.75 else 1.5 * np.quantile(light[~ground], 0.99)
    share = blur(ground.astype(np.float32), 0.5)[..., None]
    return light + np.maximum(share, ground[..., None]) * (
        level - light
    ), labels * ~ground


def _defocused(light: Array, depth: Array, rng: Random) -> Array:
    rows, columns = depth.shape
    middle = depth[rows // 4 : -rows // 4, columns // 4 : -columns // 4]
    confusion = abs(1 - np.quantile(middle, 0.2) / depth).clip(0, 1)
    widest = log_uniform(rng, 1, 5)
    for start, sigma in ((0.1, 0.4), (0.4, 0.9)):
        far = ((confusion - start) / 0.3).clip(0, 1)[..., None]
        soft = blur(light * far, sigma * widest) / (blur(far, sigma * widest) + 1e-4)
        light = light + far * (soft - light)
    return light
