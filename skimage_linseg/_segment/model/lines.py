"""The best line through each region's colours, for whole tables and any bands."""

from typing import NamedTuple

import numpy as np

from ..._base.compile import formula, kernel
from ..._base.compile.vectors import (
    Vector,
    dot,
    join,
    load,
    maximum,
    minimum,
    sqrt,
    square,
    store,
    total,
)
from .moments import BB, COUNT, GB, GG, RB, RG, RR, R, Table, band_count, variances_of

#: A region's vectors. The axis is of unit length. So is the normal of the best plane
#: that holds it, but beyond three bands there is no such direction, and it is zero.
MEAN, AXIS, NORMAL = range(3)
#: Its variances: along the axis, off it (the residual at rank 1), and along the
#: normal (that at rank 2).
ALONG, ACROSS, OFF_PLANE = range(3)

_POWER_STEPS = 3
# In levels². Added along every direction, since a flat region has no spread.
_NOISE = 0.5


class Lines(NamedTuple):
    vectors: Table  # (regions, 3, bands)
    variances: Table  # (regions, 3)


def fit_lines(moments: Table) -> Lines:
    """Start from the direction in which colour moves with brightness."""
    bands = band_count(moments)
    lines = Lines(np.zeros((len(moments), 3, bands)), np.empty((len(moments), 3)))
    if bands == 3:
        _fit_rgb(moments, *lines)
        return lines
    averages = np.divide(moments.T, moments[:, COUNT], order="C")
    means = averages[1 : 1 + bands]
    # Each band's covariance with the total is all that the moments hold.
    slopes = averages[1 + bands : 1 + 2 * bands] - means * total(means) + _NOISE
    variances = variances_of(moments)
    along = minimum(square(slopes) / maximum(total(slopes), _NOISE), variances)
    lines.vectors[:, MEAN], lines.vectors[:, AXIS] = means.T, _unit(slopes).T
    lines.variances.T[:] = along, variances - along, (variances - along) / 3
    return lines


@kernel
def _fit_rgb(moments: Table, vectors: Table, variances: Table) -> None:
    for region in range(len(moments)):
        m = load(moments, region, 10) / moments[region, COUNT]
        mean = load(moments, (region, R), 3) / moments[region, COUNT]
        red = join((m[RR], m[RG], m[RB])) - mean * mean[0]
        green = join((m[RG], m[GG], m[GB])) - mean * mean[1]
        blue = join((m[RB], m[GB], m[BB])) - mean * mean[2]
        covariance = red, green, blue
        axis = red + green + blue + _NOISE
        for _ in range(_POWER_STEPS):
            axis = _times(covariance, axis) + _NOISE * axis
        axis = _unit(axis)
        along = dot(_times(covariance, axis), axis)
        # The second axis, from white or the mean: whichever is further off the first.
        v = mean - axis * dot(mean, axis) + 100 * (1 - axis * total(axis))
        v = _times(covariance, v) + _NOISE * v
        normal = _unit(_turned(axis * _turned(v) - _turned(axis) * v))
        across = red[0] + green[1] + blue[2] - along
        off_plane = dot(_times(covariance, normal), normal)
        store(vectors, (region, MEAN), mean)
        store(vectors, (region, AXIS), axis)
        store(vectors, (region, NORMAL), normal)
        store(variances, region, maximum(join((along, across, off_plane)), 0))


@formula
def _times(rows: tuple[Vector, Vector, Vector], v: Vector) -> Vector:
    return rows[0] * v[0] + rows[1] * v[1] + rows[2] * v[2]


@formula
def _turned(v: Vector) -> Vector:
    return join((v[1], v[2], v[0]))


@formula
def _unit(v: Vector) -> Vector:
    return v / sqrt(square(v) + 1e-60)
