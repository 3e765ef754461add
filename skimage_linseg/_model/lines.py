"""The best line through each region's colours, for whole tables and any bands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .appearance import Colours, dot, square, total
from .moments import (
    BB,
    COUNT,
    GB,
    GG,
    RB,
    RG,
    RR,
    Table,
    band_count,
    variances_of,
)

_PRODUCTS = np.array([[RR, RG, RB], [RG, GG, GB], [RB, GB, BB]])
_CYCLE = np.array([1, 2, 0, 1])  # of the bands, for a cross product
_POWER_STEPS = 3
# In levels². Added along every direction, since a flat region has no spread.
_NOISE = 0.5


class Lines(NamedTuple):
    """The last axis of each array runs over the regions."""

    means: Colours  # (bands, regions)
    axes: Colours  # (bands, regions), of unit length
    along: NDArray[np.float32]  # the variance along the axis
    across: NDArray[np.float32]  # and off it: the residual at rank 1
    #: (3, regions): the normal of the best plane that holds the axis. Beyond three
    #: bands there is no such direction, and this is zero.
    normals: Colours
    off_plane: NDArray[np.float32]  # the variance along it: the residual at rank 2


def fit_lines(moments: Table) -> Lines:
    """Start from the direction in which colour moves with brightness."""
    bands, sizes = band_count(moments), moments[:, COUNT]
    averages = np.divide(moments.T, sizes, order="C")
    means = averages[1 : 1 + bands]
    if bands == 3:
        products = averages.take(_PRODUCTS, axis=0)
        return _fit_rgb(means, (products - means * means[:, None]).astype(np.float32))
    # Each band's covariance with the total is all that the moments hold.
    slopes = averages[1 + bands : 1 + 2 * bands] - means * total(means)
    slopes += _NOISE
    variances = variances_of(moments)
    along = square(slopes) / np.maximum(total(slopes), _NOISE)
    along = np.minimum(along, variances)
    rest = variances - along
    parts = means, _unit(slopes), along, rest, 0 * slopes, rest / 3
    return Lines(*(part.astype(np.float32) for part in parts))


def _fit_rgb(means: Colours, covariances: Colours) -> Lines:
    def times(vectors: Colours) -> Colours:
        return total(covariances * vectors[:, np.newaxis])

    axes = total(covariances) + _NOISE
    for _ in range(_POWER_STEPS):
        axes = times(axes) + _NOISE * axes
    axes = _unit(axes)
    along = dot(times(axes), axes)
    across = np.maximum(covariances.trace() - along, 0)
    # The second axis, from whichever of white and the mean is further off the first.
    means = means.astype(np.float32)
    second = means - axes * dot(means, axes)
    second += 100 * (1 - axes * total(axes))
    second = times(second) + _NOISE * second
    u, v = axes.take(_CYCLE, axis=0), second.take(_CYCLE, axis=0)
    normals = _unit(u[:3] * v[1:] - u[1:] * v[:3])
    off_plane = np.maximum(dot(times(normals), normals), 0)
    return Lines(means, axes, np.maximum(along, 0), across, normals, off_plane)


def _unit(vectors: Colours) -> Colours:
    vectors = vectors / (abs(vectors).max(axis=0) + 1e-20)  # squares could overflow
    return vectors / np.sqrt(square(vectors) + 1e-20)
