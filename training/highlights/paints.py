"""What things are painted with. Most of it is there to be mistaken for gloss."""

from pathlib import Path

import cv2
import numpy as np

from ..scenes.chance import Array, Random, blur, log_uniform, paint
from ..scenes.pictures import part_of, texture

_LETTERS = list("ABCDEFGHIKLMNOPRSTUVWabcdeghiklmnoprstuy0123456789")


def noise(side: int, grain: float, rng: Random) -> Array:
    """Return smooth noise of about unit variance, sooner than `chance.field`."""
    cells = np.ceil(side / grain * np.exp(rng.normal(0, 0.3, 2))).astype(int) + 2
    coarse = rng.standard_normal(cells.clip(2, side), np.float32)
    return cv2.resize(coarse, (side, side), interpolation=cv2.INTER_CUBIC)


def colour(rng: Random) -> Array:
    own = paint(rng, muted=rng.random() < 0.3)
    if np.ptp(own) < 0.15 * own.max() and rng.random() < 0.5:  # greys teach less
        own = paint(rng)
    return np.float32(own + rng.uniform(0, 0.02))


def paler(base: Array, rng: Random) -> Array:
    """Return white, or this paint mixed with white, as gloss nearly would make it."""
    white = rng.uniform(0.5, 0.95) * rng.uniform(0.9, 1, 3)
    return np.float32(base + min(rng.uniform(0.1, 1.4), 1) * (white - base))


def coat(side: int, data: Path, rng: Random) -> Array:
    """Return reflectances for a square."""
    base, draw = colour(rng), rng.random()
    layer = np.tile(base, (side, side, 1))

    def other() -> Array:
        return paler(base, rng) if rng.random() < 0.5 else colour(rng)

    def lay(share: Array, paint: Array) -> None:
        layer[:] += share[..., np.newaxis] * (paint - layer)

    if draw < 0.12:
        layer = picture(side, data / "textures", rng)
    elif draw < 0.17:
        layer = picture(side, data / "bsds500-fit", rng)
    elif draw < 0.4:  # patches, with or without outlines
        grain, outlined = log_uniform(rng, 12, 90), rng.random() < 0.4
        for _ in range(rng.integers(1, 6)):
            height = noise(side, grain, rng) - rng.uniform(0, 1)
            lay((height * grain / rng.uniform(1, 3) + 0.5).clip(0, 1), other())
            if outlined:
                lay((1.5 - abs(height) * grain / 2).clip(0, 1), np.float32(0.02))
    elif draw < 0.62:  # blends, as on fruit and skin
        for _ in range(rng.integers(1, 3)):
            height = noise(side, log_uniform(rng, 25, 150), rng)
            height += rng.uniform(0, 0.4) * noise(side, log_uniform(rng, 2, 12), rng)
            near = np.float32(base * np.exp(rng.normal(0, 0.45, 3))).clip(0, 0.9)
            share = (0.2 + rng.uniform(0.2, 0.9) * height).clip(0, 1)
            lay(share, near if rng.random() < 0.6 else other())
    if rng.random() < 0.22:
        lay(_print(side, rng), other())
    if rng.random() < 0.15:  # freckles
        height = noise(side, log_uniform(rng, 2, 9), rng) - rng.uniform(0.8, 2)
        lay((height * rng.uniform(0.5, 3)).clip(0, 1), other())
    if rng.random() < 0.4:
        grain = noise(side, log_uniform(rng, 1, 10), rng)[..., np.newaxis]
        layer *= np.exp(log_uniform(rng, 0.01, 0.2) * grain)
    return layer


def glaze(side: int, data: Path, rng: Random) -> Array:
    """Return strong colours, as on toys, tins and fruit."""
    if rng.random() < 0.15:
        return coat(side, data, rng)

    def strong() -> Array:
        shares = rng.permutation([0, rng.random() ** 0.6, 1])
        return np.float32(
            rng.uniform(0.15, 0.8) * (1 - rng.uniform(0.5, 0.95) * shares)
        )

    layer = np.tile(strong(), (side, side, 1))
    grain, edge = log_uniform(rng, 12, 120), rng.choice([1, 1, 1, 60])
    for _ in range(rng.choice([0, 0, 1, 2, 4, 6])):
        height = (noise(side, grain, rng) - rng.uniform(0, 1)) * grain / 2
        share = (height / edge + 0.5).clip(0, 1)[..., np.newaxis]
        layer += share * ((strong() if rng.random() < 0.8 else colour(rng)) - layer)
        if edge == 1 and rng.random() < 0.3:
            layer *= (abs(height) - 0.3).clip(0.1, 1)[..., np.newaxis]
    return layer


def rind(side: int, data: Path, rng: Random) -> Array:
    """Return one mottled colour, with veins or freckles: a leaf, a fruit or skin."""
    shares = rng.permutation([0, rng.uniform(0.3, 0.9), 1])
    base = np.float32(
        log_uniform(rng, 0.08, 0.7) * (1 - rng.uniform(0.4, 0.95) * shares)
    )
    grain = picture(side, data / "textures", rng) + np.float32(0.02)
    layer = base * (grain / grain.mean(axis=(0, 1))) ** np.float32(rng.uniform(0, 0.4))
    for _ in range(rng.integers(3)):
        height = noise(side, grain := log_uniform(rng, 8, 90), rng)
        share = height - rng.uniform(0.5, 2)
        if rng.random() < 0.4:
            share = rng.uniform(0.3, 1) - abs(height) * grain / 3
        near = base * np.exp(rng.normal(0, 0.35, 3) + rng.normal(0, 0.4))
        near = (
            np.float32(near).clip(0, 0.9) if rng.random() < 0.85 else paler(base, rng)
        )
        layer += share.clip(0, 1)[..., np.newaxis] * (near - layer)
    return layer


def piebald(side: int, data: Path, rng: Random) -> Array:
    """Return white with a few marks on it, or a dark coat with white parts."""
    if (draw := rng.random()) < 0.2:
        return coat(side, data, rng)
    white = np.float32(rng.uniform(0.6, 0.9) * rng.uniform(0.75, 1) ** rng.random(3))
    if draw < 0.45:
        share = 1 - _print(side, rng)
        layer = np.tile(colour(rng), (side, side, 1))
    else:  # brushed on, or grown
        height = noise(side, log_uniform(rng, 25, 110), rng) - rng.uniform(0, 1.4)
        height += rng.uniform(0, 0.2) * noise(side, log_uniform(rng, 2, 8), rng)
        share = (height * log_uniform(rng, 2, 30)).clip(0, 1)
        grain = noise(side, log_uniform(rng, 1.5, 8), rng)[..., np.newaxis]
        layer = colour(rng) * log_uniform(rng, 0.15, 1)
        layer = layer * np.exp(rng.uniform(0, 0.25) * grain)
    return layer + share[..., np.newaxis] * (white - layer)


def flat(side: int, data: Path, rng: Random) -> Array:
    """Return a picture that was never lit: a stain, a chart of colours, or a print."""
    if (draw := rng.random()) < 0.35:
        depth = np.zeros((side, side, 3), np.float32)
        for _ in range(rng.integers(1, 4)):
            grains = (
                log_uniform(rng, 25, 120),
                log_uniform(rng, 5, 20),
                rng.uniform(1.5, 4),
            )
            amount = sum(rng.uniform(0.1, 1) * noise(side, x, rng) for x in grains)
            amount = (amount + rng.normal(0.2, 0.5)).clip(0)[..., np.newaxis]
            depth += amount * np.float32(rng.uniform(0.1, 1, 3) * rng.uniform(0.3, 1.5))
        return np.exp(-depth)
    if draw < 0.8:
        return _chart(side, rng)
    # A bare photograph would teach that what looks real has no gloss.
    return coat(side, data, rng)


def poster(side: int, data: Path, rng: Random) -> Array:
    """Return a graphic, in which white and the strongest inks are at full scale."""

    def ink() -> Array:
        own = colour(rng) ** 0.5
        return np.float32(1) if rng.random() < 0.5 else own / rng.choice([1, own.max()])

    sheet, grain = np.ones((side, side, 3), np.float32), log_uniform(rng, 40, 200)
    sheet *= colour(rng) ** 0.5
    for _ in range(rng.integers(4)):
        height = (noise(side, grain, rng) - rng.uniform(0, 1))[..., None] * grain / 2
        sheet += height.clip(0, 1) * (ink() - sheet)
        if rng.random() < 0.4:
            sheet += (rng.uniform(1, 5) - abs(height)).clip(0, 1) * (ink() - sheet)
    if rng.random() < 0.25:  # a photograph, printed in one ink
        tones = picture(side, data / "bsds500-fit", rng)[..., :1]
        sheet += (tones / tones.max()) * (1 - sheet)
    for _ in range(rng.integers(1, 3)):
        sheet += _print(side, rng)[..., np.newaxis] * (ink() - sheet)
    return sheet.clip(0, 1)


def _chart(side: int, rng: Random) -> Array:
    """Return a wheel or a strip of hues, that fade to white, and perhaps to black."""
    middle = side * rng.uniform(0.3, 0.7, (2, 1, 1))
    y, x = (np.indices((side, side), "f4") - middle) / side / rng.uniform(0.3, 1.1)
    hue, out = np.arctan2(y, x) / np.pi / 2, np.hypot(y, x)
    if rng.random() < 0.3:
        hue, out = x * rng.choice([0, 0.3, 1]), y + 0.5
    purest = rng.choice([1, rng.uniform(0.3, 0.7)])
    darkness = (out - purest) / (1.001 - purest) * rng.uniform(0.7, 1)
    level = rng.choice([1, rng.uniform(0.6, 1)]) * (
        1 - darkness.clip(0, 1) * (purest < 1)
    )
    planes = 360 * ((hue + rng.random()) % 1), (out / purest).clip(0, 1), level
    wheel = cv2.cvtColor(np.dstack(planes).astype("f4"), cv2.COLOR_HSV2RGB)
    wheel[out > rng.choice([1, 9])] = rng.choice([0, 0.5, 1])
    return wheel ** np.float32(rng.choice([1, 2.2]))


def picture(side: int, folder: Path, rng: Random) -> Array:
    """Return the reflectances of part of a picture, with its bands in any order."""
    image = texture(folder, rng)[..., rng.permutation(3)]
    size = int(min(image.shape[:2]) * rng.uniform(0.5, 1))
    return 0.9 * part_of(image, (size, size), (side, side), rng) + np.float32(0.005)


def _print(side: int, rng: Random) -> Array:
    sheet, size = np.zeros((side, side), np.uint8), log_uniform(rng, 0.25, 1.5)
    for _ in range(rng.integers(1, 9)):
        place = rng.integers(0, side, 2).tolist()
        if (draw := rng.random()) < 0.6:
            text, pen = (
                "".join(rng.choice(_LETTERS, 8)),
                int(1 + 3 * size * rng.random()),
            )
            cv2.putText(
                sheet, text, place, int(rng.integers(5)), size, 255, pen, cv2.LINE_AA
            )
        elif draw < 0.8:
            cv2.circle(sheet, place, int(rng.integers(2, 20)), 255, -1, cv2.LINE_AA)
        else:
            end = rng.integers(0, side, 2).tolist()
            cv2.line(sheet, place, end, 255, int(rng.integers(1, 9)), cv2.LINE_AA)
    return blur(sheet / np.float32(255), log_uniform(rng, 0.3, 1.2))
