"""Whether two clusters form an L or a T, as a body and its highlight do."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import formula, kernel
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


def each_stroke(moments: Table) -> Table:
    """Return the centre and the half, side by side, for each row of a table."""
    require_rgb(moments)
    strokes = np.empty((len(moments), 6))
    _fill_strokes(moments, strokes)
    return strokes


@kernel
def _fill_strokes(moments: Table, strokes: Table) -> None:
    for region in range(len(moments)):
        centre, half = stroke_of(cluster_of(moments[region]))
        for axis in range(3):
            strokes[region, axis], strokes[region, 3 + axis] = centre[axis], half[axis]


def each_l_shape_gap(strokes: Table, pairs: NDArray[np.int32]) -> Table:
    """Return the gap for each pair of rows of a table of strokes."""
    result = np.empty(len(pairs))
    _fill_gaps(strokes, np.array(pairs, np.int32, order="C"), result)
    return result


@formula
def _as_stroke(row: Table) -> Stroke:
    return Stroke((row[0], row[1], row[2]), (row[3], row[4], row[5]))


@kernel
def _fill_gaps(strokes: Table, pairs: NDArray[np.int32], result: Table) -> None:
    for i in range(len(pairs)):
        a, b = strokes[pairs[i, 0]], strokes[pairs[i, 1]]
        result[i] = l_shape_gap(_as_stroke(a), _as_stroke(b))
