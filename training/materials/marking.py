"""Mark a picture from its truth, in the ways that people do."""

import cv2
import numpy as np

from ..scenes.chance import Array, Random, log_uniform


def marked(
    truth: Array, style: Random, rng: Random, most: int = 5, fine: float = 0.15
) -> Array:
    """Return dabs or strokes. `style` draws what one person does in every picture.

    A class gets about `most` at most, and `fine` is the chance of a fine brush.
    """
    diagonal = float(np.hypot(*truth.shape))
    radius = diagonal * log_uniform(style, 0.008, 0.03)
    radius = style.uniform(0.4, 3.5) if style.random() < fine else radius
    count = min(style.choice([1, 1, 2, 3, 3, 3, 5]), most)
    strokes, sloppy = style.random() < 0.25, style.random() < 0.15
    # What counts in a place beside its depth: its distance from earlier marks; luck.
    apart, luck = style.choice([0, 0.5, 0.5, 1, 1]), style.choice([0, 0, 0.3, 1])
    more = style.choice([0, 0, 0, 4]) * (most > 1)
    nearby = style.choice([0, 0, 0, 0, 15]) / diagonal  # some mark one corner alone
    markers = np.zeros(truth.shape, np.uint8)
    for label in np.flatnonzero(np.bincount(truth.ravel())[1:]) + 1:
        own, brush = np.uint8(truth == label), np.zeros(truth.shape, np.uint8)
        depths = _depths(own)
        pool = np.flatnonzero(own)
        pool = np.append(pool[:: len(pool) // 3000 | 1], depths.argmax())
        points = np.column_stack(np.divmod(pool, truth.shape[1]))[:, ::-1]
        deep, gaps = depths.ravel()[pool], np.full(len(pool), diagonal)
        lazy = nearby * np.hypot(*(points - points[rng.integers(len(pool))]).T)
        for _ in range(count + rng.integers(more + 1)):
            room = np.minimum(deep, gaps - radius).clip(1e-3)
            liking = np.log(room) + apart * np.log(gaps + 1e-3) - lazy
            at = (liking + luck * rng.gumbel(size=len(pool))).argmax()
            start = end = points[at]
            width = min(radius, deep[at] + 1) if sloppy else radius
            if strokes:
                width /= 2
                end = _stroke_end(depths, start, min(width, deep[at] / 2), rng)
            cv2.line(brush, start.tolist(), end.tolist(), 1, max(round(2 * width), 1))
            gaps = np.minimum(gaps, np.hypot(*(points - start).T))
        markers[(brush & (own | sloppy & (markers == 0))) > 0] = label
    return markers


def _depths(inside: Array) -> Array:
    return cv2.distanceTransform(np.pad(inside, 1), cv2.DIST_L2, 3)[1:-1, 1:-1]


def _stroke_end(depths: Array, start: Array, margin: float, rng: Random) -> Array:
    """Of a few straight strokes that stay inside, take the longest."""
    angles = rng.uniform(0, 2 * np.pi, (3, 1, 1))
    steps = np.arange(int(len(depths) * rng.uniform(0.05, 0.6)) + 2)[:, None]
    paths = start + steps * np.concatenate([np.cos(angles), np.sin(angles)], axis=2)
    paths = paths.astype(int).clip(0, np.array(depths.shape[::-1]) - 1)
    inside = (depths[paths[..., 1], paths[..., 0]] > margin).cumprod(axis=1).sum(axis=1)
    return paths[inside.argmax(), max(inside.max() - 1, 0)]
