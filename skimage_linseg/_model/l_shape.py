"""Whether two clusters form an L or a T, as a body and its highlight do."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula, kernel
from .algebra import Vector, dot, eigenvalues, eigenvector, minus, times
from .moments import Cluster, Table, cluster_of, require_rgb


class Stroke(NamedTuple):
    """The line segment from centre - half to centre + half."""

    centre: Vector
    half: Vector


@formula
def stroke_of(cluster: Cluster) -> Stroke:
    """Return the mean ± one standard deviation along the main axis."""
    largest = eigenvalues(cluster.scatter)[0]
    axis = eigenvector(cluster.scatter, largest)
    return Stroke(cluster.mean, times(axis, math.sqrt(largest / cluster.size)))


@formula
def _end_to_stroke(a: Stroke, b: Stroke) -> float:
    """Return the squared distance from the nearer end of `a` to `b`."""
    nearest = math.inf
    for sign in (-1.0, 1.0):
        end = minus(minus(a.centre, b.centre), times(a.half, sign))
        along = dot(end, b.half) / max(dot(b.half, b.half), 1e-30)
        gap = minus(end, times(b.half, min(max(along, -1.0), 1.0)))
        nearest = min(nearest, dot(gap, gap))
    return nearest


@formula
def l_shape_gap(a: Stroke, b: Stroke) -> float:
    """Return the least of the four distances from an end to the other stroke."""
    return math.sqrt(min(_end_to_stroke(a, b), _end_to_stroke(b, a)))


def each_l_shape_gap(moments: Table, pairs: NDArray[np.int32]) -> Table:
    """Return the gap for each pair of rows of a table."""
    require_rgb(moments)
    result = np.empty(len(pairs))
    _fill_gaps(moments, np.array(pairs, np.int32, order="C"), result)
    return result


@kernel
def _fill_gaps(moments: Table, pairs: NDArray[np.int32], result: Table) -> None:
    for i in range(len(pairs)):
        a, b = cluster_of(moments[pairs[i, 0]]), cluster_of(moments[pairs[i, 1]])
        result[i] = l_shape_gap(stroke_of(a), stroke_of(b))
