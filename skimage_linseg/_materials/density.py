"""A kernel density estimate of each class's colour features."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.compile import fixed, kernel
from .._base.compile.vectors import minimum, multiply_add
from .clustering import quantise
from .colour_features import Codes, Floats

_CELL = 0.7  # of the grid on which its points are merged
_FAR = 1e6  # squared distances are no larger


class KernelDensity(NamedTuple):
    """It has the heavy-tailed kernel of `student_kernel`."""

    points: Floats  # (points, features)
    codes: Codes
    shares: Floats  # each point's weight. They add up to 1 in each class

    @classmethod
    def fit(
        cls,
        points: Floats,
        weights: NDArray[np.float64],
        codes: Codes,
        cell: float = _CELL,
    ) -> "KernelDensity":
        """Fit it to (features, n) points."""
        points, weights, bins = quantise(points, weights, cell, codes)
        own = np.empty(len(weights), np.intp)
        own[bins] = codes
        shares = weights / np.bincount(own, weights)[own]
        return cls(np.array(points.T, order="C"), own, shares.astype(np.float32))

    def evaluate(self, queries: Floats) -> tuple[Floats, Floats]:
        """Return (classes, n) log densities, and distances to each class's nearest."""
        queries = np.array(queries, np.float32, order="C")
        shape = self.codes.max() + 1, queries.shape[1]
        densities, nearest = np.zeros(shape, "f4"), np.full(shape, _FAR, "f4")
        _add_kernels(fixed(len(queries)), *self, queries, densities, nearest)
        return np.log(densities + 1e-12), np.sqrt(nearest)


@kernel
def _add_kernels(
    axes: int,
    points: Floats,
    codes: Codes,
    shares: Floats,
    queries: Floats,
    densities: Floats,
    nearest: Floats,
) -> None:
    one = np.float32(1)
    for point in range(len(points)):
        code, share = codes[point], shares[point]
        for i in range(queries.shape[1]):
            distance = np.float32(0)
            for axis in range(axes):
                step = queries[axis, i] - points[point, axis]
                distance = multiply_add(step, step, distance)
            near = one / (one + distance)
            densities[code, i] += share * near * near * near
            nearest[code, i] = minimum(nearest[code, i], distance)
