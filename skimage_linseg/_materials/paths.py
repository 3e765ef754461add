"""How far each first region lies from a set of others, in several senses at once."""

from typing import Any

import numpy as np

from .._compile import kernel
from .._compile.vectors import load, maximum, minimum, store, total
from .._model.boundary import LENGTH, column
from .._regions.edges import Indices
from .._regions.tables import Regions
from .looks import Floats

#: The senses: the way across the picture, in frames; the change of looks on the way;
#: and the highest step in colour, and in tint, that it must cross.
WAY, CHANGE, STEP, TINT_STEP = range(SENSES := 4)
#: In each sense, a distance that counts as none, and the most that counts.
_NEAR, FAR = np.array([[0.02, 0.3, 2, 0.005], [3, 300, 400, 2]], np.float32)
# A path that turns against the order of the edges more often than this is not found.
_MOST_SWEEPS = 24


class Paths:
    """`centres` are the regions' places, in frames."""

    def __init__(self, regions: Regions, centres: Floats, looks: Floats) -> None:
        (a, b), table = regions.ends.T, regions.boundaries
        self._ends = regions.ends
        self._tolls, self._floors = np.zeros((2, len(a), SENSES), np.float32)
        self._tolls[:, WAY] = np.hypot(*(centres[:, a] - centres[:, b]))
        change = np.square(looks[:, a] - looks[:, b]).sum(axis=0)
        self._tolls[:, CHANGE] = change**0.75 + self._tolls[:, WAY]
        for sense, name in (STEP, "plain near step"), (TINT_STEP, "far tint step"):
            self._floors[:, sense] = np.exp(table[:, column(name)] / table[:, LENGTH])

    def log_distances(self, starts: Floats) -> Floats:
        """Return (senses, sets, regions), for (regions, sets, senses) at the start.

        Those are `FAR` outside a set, and are used up.
        """
        for _ in range(_MOST_SWEEPS):
            if not _sweep(self._ends, self._tolls, self._floors, starts):
                break
        return np.log(1 + np.divide(starts.T, _NEAR[:, None, None], order="C"))


@kernel
def _sweep(ends: Indices, tolls: Floats, floors: Floats, distances: Floats) -> Any:
    """Relax every edge, there and back. Return whether any distance fell."""
    fall, last = np.float32(0), 2 * len(ends) - 1
    for step in range(last + 1):
        edge = minimum(step, last - step)
        toll, floor = load(tolls, edge, SENSES), load(floors, edge, SENSES)
        for own in range(distances.shape[1]):
            here, there = (ends[edge, 0], own), (ends[edge, 1], own)
            a, b = load(distances, here, SENSES), load(distances, there, SENSES)
            new_a = minimum(a, maximum(b + toll, floor))
            new_b = minimum(b, maximum(a + toll, floor))
            store(distances, here, new_a)
            store(distances, there, new_b)
            fall += total((a - new_a) + (b - new_b))
    return fall > 0
