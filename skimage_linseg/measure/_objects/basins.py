"""The watershed of a mask's distance transform, and the borders between its basins."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import kernel
from ..._base.compile.vectors import maximum, minimum, sqrt
from ..._segment.graph.regions.forest import number_trees
from .photograph import Floats
from .runs import Integers

#: The columns of a table of borders. The first is a maximum, and the others are sums.
SADDLE, DOWN, ACROSS = range(3)


class Borders(NamedTuple):
    """Where two basins meet. Its table has these columns:

    ``SADDLE``
        The greatest distance from the ground.
    ``DOWN``, ``ACROSS``
        The sum of the normals, from the first basin to the second. Its length is that
        of the chord from end to end, however the border winds.
    """

    ends: Integers  # (2, borders), with the lower number first
    table: NDArray[np.float64]  # (3, borders)

    def joined(self) -> "Borders":
        """Add up the borders between the same two basins, and drop any within one."""
        between = self.ends[0] != self.ends[1]
        (a, b), table = self.ends[:, between], self.table[:, between]
        table[[DOWN, ACROSS]] *= np.sign(b - a)
        size = self.ends.max(initial=0) + 1
        keys = np.minimum(a, b) * size + np.maximum(a, b)
        keys, places = np.unique(keys, return_inverse=True)
        sums = np.zeros((len(table), len(keys)))
        np.maximum.at(sums[SADDLE], places, table[SADDLE])
        sums[DOWN:] = [np.bincount(places, x) for x in table[DOWN:]]
        return Borders(np.array(np.divmod(keys, size)), sums)


def distances_in(mask: NDArray[np.bool_]) -> Floats:
    """Return each pixel's Euclidean distance from the nearest that is not in a mask.

    All around its border, the mask must be false. SciPy takes eight times as long.
    """
    distances = mask.astype(np.float32, order="C")
    _distances(distances, *np.empty((3, mask.shape[1] + 1)))
    return distances


def basins_of(
    heights: Floats, owners: NDArray[np.int32]
) -> tuple[NDArray[np.int32], Integers]:
    """Follow the steepest ascent from each pixel above 0, within its own piece.

    `owners` holds the pieces, none of which lies on the border.
    Returns each pixel's basin from 1 or 0, and the flat indices of those pixels.
    """
    places = np.flatnonzero(heights > 0)
    basins = np.zeros(heights.size, np.int32)
    basins[places] = links = np.arange(len(places), dtype=np.int32)
    _ascend(heights.ravel(), owners.ravel(), heights.shape[1], places, basins, links)
    basins[places] = number_trees(links)[0] + 1
    return basins.reshape(heights.shape), places


def borders_of(
    basins: NDArray[np.int32], owners: NDArray[np.int32], distances: Floats
) -> Borders:
    """Return the borders between basins of one piece."""
    flat, found = basins.ravel(), []
    for step, normal in (basins.shape[1], (1, 0)), (1, (0, 1)):
        first = np.flatnonzero(flat[:-step] != flat[step:])
        first = first[owners.ravel()[first] == owners.ravel()[first + step]]
        pairs = np.array([first, first + step])
        columns = np.broadcast_arrays(distances.ravel()[pairs].mean(axis=0), *normal)
        found.append((flat[pairs].astype(np.int64), np.array(columns, float)))
    return Borders(*map(np.hstack, zip(*found, strict=True))).joined()


@kernel
def _distances(
    image: Floats, centres: NDArray[Any], heights: NDArray[Any], starts: NDArray[Any]
) -> None:
    """Go down the columns, and then take the lower envelope of parabolas in each row.

    This is Felzenszwalb and Huttenlocher's method.
    """
    rows, columns = image.shape
    one = np.float32(1)
    for row in range(1, rows):
        for x in range(columns):
            image[row, x] *= image[row - 1, x] + one
    for back in range(2, rows):
        row = rows - back
        for x in range(columns):
            image[row, x] = minimum(image[row, x], image[row + 1, x] + one)
    for row in range(rows):
        left = 0
        while left < columns - 1:
            if image[row, left + 1] == 0:
                left += 1
                continue
            last, right = 0, left  # a run lies between two pixels of the ground
            centres[0], heights[0], starts[0] = left, left * left, -1e30
            while right == left or image[row, right] > 0:
                right += 1
                height = np.float64(image[row, right]) ** 2 + right * right
                start = (height - heights[last]) / (2 * (right - centres[last]))
                while start <= starts[last]:
                    last -= 1
                    start = (height - heights[last]) / (2 * (right - centres[last]))
                last += 1
                centres[last], heights[last], starts[last] = right, height, start
            starts[last + 1], own = 1e30, 0
            for x in range(left + 1, right):
                while starts[own + 1] < x:
                    own += 1
                image[row, x] = sqrt(heights[own] + x * (x - 2 * centres[own]))
            left = right


@kernel
def _ascend(
    heights: Floats,
    owners: NDArray[np.int32],
    width: int,
    places: Integers,
    numbers: NDArray[np.int32],
    links: NDArray[np.int32],
) -> None:
    """Link each pixel to its steepest neighbour. On a level, links run backward."""
    for i in range(len(places)):
        place = places[i]
        best, steepest = place, np.float32(0)
        for down in range(-1, 2):
            for right in range(-1, 2):
                other = place + down * width + right
                slope = heights[other] - heights[place]
                slope *= np.float32(0.7071 if down * right else 1)
                slope += np.float32(1e-9 if other < place else 0)
                slope *= owners[other] == owners[place]
                best = other if slope > steepest else best
                steepest = maximum(slope, steepest)
        links[i] = numbers[best]
