"""Highlights on flat, glossy paint, beside white things that are no highlights."""

import numpy as np
from skimage.measure import label

from skimage_linseg.evaluation import Scene

from . import alter
from .chance import Array, blur, field, log_uniform, paint, unlike

_SEED = 50_000


def glinting(index: int) -> tuple[Scene, Array]:
    """Return one of an endless series, and regions in which each glint is its own."""
    rng = np.random.default_rng([_SEED, index])
    shape = tuple((log_uniform(rng, 30, 300) * rng.uniform(1, 1.4, 2)).astype(int))
    y, x = np.indices(shape, np.float32)

    def oval(radius: float) -> Array:
        row, column = rng.uniform(0.2, 0.8, 2) * shape
        radii = radius * np.exp(rng.normal(0, 0.25, 2))
        return np.hypot((y - row) / radii[0], (x - column) / radii[1]) < 1

    def small() -> float:
        return log_uniform(rng, 2.5, 0.22 * shape[0])

    paints, areas = [paint(rng)], np.zeros(shape, int)
    while np.ptp(paints[0]) < 0.4 * paints[0].max():  # on grey, a glint is any spot
        paints = [paint(rng)]
    for _ in range(rng.choice([0, 0, 1, 2])):
        white = rng.random() < 0.6
        areas[oval(small() if white else 0.4 * shape[0])] = len(paints)
        paints.append(np.full(3, rng.uniform(0.8, 1)) if white else unlike(paints, rng))
    image = np.float32(paints)[areas] ** rng.uniform(0.5, 1)
    shade = rng.choice([0, 0.1, 0.25]) * field(shape, 3 * shape[0], rng)
    image = blur(image, rng.uniform(0.1, 0.7)) * np.exp(shade)[..., None]
    glints = np.zeros(shape, bool)
    for _ in range(rng.choice([1, 1, 2, 4])):
        core = oval(radius := small())
        gloss = blur(core.astype("f4"), max(radius * rng.uniform(0.3, 0.8), 1.3))
        image += log_uniform(rng, 0.4, 2.5) * gloss[..., None]
        glints |= core
    scene = alter.with_levels(Scene(image, label(areas + 1)), 255 * image)
    scene = alter.noisy(scene, rng.choice([0, 1, 2.5]), rng)
    return scene, label(2 * scene.truth + glints, connectivity=1) - 1
