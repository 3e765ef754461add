"""The shapes of numbered objects, as `skimage.measure.regionprops` defines them.

Where `sides` is taken, it is the (2, objects) height and width of each one's pixels.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import formula, kernel
from ..._base.compile.vectors import maximum, minimum, sqrt
from .runs import Integers, Runs

Doubles = NDArray[np.float64]


class Hulls(NamedTuple):
    """What the convex hulls give. They run through the middles of the pixels' sides."""

    areas: Doubles  # the pixels whose centres lie inside
    lengths: Doubles  # the longest calliper
    widths: Doubles  # the least calliper


def centroids(objects: Runs) -> Doubles:
    """Return the (2, objects) rows and columns."""
    lengths = objects.lengths
    middles = objects.rows, objects.columns + (lengths - 1) / 2
    return np.array([objects.sums(lengths * x) for x in middles]) / objects.areas()


def central_places(objects: Runs) -> Integers:
    """Return the place of each object's own pixel that is nearest to its centroid."""
    rows, columns = centroids(objects)[:, objects.values - 1]
    steps = (np.rint(columns) - objects.columns).clip(0, objects.lengths - 1)
    distances = np.hypot(objects.rows - rows, objects.columns + steps - columns)
    order = np.lexsort((distances, objects.values))
    nearest = order[np.unique(objects.values[order], return_index=True)[1]]
    return objects.starts[nearest] + steps[nearest].astype(np.int64)


def eccentricities(objects: Runs, sides: Any = (1.0, 1.0)) -> Doubles:
    """Those of the ellipses with the same second moments."""
    lengths, areas = objects.lengths, objects.areas()
    y, x = (objects.rows, objects.columns + (lengths - 1) / 2) - centroids(objects)[
        :, objects.values - 1
    ]
    products = y * y, x * x + (lengths**2 - 1) / 12, x * y
    yy, xx, xy = (objects.sums(lengths * own) / areas for own in products)
    height, width = sides
    yy, xx = yy * height / width, xx * width / height
    gap = np.hypot(yy - xx, 2 * xy)  # between the two eigenvalues
    return np.asarray(np.sqrt(2 * gap / np.maximum(yy + xx + gap, 1e-12)))


def perimeters(objects: Runs, sides: Any = (1.0, 1.0)) -> Doubles:
    """Crofton's: from how often lines in four directions enter an object."""
    areas, entries = objects.areas(), []
    for right in 0, -1, 1:
        own, shared = objects.moved(1, right).shared_with(objects)
        staying = shared.lengths * (shared.values == objects.values[own])
        entries.append(areas - np.bincount(shared.values, staying, 1 + len(areas))[1:])
    height, width = sides
    # Each direction stands for the angles that are nearest to it.
    slope, spacing = np.arctan2(height, width), height * width / np.hypot(height, width)
    total = objects.sums(None) * height * slope
    total += entries[0] * width * (np.pi / 2 - slope)
    return np.asarray(total + (entries[1] + entries[2]) * spacing * np.pi / 4)


def hulls(objects: Runs, sides: Any = (1.0, 1.0)) -> Hulls:
    own, count = objects.some(np.argsort(objects.values, kind="stable")), objects.count
    first, last = np.ones((2, len(own)), bool)
    first[1:] = last[:-1] = (np.diff(own.rows) != 0) | (np.diff(own.values) != 0)
    # Each row of an object: its number, and how far it reaches to the right and left.
    reaches = own.rows[first], own.ends[last] % own.stride - 1, -own.columns[first]
    bounds = own.values[first].searchsorted(np.arange(1, count + 2))
    sides = np.array([np.broadcast_to(x, count) for x in sides], np.float64)
    corners = np.empty((6 * np.diff(bounds).max(initial=0), 2), np.int64)
    found = np.zeros((3, count))
    _hulls(np.column_stack(reaches), bounds, sides, corners, found)
    return Hulls(*found)


@kernel
def _hulls(
    reaches: Integers,
    bounds: Integers,
    sides: Doubles,
    corners: Integers,
    found: Doubles,
) -> None:
    """Corners are in half pixels. The left side is found as a mirror image."""
    for i in range(len(bounds) - 1):
        count = 0
        for side in range(1, 3):
            start = count
            for row in range(bounds[i], bounds[i + 1]):
                for step in range(-1, 2):
                    y = 2 * reaches[row, 0] + step
                    x = 2 * reaches[row, side] + 1 - step * step
                    count = _add_corner(corners, start, count, y, x)
            for j in range(start, count - 1):  # count the centres up to this edge
                y, x = corners[j, 0], corners[j, 1]
                down, across = corners[j + 1, 0] - y, corners[j + 1, 1] - x
                for row in range((y + 1) // 2, (y + down + 1) // 2):
                    reach = (x * down + (2 * row - y) * across) // (2 * down)
                    found[0, i] += reach + 0.5
            for j in range(start, count):
                corners[j, 1] *= 3 - 2 * side
        found[1, i], found[2, i] = _callipers(
            corners, count, sides[0, i] / 2, sides[1, i] / 2
        )


@formula
def _add_corner(corners: Integers, start: int, end: int, y: int, x: int) -> int:
    """A step of Andrew's monotone chain, for a right side. It returns the new end."""
    if end > start and corners[end - 1, 0] == y:
        if corners[end - 1, 1] >= x:
            return end
        end -= 1
    while end > start + 1:
        top, left = corners[end - 2, 0], corners[end - 2, 1]
        down, across = corners[end - 1, 0] - top, corners[end - 1, 1] - left
        if across * (y - top) > (x - left) * down:
            break
        end -= 1
    corners[end, 0], corners[end, 1] = y, x
    return end + 1


@formula
def _callipers(
    corners: Integers, count: int, height: float, width: float
) -> tuple[float, float]:
    """Return the longest calliper and the least.

    The least lies flat on an edge of the hull. Each edge joins two corners that follow
    each other, or else is level, at the top or the bottom.
    """
    longest = 0.0
    least = height * (corners[count - 1, 0] - corners[0, 0])
    for a in range(1, count):
        down = height * (corners[a, 0] - corners[a - 1, 0])
        across = width * (corners[a, 1] - corners[a - 1, 1])
        low, high = 0.0, 0.0
        for b in range(count):
            y = height * (corners[b, 0] - corners[a, 0])
            x = width * (corners[b, 1] - corners[a, 1])
            longest = maximum(longest, y * y + x * x)
            offset = y * across - x * down
            low, high = minimum(low, offset), maximum(high, offset)
        least = minimum(least, (high - low) / sqrt(down * down + across * across))
    return sqrt(longest), least
