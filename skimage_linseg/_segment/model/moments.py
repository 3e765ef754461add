"""A region's additive moments, and the cluster of colours that they describe."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import formula
from ..._base.compile.vectors import add_to, join, square, total
from .algebra import Symmetric, Vector, dot, minus, plus_outer, times

#: The columns of a table of RGB moments: sums over a region's pixels.
#:
#: For any other number of bands, all products would take quadratic time and
#: memory. There the count is followed by the sums of each band, of each band times
#: the bands' total, of all squares, and of the total squared.
COUNT, R, G, B, RR, GG, BB, RG, RB, GB = range(10)
N_MOMENTS = 10

Table = NDArray[np.float64]


class Cluster(NamedTuple):
    size: float
    mean: Vector
    scatter: Symmetric  # the sum of (p - mean)(p - mean)ᵀ


@formula
def add_pixel(moments: Table, row: Any, colour: Any) -> None:
    """Add a pixel's colour, a vector of doubles, to a row of moments."""
    if len(colour) == 3:
        red, green, blue = colour[0], colour[1], colour[2]
        left = join((1, red, green, blue, red, green, blue, red, red, green))
        right = join((1, 1, 1, 1, red, green, blue, green, blue, blue))
        add_to(moments, row, left * right)
    else:
        whole = total(colour)
        sums = 1, colour, colour * whole, square(colour), whole * whole
        add_to(moments, row, join(sums))


def moment_count(bands: int) -> int:
    return N_MOMENTS if bands == 3 else 2 * bands + 3


def band_count(moments: Table) -> int:
    width = moments.shape[-1]
    return 3 if width == N_MOMENTS else (width - 3) // 2


def require_rgb(moments: Table) -> None:
    """Raise unless these moments hold all products of the bands."""
    if (bands := band_count(moments)) != 3:
        raise ValueError(
            "The paper's ranks 1 and 2, its locks and its L/T check are for grey and "
            f"RGB, not for {bands} bands. Use merge_materials, or rank 0."
        )


def sum_of_squares(moments: Table) -> Table:
    """Return the sum over pixels and bands of the squares, for each row of a table."""
    if band_count(moments) == 3:
        return moments[:, RR] + moments[:, GG] + moments[:, BB]
    return moments[:, -2]


@formula
def mean_of(moments: Table) -> Vector:
    size = moments[COUNT]
    return moments[R] / size, moments[G] / size, moments[B] / size


def means_of(moments: Table) -> Table:
    """Return the mean colour for each row of a table."""
    sums = moments[:, 1 : 1 + band_count(moments)]
    return np.divide(sums, moments[:, COUNT, np.newaxis], order="F")  # in long runs


def variances_of(moments: Table) -> Table:
    """Return the mean squared distance from the mean, for each row of a table."""
    means = means_of(moments)
    squares = sum_of_squares(moments) / moments[:, COUNT]
    return np.maximum(squares - np.einsum("ij,ij->i", means, means), 0)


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
