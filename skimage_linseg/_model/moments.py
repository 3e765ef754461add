"""A region's additive moments, and the cluster of colours that they describe."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula
from .algebra import Symmetric, Vector, dot, minus, plus_outer, times

#: The columns of a table of moments: sums over a region's pixels.
COUNT, R, G, B, RR, GG, BB, RG, RB, GB = range(10)
N_MOMENTS = 10

Table = NDArray[np.float64]


class Cluster(NamedTuple):
    size: float
    mean: Vector
    scatter: Symmetric  # the sum of (p - mean)(p - mean)ᵀ


@formula
def add_pixel(moments: Table, red: float, green: float, blue: float) -> None:
    """Add one colour to one row of moments."""
    moments[COUNT] += 1
    moments[R] += red
    moments[G] += green
    moments[B] += blue
    moments[RR] += red * red
    moments[GG] += green * green
    moments[BB] += blue * blue
    moments[RG] += red * green
    moments[RB] += red * blue
    moments[GB] += green * blue


@formula
def mean_of(moments: Table) -> Vector:
    size = moments[COUNT]
    return moments[R] / size, moments[G] / size, moments[B] / size


def means_of(moments: Table) -> Table:
    """Return the mean colour for each row of a table."""
    return moments[:, R : B + 1] / moments[:, COUNT, np.newaxis]


@formula
def cluster_of(moments: Table) -> Cluster:
    """Return the cluster for one row of moments."""
    m = moments
    mean = mean_of(m)
    products = Symmetric(m[RR], m[GG], m[BB], m[RG], m[RB], m[GB])
    return Cluster(m[COUNT], mean, plus_outer(products, mean, -m[COUNT]))


@formula
def union(a: Cluster, b: Cluster) -> Cluster:
    """Join two clusters. Working from the means avoids cancellation."""
    size = a.size + b.size
    gap = minus(a.mean, b.mean)
    s, t = a.scatter, b.scatter
    within = Symmetric(
        s.rr + t.rr, s.gg + t.gg, s.bb + t.bb, s.rg + t.rg, s.rb + t.rb, s.gb + t.gb
    )
    mean = minus(a.mean, times(gap, b.size / size))
    return Cluster(size, mean, plus_outer(within, gap, a.size * b.size / size))


@formula
def ward_cost(size_a: float, mean_a: Vector, size_b: float, mean_b: Vector) -> float:
    """Return the rise in rank-0 SSD, which needs only sizes and means."""
    gap = minus(mean_a, mean_b)
    return size_a * size_b / (size_a + size_b) * dot(gap, gap)
