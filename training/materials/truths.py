"""Other truths for a batch, as other people would have drawn them."""

import numpy as np

from skimage_linseg.evaluation import Scene

from ..scenes.chance import Array, Random, blur


def nearest_classes(scenes: list[Scene]) -> tuple[int, int] | None:
    """Return two classes that are far closer in colour than to any other, or None."""
    truth = np.concatenate([scene.truth.ravel()[::7] for scene in scenes])
    colours = np.vstack([x.image.reshape(x.truth.size, -1)[::7] for x in scenes])
    if len(names := np.unique(truth)) < 3:
        return None
    means = np.array([colours[truth == name].mean(axis=0) for name in names])
    gaps = np.linalg.norm(means[:, None] - means, axis=-1) + 1e9 * np.eye(len(names))
    a, b = divmod(gaps.argmin(), len(names))
    others = np.delete(gaps[[a, b]], [a, b], axis=1)
    return (names[a], names[b]) if gaps[a, b] < 0.7 * others.min() else None


def joined(truth: Array, kept: int, lost: int) -> Array:
    return np.where(truth == lost, kept, truth).astype(truth.dtype)


def by_a_colour_rule(scenes: list[Scene], rng: Random) -> list[Scene]:
    """Part the last two classes anew by one threshold on colour, as people often do."""
    last, sigma = max(scene.truth.max() for scene in scenes), rng.uniform(0.3, 1.2)
    colours = [blur(scene.image.astype(np.float32), sigma) + 4 for scene in scenes]
    if rng.random() < 0.6:
        colours = [x / x.mean(axis=-1, keepdims=True) for x in colours]
    sides = [
        np.vstack(
            [
                x[::3, ::3][s.truth[::3, ::3] == n]
                for x, s in zip(colours, scenes, strict=True)
            ]
        )
        for n in (last - 1, last)
    ]
    if min(map(len, sides)) < 50:
        return scenes
    low, high = (side.mean(axis=0) for side in sides)
    scatter = sum(np.cov(side.T) for side in sides)
    scatter += (0.05 * np.trace(scatter) + 1e-9) * np.eye(len(low))
    across = np.linalg.solve(scatter, high - low)
    level = (low + rng.uniform(0.35, 0.65) * (high - low)) @ across
    return [
        Scene(
            s.image, np.where(s.truth < last - 1, s.truth, last - (x @ across < level))
        )
        for x, s in zip(colours, scenes, strict=True)
    ]
