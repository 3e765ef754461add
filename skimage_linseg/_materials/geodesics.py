"""Geodesic distances on the superpixels' graph, in four metrics at once."""

from typing import Any

import numpy as np

from .._base.compile import kernel
from .._base.compile.vectors import load, maximum, minimum, store, total
from .._segment.graph.regions.edges import Indices
from .._segment.graph.regions.tables import Regions
from .._segment.model.boundary import LENGTH, column
from .colour_features import Floats

#: Two are shortest paths: by length, over the image's side, and by the change in colour
#: features. Two are minimax paths: the highest step in colour, or in tint, on the way.
METRICS = ("distance", "colour change", "highest step", "highest tint step")
DISTANCE, CHANGE, STEP, TINT_STEP = range(N_METRICS := len(METRICS))
#: In each metric, a distance that counts as none, and the most that counts.
_NEAR, FAR = np.array([[0.02, 0.3, 2, 0.005], [3, 300, 400, 2]], np.float32)
# A path that turns against the order of the edges more often than this is not found.
_MOST_SWEEPS = 24


class Geodesics:
    """The edges' weights in each metric, and the Bellman-Ford search over them.

    `centres` are the (2, superpixels) centroids over the image's side, and `colours`
    are their colour features.
    """

    def __init__(self, regions: Regions, centres: Floats, colours: Floats) -> None:
        (a, b), table = regions.ends.T, regions.boundaries
        self._ends = regions.ends
        self._costs, self._floors = np.zeros((2, len(a), N_METRICS), np.float32)
        self._costs[:, DISTANCE] = np.hypot(*(centres[:, a] - centres[:, b]))
        change = np.square(colours[:, a] - colours[:, b]).sum(axis=0)
        self._costs[:, CHANGE] = change**0.75 + self._costs[:, DISTANCE]
        for metric, name in (STEP, "plain near step"), (TINT_STEP, "far tint step"):
            self._floors[:, metric] = np.exp(table[:, column(name)] / table[:, LENGTH])

    def log_distances(self, starts: Floats) -> Floats:
        """Return the (metrics, sets, superpixels) log distances to some sets.

        `starts` is (superpixels, sets, metrics), and is `FAR` outside each set. It is
        overwritten with the distances themselves.
        """
        for _ in range(_MOST_SWEEPS):
            if not _sweep(self._ends, self._costs, self._floors, starts):
                break
        return np.log(1 + np.divide(starts.T, _NEAR[:, None, None], order="C"))


@kernel
def _sweep(ends: Indices, costs: Floats, floors: Floats, distances: Floats) -> Any:
    """Relax every edge, there and back. Return whether any distance fell."""
    fall, last = np.float32(0), 2 * len(ends) - 1
    for step in range(last + 1):
        edge = minimum(step, last - step)
        cost, floor = load(costs, edge, N_METRICS), load(floors, edge, N_METRICS)
        for own in range(distances.shape[1]):
            here, there = (ends[edge, 0], own), (ends[edge, 1], own)
            a, b = load(distances, here, N_METRICS), load(distances, there, N_METRICS)
            new_a = minimum(a, maximum(b + cost, floor))
            new_b = minimum(b, maximum(a + cost, floor))
            store(distances, here, new_a)
            store(distances, there, new_b)
            fall += total((a - new_a) + (b - new_b))
    return fall > 0
