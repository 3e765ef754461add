"""The best line through each region's colours, for whole tables and any bands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .appearance import Colours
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
    means_of,
    variances_of,
)

_PRODUCTS = np.array([[RR, RG, RB], [RG, GG, GB], [RB, GB, BB]])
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
    means = np.ascontiguousarray(means_of(moments).T)
    if bands == 3:
        products = moments.T[_PRODUCTS] / sizes
        return _fit_rgb(means, (products - means * means[:, None]).astype(np.float32))
    # Each band's covariance with the total is all that the moments hold.
    slopes = moments[:, 1 + bands : 1 + 2 * bands].T / sizes - means * means.sum(axis=0)
    slopes += _NOISE
    variances = variances_of(moments)
    along = (slopes * slopes).sum(axis=0) / np.maximum(slopes.sum(axis=0), _NOISE)
    along = np.minimum(along, variances)
    rest = variances - along
    parts = means, _unit(slopes), along, rest, 0 * slopes, rest / 3
    return Lines(*(part.astype(np.float32) for part in parts))


def _fit_rgb(means: Colours, covariances: Colours) -> Lines:
    axes = covariances.sum(axis=0) + np.float32(_NOISE)
    for _ in range(_POWER_STEPS):
        axes = _times(covariances, axes) + _NOISE * axes
    axes = _unit(axes)
    along = (_times(covariances, axes) * axes).sum(axis=0)
    across = np.maximum(covariances.trace() - along, 0)
    # The second axis, from whichever of white and the mean is further off the first.
    means = means.astype(np.float32)
    second = means - axes * (means * axes).sum(axis=0)
    second += 100 * (1 - axes * axes.sum(axis=0))
    second = _times(covariances, second) + _NOISE * second
    normals = _unit(
        axes[[1, 2, 0]] * second[[2, 0, 1]] - axes[[2, 0, 1]] * second[[1, 2, 0]]
    )
    off_plane = np.maximum((_times(covariances, normals) * normals).sum(axis=0), 0)
    return Lines(means, axes, np.maximum(along, 0), across, normals, off_plane)


def _times(matrices: Colours, vectors: Colours) -> Colours:
    return (matrices * vectors).sum(axis=1)


def _unit(vectors: Colours) -> Colours:
    vectors = vectors / (abs(vectors).max(axis=0) + 1e-20)  # squares could overflow
    return vectors / np.sqrt((vectors * vectors).sum(axis=0) + 1e-20)
