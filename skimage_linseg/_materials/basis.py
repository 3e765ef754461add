"""The functions of a pixel's colour that the classifiers are linear in."""

import numpy as np

from .._compile import fixed, kernel
from .._compile.vectors import multiply_add
from .._threads import mix
from .looks import Floats, centres_of, looks_of

_BUMPS = 15
# A bump falls to a quarter at this squared distance. Its height is the square of this.
_WIDTH, _HEIGHT = np.float32(5), np.float32(1.7)
# The least spreads that are stretched to 1: in levels, and in looks.
_FAINT_LEVELS, _FAINT_LOOKS = 1.0, 0.05


class Basis:
    """Colour and looks, each scaled to the samples' spread; bumps; and a constant."""

    def __init__(self, colours: Floats) -> None:
        bands, looks = len(colours), looks_of(colours)
        #: Where each kind of function lies in a table.
        self.colour, self.tint = slice(0, bands), slice(bands, 2 * bands)
        self.linear = slice(0, 2 * bands + 1)
        self.bumps = slice(self.linear.stop, self.linear.stop + _BUMPS)
        self.size = self.bumps.stop + 1
        grey = colours.mean(axis=0, keepdims=True)
        along = 1 / _spread(grey * bands**0.5, 1, _FAINT_LEVELS)
        across = 1 / _spread(colours - grey, 2, _FAINT_LEVELS)
        tint, light = (
            _spread(looks[:-1], 2, _FAINT_LOOKS),
            _spread(looks[-1:], 1, _FAINT_LOOKS),
        )
        self._matrix = (across * np.eye(bands) + (along - across) / bands).astype("f4")
        self._scales = np.array([1] * bands + [1 / tint] * bands + [1 / light], "f4")
        points = np.vstack([mix(self._matrix, colours), looks]) * self._scales[:, None]
        self._means = points.mean(axis=1)
        centres = centres_of(
            points - self._means[:, None], np.ones(len(grey.T)), _BUMPS
        )
        self._centres = np.array(centres.T, order="C")

    def __call__(self, colours: Floats) -> Floats:
        colours = np.ascontiguousarray(colours, np.float32)
        table = np.empty((self.size, colours.shape[1]), np.float32)
        looks_of(colours, table[self.tint.start : self.linear.stop])
        points, bumps = table[self.linear], table[self.bumps]
        _scale(
            fixed(len(colours)),
            colours,
            self._matrix,
            self._scales,
            self._means,
            points,
        )
        _bump(fixed(len(points)), points, self._centres, bumps)
        table[-1] = 1
        return table


def _spread(table: Floats, ways: int, least: float) -> float:
    """The standard deviation along each of so many main directions."""
    return float(np.sqrt(table.var(axis=1).sum() / ways + least**2))


@kernel
def _scale(
    bands: int,
    colours: Floats,
    matrix: Floats,
    scales: Floats,
    means: Floats,
    points: Floats,
) -> None:
    """`points` hold the looks already."""
    for row in range(bands):
        for i in range(points.shape[1]):
            value = -means[row]
            for band in range(bands):
                value = multiply_add(matrix[row, band], colours[band, i], value)
            points[row, i] = value
    for row in range(bands, len(points)):
        for i in range(points.shape[1]):
            points[row, i] = points[row, i] * scales[row] - means[row]


@kernel
def _bump(axes: int, points: Floats, centres: Floats, bumps: Floats) -> None:
    for bump in range(len(bumps)):
        for i in range(points.shape[1]):
            distance = _WIDTH
            for axis in range(axes):
                step = points[axis, i] - centres[bump, axis]
                distance = multiply_add(step, step, distance)
            root = _HEIGHT * _WIDTH / distance
            bumps[bump, i] = root * root
