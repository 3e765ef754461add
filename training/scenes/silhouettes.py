"""Outlines of the things that cast shadows. Dark things are given the same ones."""

import string

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .chance import Array, Random, blur, field, log_uniform

Shape = tuple[int, ...]

_FINE = 2  # they are drawn so many times larger, so that edges come out mixed
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 48, endpoint=False))


def silhouette(shape: Shape, rng: Random, letters: float = 0.02) -> Array:
    """Return the share of each pixel that a random outline covers.

    `letters` is the chance that it is print.
    """
    if rng.random() < letters:
        return _letters(shape, rng)
    if rng.random() < 0.15:
        return _foliage(shape, rng)
    sheet = np.zeros(_FINE * np.array(shape), np.uint8)
    makers = (_person, _board, _umbrella, _blob) * 2 + (_railing, _building, _building)
    small = rng.random() < 0.25
    for _ in range(rng.integers(2, 7) if small else rng.choice([1, 1, 2])):
        size = min(sheet.shape) * log_uniform(
            rng, *(0.03, 0.15) if small else (0.1, 0.5)
        )
        centre = rng.uniform(0.1, 0.9, 2) @ [sheet.shape[1], 1j * sheet.shape[0]]
        turns, squash = np.exp(2j * np.pi * rng.random(2)), log_uniform(rng, 0.4, 1)
        for polygon in makers[rng.integers(8 if small else len(makers))](rng):
            points = polygon * turns[0]
            points = centre + size * turns[1] * (
                points.real + 1j * squash * points.imag
            )
            corners = np.column_stack([points.real, points.imag])
            cv2.fillPoly(sheet, [np.rint(corners).astype(np.int32)], 255)
    return cv2.resize(sheet, shape[::-1], interpolation=cv2.INTER_AREA) / np.float32(
        255
    )


# Each of these returns polygons of about unit size, whose corners are complex numbers.


def _limb(start: complex, end: complex, widths: tuple[float, float]) -> Array:
    half = _CIRCLE[:25] * 1j * (end - start) / abs(end - start)
    return np.concatenate([start + widths[0] * half, end - widths[1] * half])


def _person(rng: Random) -> list[Array]:
    polygons = [0.95j + 0.17 * _CIRCLE, _limb(0.5j, -0.15j, (0.28, 0.24))]
    for side in (-1, 1):
        for joint, width, spread in (
            (0.6j + side / 4, 0.08, 0.8),
            (side / 8, 0.13, 0.2),
        ):
            angle = -np.pi / 2 + side * abs(rng.normal(0, spread))
            for _ in range(2):
                end = joint + (0.2 + 3.5 * width) * np.exp(1j * angle)
                polygons.append(_limb(joint, end, (width, 0.85 * width)))
                joint, angle = end, angle + rng.normal(0, spread)
    return polygons


def _board(rng: Random) -> list[Array]:
    corners = rng.choice([3, 4, 4, 4, 5, 8])
    angles = 2 * np.pi * (np.arange(corners) + rng.normal(0, 0.08, corners)) / corners
    return [np.exp(1j * angles) * rng.uniform(0.75, 1.1, corners), *_handle(rng)]


def _umbrella(rng: Random) -> list[Array]:
    ribs = abs(np.sin(np.angle(_CIRCLE) * rng.choice([3, 4])))
    return [_CIRCLE * (1 - rng.uniform(0, 0.12) * ribs), *_handle(rng)]


def _handle(rng: Random) -> list[Array]:
    """Return nothing, or the arm or the stick that holds a thing up."""
    width = log_uniform(rng, 0.02, 0.25)
    return [_limb(0, rng.uniform(1.5, 6), (width, width))][: rng.integers(2)]


def _blob(rng: Random) -> list[Array]:
    orders = np.arange(2, 12)[:, np.newaxis]
    waves = (
        np.cos(orders * np.angle(_CIRCLE) + rng.uniform(0, 7, orders.shape)) / orders
    )
    return [_CIRCLE * np.exp(rng.uniform(0, 0.6) * rng.normal(size=10) @ waves)]


def _railing(rng: Random) -> list[Array]:
    pitch, width = rng.uniform(0.2, 0.8), log_uniform(rng, 0.015, 0.12)
    posts = [
        _limb(x * pitch, x * pitch + rng.uniform(1.9, 2) * 1j, (width, width))
        for x in range(rng.choice([1, 1, 3, 8]))
    ]
    return posts + [_limb(1.7j - 4, 1.7j + 4, (width, width))][: rng.integers(2)]


def _building(rng: Random) -> list[Array]:
    """Return a skyline, all behind which is covered."""
    across = np.sort(rng.uniform(-3, 3, rng.integers(0, 7))).repeat(2)
    heights = rng.normal(0, 0.3, len(across) // 2 + 1).repeat(2)
    return [np.append(np.r_[-40, across, 40] + 1j * heights, [40 + 60j, -40 + 60j])]


def _foliage(shape: Shape, rng: Random) -> Array:
    crown = field(shape, min(shape) * log_uniform(rng, 1, 5), rng)
    leaves = blur(field(shape, log_uniform(rng, 10, 60), rng), log_uniform(rng, 1, 3))
    depth = blur(crown, 4) + rng.uniform(0.2, 1.2) * leaves - rng.uniform(-0.5, 1)
    return blur(np.float32(depth > 0), 0.5)


def _letters(shape: Shape, rng: Random) -> Array:
    sheet = Image.new("L", tuple(_FINE * side for side in shape[::-1]))
    height = min(sheet.size) * log_uniform(rng, 0.04, 0.45)
    font, signs = ImageFont.load_default(height), list(string.printable[:62] + " " * 8)
    left, top = rng.uniform(0, 0.5, 2) * sheet.size
    bold = round(height * rng.uniform(0, 0.06))
    for line in range(rng.integers(1, 6)):
        text, place = "".join(rng.choice(signs, 12)), (left, top + 1.3 * height * line)
        ImageDraw.Draw(sheet).text(place, text, 255, font, stroke_width=bold)
    turned = sheet.rotate(rng.normal(0, 15), Image.Resampling.BILINEAR)
    return np.asarray(turned.reduce(_FINE), np.float32) / 255
