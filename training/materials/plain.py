"""Simple scenes, whose answer nobody would doubt."""

from functools import partial
from pathlib import Path

import numpy as np

from skimage_linseg.evaluation import Scene

from ..scenes import alter
from ..scenes.chance import blur, log_uniform, paint, unlike
from . import outlines
from .picture import LayeredScene, changed

_SEED = 70_000


def look_alikes(index: int, data: Path) -> Scene:
    """Things of one colour, each a class of its own. They may touch or overlap."""
    picture = LayeredScene(index + 10**6, 0, data)
    batch, count = picture.batch, 2 + index % 3
    ground = paint(batch, True)
    colour, size = unlike([ground], batch), batch.uniform(0.1, 0.3)
    picture.variety, picture.plain = picture.variety / 6, index % 2 == 0
    picture.ground(ground)
    place = np.array(picture.shape[::-1]) * batch.uniform(0.3, 0.7, 2)
    for label in range(2, 2 + count):
        outline = partial(outlines.ball, place, size * picture.shape[0])
        picture.layer(outline, picture.all, label, colour, solid=0.9)
        turn = batch.uniform(0, 7)
        step = size * picture.shape[0] * batch.uniform(1.5, 2.6)
        place = place + step * np.array([np.cos(turn), np.sin(turn)])
        place = place.clip(0, picture.shape[::-1])
    picture.shade(0.1)
    return picture.developed()


def faint_spots(index: int, data: Path) -> list[Scene]:
    """Spots that fade into a plain ground. Each counts out to half its height."""
    scenes = []
    for number in range(2 + index % 2):
        picture = LayeredScene(index + 2 * 10**6, number, data)
        batch, rng, rows = picture.batch, picture.rng, picture.shape[0]
        picture.variety, picture.plain = picture.variety / 4, index % 3 > 0
        picture.ground(colour := paint(batch, True))
        sigma, height = (
            rows * log_uniform(batch, 0.006, 0.06),
            0 * picture.light[..., 0],
        )
        spread, fullness = batch.uniform(0, 0.3), batch.choice([1, 1, 1.5, 3])
        count = log_uniform(batch, 0.02, 0.25) * height.size / (4.4 * sigma**2)
        for _ in range(min(rng.poisson(count), 200) * (rng.random() < 0.93)):
            y, x = (
                np.exp(-0.5 * ((np.arange(side) - rng.uniform(0, side)) / width) ** 2)
                for side, width in zip(
                    picture.shape, sigma * np.exp(rng.normal(0, spread, 2)), strict=True
                )
            )
            height = np.maximum(
                height, np.outer(np.float32(y + 1e-9), np.float32(x + 1e-9))
            )
        height = (fullness * height).clip(0, 1)
        picture.light *= (
            np.float32(changed(colour, batch, 0.45) / colour) ** height[..., None]
        )
        picture.truth += height > 0.46  # which is half, once the camera has encoded it
        if index % 4 == 0:
            picture.shade(0.1)
        scenes.append(picture.developed())
    return scenes


def trays(index: int, data: Path) -> list[Scene]:
    """Coins, pills or seeds under uneven light. The first may be empty, or dim."""
    scenes = []
    for number in range(2 + index % 3 // 2):
        picture = LayeredScene(index + 3 * 10**6, number, data)
        batch, rng = picture.batch, picture.rng
        grey, single = index % 5 < 2, index % 7 < 2
        colours = [paint(batch, True)]
        picture.variety, picture.plain = picture.variety / 4, batch.random() < 0.7
        picture.ground(colours[0])
        picture.plain = batch.random() < (0.7 if single else 0.25)
        empty = number == 0 and rng.random() < 0.2
        for label in range(2, 3 if grey else batch.choice([3, 3, 4])):
            colours.append(unlike(colours, batch))
            if grey:
                ratio = (
                    log_uniform(batch, 2.2, 20) ** (-1) ** (colours[0].mean() > 0.25)
                )
                colours[-1] = (colours[0] * ratio).clip(0.005, 0.9)
            outline = outlines.subjects if single else outlines.rows
            picture.layer(
                outline, picture.all & ~np.bool_(empty), label, colours[-1], solid=0.4
            )
        if not single or index % 2:
            picture.shade(0.05, least=0.1)
        scene = picture.developed()
        if grey and scene.image.shape[-1] == 3:
            scene = alter.grey(scene)
        if number == 0 and rng.random() < 0.35:
            dim = alter.with_levels(scene, scene.image * log_uniform(rng, 0.4, 0.9))
            scene = alter.noisy(dim, rng.uniform(0, 2), rng)
        scenes.append(scene)
    return scenes


def chart(index: int) -> list[Scene]:
    """Two sheets with the same dozens of inks, each a class, in other places."""
    rng = np.random.default_rng([_SEED, index])
    count, pitch = int(log_uniform(rng, 10, 60)), rng.integers(18, 45)
    levels = np.linspace(rng.uniform(15, 50), rng.uniform(200, 250), rng.integers(4, 8))
    inks = rng.permutation(
        np.stack(np.meshgrid(levels, levels, levels), -1).reshape(-1, 3)
    )
    inks += rng.normal(0, 3, inks.shape)
    offsets = np.indices((pitch, pitch)) - (pitch - 1) / 2
    patch = np.linalg.norm(offsets, rng.choice([2, np.inf]), axis=0) < 0.38 * pitch
    side, scenes = int(np.sqrt(count)) + 1, []
    for _ in range(2):
        numbers = rng.permutation(side * side).reshape(side, side) % count + 1
        truth = np.uint8(1 + np.kron(numbers, patch))
        image = blur(np.float32(inks[truth - 1]), rng.uniform(0.1, 0.7))
        scenes.append(
            alter.noisy(
                Scene(image * rng.uniform(0.95, 1), truth), rng.uniform(0, 2), rng
            )
        )
    return scenes
