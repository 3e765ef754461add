"""Where a class lies. Each maker returns a depth in pixels, which is positive inside.

`batch` draws what all pictures of a batch share, and `rng` what is this one's own.
"""

import cv2
import numpy as np

from ..scenes.chance import Array, Random, log_uniform
from ..scenes.drawings import Shape

_FINE = 2  # samples along each side of a pixel


def swirls(shape: Shape, size: float, rng: Random, roughness: float = 0.5) -> Array:
    """Return noise of unit variance, with blobs of this size and smaller."""
    stretch, noise, gain = np.exp(rng.normal(0, 0.2)), np.zeros((2, 2), "f4"), 1.0
    for _ in range(6):
        cells = (np.array(shape) / [size * stretch, size / stretch] + 2).astype(int)
        noise = cv2.resize(noise, cells[::-1], interpolation=cv2.INTER_CUBIC)
        noise += gain * rng.standard_normal(cells, np.float32)
        if (size := size / 2) < 2 or (gain := gain * roughness) < 0.04:
            break
    noise = cv2.resize(noise, shape[::-1], interpolation=cv2.INTER_CUBIC)
    return (noise - noise.mean()) / noise.std()


def patches(within: Array, batch: Random, rng: Random) -> Array:
    """Mottling, stains or clouds."""
    size = len(within) * log_uniform(batch, 0.025, 0.5) * np.exp(rng.normal(0, 0.3))
    noise = swirls(within.shape, size, rng, batch.uniform(0.3, 0.75))
    noise += batch.uniform(0, 1) * swirls(within.shape, len(within) / 2, rng, 0.2)
    level = batch.uniform(-0.2, 1.6) + rng.normal(0, batch.uniform(0.2, 0.9))
    return (noise - np.float32(level)) * np.float32(size / 3)


def spots(within: Array, batch: Random, rng: Random) -> Array:
    """Lesions, seeds or nuclei."""
    radius = log_uniform(batch, 0.005, 0.06)
    cover = log_uniform(batch, 0.015, 0.3) * np.exp(rng.normal(-0.2, 0.7))
    count = int(np.clip(cover * within.mean() / (3 * radius**2), 1, 300))
    spread, length = batch.uniform(0.05, 0.6), log_uniform(batch, 1, 2.5)
    turn, wobble = batch.choice([0.1, 9]), batch.uniform(0, 0.25)
    shapes = [
        _blob(rng, wobble)
        * [length, 1]
        @ _rotation(rng.normal(0, turn))
        * (len(within) * radius * np.exp(rng.normal(0, spread)))
        + place
        for place in _places(within, count, batch, rng)
    ]
    return _depth(within.shape, shapes)


def sores(within: Array, batch: Random, rng: Random) -> Array:
    """One to three compact patches."""
    radius = log_uniform(batch, 0.025, 0.12) * np.exp(rng.normal(0, 0.5))
    places = _places(within, rng.choice([1, 1, 1, 1, 2, 3]), batch, rng)
    shapes = [
        _blob(rng, 0.25)
        * [log_uniform(rng, 1, 2), 1]
        @ _rotation(rng.uniform(0, 7))
        * (len(within) * radius * 0.7**index)
        + place
        for index, place in enumerate(places)
    ]
    return _depth(within.shape, shapes)


def plants(within: Array, batch: Random, rng: Random) -> Array:
    """Rosettes, seedlings or grass."""
    reach, slim = log_uniform(batch, 0.04, 0.3), log_uniform(batch, 0.04, 0.5)
    cover = log_uniform(batch, 0.05, 0.7) * np.exp(rng.normal(0, 0.4))
    count = int(np.clip(cover / (4 * reach**2 * slim), 1, 70))
    along, shapes = np.linspace(0, 1, 7), []
    for place in _places(within, count, batch, rng):
        size = len(within) * reach * np.exp(rng.normal(0, 0.4))
        for _ in range(rng.integers(2, 10)):
            half, bend = 0.5 * slim * np.sin(np.pi * along**1.3), rng.normal(0, 0.2)
            sides = [np.c_[along, bend * along**2 + s * half][::s] for s in (1, -1)]
            leaf = np.vstack(sides) @ _rotation(rng.uniform(0, 7))
            shapes.append(leaf * size * rng.uniform(0.5, 1.2) + place)
    return _depth(within.shape, shapes)


def cracks(within: Array, batch: Random, rng: Random) -> Array:
    """A few thin, wandering lines, with branches: cracks, roots or scratches."""
    half, wander = log_uniform(batch, 0.5, 3.5), log_uniform(batch, 0.08, 0.5)
    branching, shapes = batch.choice([0, 2, 6]), []
    starts = list(_places(within, rng.integers(1, batch.choice([2, 3, 7])), batch, rng))
    for index in range(len(starts) + rng.poisson(branching)):
        count = int(len(within) / 4 * rng.uniform(0.3, 1.8))
        turns = rng.normal(0, wander, count)
        angles = rng.uniform(0, 7) + turns + turns.cumsum() / 4
        along = np.c_[np.cos(angles), np.sin(angles)]
        path = 4 * along.cumsum(axis=0)
        path += starts[index] - path[rng.integers(count)]
        starts.append(path[rng.integers(count)])
        widths = half * np.exp(rng.normal(0, 0.25) + rng.normal(0, 0.3, (count, 1)))
        across = widths * along[:, ::-1] * [-1, 1]
        shapes.append(np.vstack([path + across, (path - across)[::-1]]))
    return _depth(within.shape, shapes)


def parcels(within: Array, batch: Random, rng: Random) -> Array:
    """Fields, roofs or roads: straight-sided things that keep one bearing."""
    side, length = log_uniform(batch, 0.03, 0.25), log_uniform(batch, 1, 12)
    cover = log_uniform(batch, 0.08, 0.4) * np.exp(rng.normal(0, 0.5))
    square, turn = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]]) / 2, rng.uniform(0, 7)
    shapes = [
        square
        * [length**0.8, length**-0.4]
        * (len(within) * side * np.exp(rng.normal(0, 0.3, 2)))
        @ _rotation(turn + np.pi / 2 * rng.integers(2) + rng.normal(0, 0.1))
        + place
        for place in _places(within, int(np.clip(cover / side**2, 1, 80)), batch, rng)
    ]
    return _depth(within.shape, shapes)


def subjects(within: Array, batch: Random, rng: Random) -> Array:
    """A few large things: leaves, limbs, fruit or flowers."""
    most, size = batch.choice([1, 1, 2, 4]), log_uniform(batch, 0.15, 0.42)
    length = batch.choice([1, 1, 1.4, 2.2, 7])
    lobes, stray = batch.choice([0, 0, 0.3]), batch.choice([0.04, 0.1, 0.1, 0.3])
    turn, count = batch.choice([0.1, 9]), rng.integers(1, most + 1)
    shapes, frame = [], np.array(within.shape[::-1])
    for index in range(count):
        points = _blob(rng, 0.15, 90)
        phases = np.linspace(0, 2 * np.pi, 90) * rng.integers(3, 14)
        points *= 1 + lobes * rng.uniform(0.2, 1.4) * np.sin(phases)[:, None]
        points = points * [length**0.7, length**-0.3] @ _rotation(rng.normal(0, turn))
        radius = min(frame) * size * np.exp(rng.normal(0, 0.25)) / count**0.4
        place = 0.5 + rng.normal(0, 0.25 if index else stray, 2)
        shapes.append(points * radius + frame * place.clip(0.05, 0.95))
    return _depth(within.shape, shapes)


def rows(within: Array, batch: Random, rng: Random) -> Array:
    """Like things, laid out apart."""
    pitch = len(within) / batch.uniform(2, 7)
    radius, wobble = pitch * batch.uniform(0.18, 0.42), batch.choice([0.01, 0.15])
    places = np.argwhere(
        np.ones((np.array(within.shape[::-1]) / pitch + 0.4).astype(int))
    )
    places = places[rng.random(len(places)) < batch.uniform(0.4, 1.2)]
    places = (places + 0.5 + rng.normal(0, 0.08, places.shape)) * pitch
    shapes = [x + radius * rng.uniform(0.8, 1.1) * _blob(rng, wobble) for x in places]
    return _depth(within.shape, shapes)


def ball(place: Array, radius: float, within: Array, _: Random, rng: Random) -> Array:
    return _depth(within.shape, [place + radius * _blob(rng, rng.uniform(0, 0.2), 60)])


def _places(within: Array, count: int, batch: Random, rng: Random) -> Array:
    rows, columns = np.nonzero(within[::4, ::4] | (not within[::4, ::4].any()))
    points, frame = 4.0 * np.c_[columns, rows], np.array(within.shape[::-1])
    centre = [0.5, rng.random(2)][batch.integers(2)]
    pull = batch.choice([0, 0, 8, 25]) * ((points / frame - centre) ** 2).sum(axis=1)
    logits = np.exp(-pull)
    chosen = rng.choice(len(points), count, p=logits / logits.sum())
    return points[chosen] + rng.uniform(0, 4, (count, 2))


def _blob(rng: Random, wobble: float, count: int = 24) -> Array:
    angles, orders = np.linspace(0, 2 * np.pi, count), np.arange(2, 7)[:, None]
    waves = np.sin(orders * angles + rng.uniform(0, 7, (5, 1))) / orders
    radii = np.exp(wobble * rng.normal(0, 1, 5) @ waves)
    return radii[:, None] * np.c_[np.cos(angles), np.sin(angles)]


def _rotation(angle: float) -> Array:
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _depth(shape: Shape, polygons: list[Array]) -> Array:
    inside = np.zeros(_FINE * np.array(shape), np.uint8)
    for points in polygons:
        cv2.fillPoly(inside, [np.rint(_FINE * points).astype(np.int32)], 1)
    inner, outer = (
        cv2.distanceTransform(x, cv2.DIST_L2, 3).clip(0, 1e3)
        for x in (inside, 1 - inside)
    )
    depth = (inner - outer + 0.5 - inside) / _FINE
    return cv2.resize(depth, shape[::-1], interpolation=cv2.INTER_AREA)
