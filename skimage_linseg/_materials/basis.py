"""The basis expansion of a pixel, in which the logistic models are linear."""

import numpy as np

from .._base.compile import fixed, kernel
from .._base.compile.vectors import multiply_add
from .._base.threads import mix
from .clustering import k_means
from .colour_features import Floats, colour_features
from .ridges import Ridges

_N_RADIAL = 15
# A radial basis function falls to a quarter at this squared distance, from a height
# that is the square of this.
_WIDTH, _HEIGHT = np.float32(5), np.float32(1.7)
# The least spreads that are stretched to 1: in levels, in colour features, in ridges.
_FAINT_LEVELS, _FAINT_FEATURES, _FAINT_RIDGES = 1.0, 0.05, 12.0


class Basis:
    """A feature map that is fitted to the (bands, samples) training colours.

    Its rows are the colour and the colour features, each standardised; radial basis
    features around k-means centres of those; the ridges; and a constant.
    """

    def __init__(self, colours: Floats, ridges: Ridges) -> None:
        bands, features = len(colours), colour_features(colours)
        #: Where each kind of function lies in a table.
        self.colour, self.tint = slice(0, bands), slice(bands, 2 * bands)
        self.linear = slice(0, 2 * bands + 1)
        self.radial = slice(self.linear.stop, self.linear.stop + _N_RADIAL)
        self.ridges = slice(self.radial.stop, self.radial.stop + len(ridges))
        self.size = self.ridges.stop + 1
        self._ridge_means = ridges.mean(axis=1, keepdims=True).astype("f4")
        spreads = np.hypot(ridges.std(axis=1, keepdims=True), _FAINT_RIDGES)
        self._ridge_scales = (1 / spreads).astype("f4")
        grey = colours.mean(axis=0, keepdims=True)
        along = 1 / _spread(grey * bands**0.5, 1, _FAINT_LEVELS)
        across = 1 / _spread(colours - grey, 2, _FAINT_LEVELS)
        tint, light = (
            _spread(features[:-1], 2, _FAINT_FEATURES),
            _spread(features[-1:], 1, _FAINT_FEATURES),
        )
        self._matrix = (across * np.eye(bands) + (along - across) / bands).astype("f4")
        self._scales = np.array([1] * bands + [1 / tint] * bands + [1 / light], "f4")
        points = (
            np.vstack([mix(self._matrix, colours), features]) * self._scales[:, None]
        )
        self._means = points.mean(axis=1)
        centres = k_means(
            points - self._means[:, None], np.ones(len(grey.T)), _N_RADIAL
        )
        self._centres = np.array(centres.T, order="C")

    def __call__(self, colours: Floats, ridges: Ridges | None = None) -> Floats:
        """Return the (size, n) table for (bands, n) colours.

        Superpixels have no ridges, and get the mean.
        """
        colours = np.ascontiguousarray(colours, np.float32)
        table = np.empty((self.size, colours.shape[1]), np.float32)
        colour_features(colours, table[self.tint.start : self.linear.stop])
        points, radial = table[self.linear], table[self.radial]
        _scale(
            fixed(len(colours)),
            colours,
            self._matrix,
            self._scales,
            self._means,
            points,
        )
        _radial_basis(fixed(len(points)), points, self._centres, radial)
        table[self.ridges] = 0 if ridges is None else ridges - self._ridge_means
        table[self.ridges] *= self._ridge_scales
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
    """Standardise the colours into `points`, and the colour features that it holds."""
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
def _radial_basis(axes: int, points: Floats, centres: Floats, radial: Floats) -> None:
    """Evaluate an inverse quadratic, squared, around each centre."""
    for centre in range(len(radial)):
        for i in range(points.shape[1]):
            distance = _WIDTH
            for axis in range(axes):
                step = points[axis, i] - centres[centre, axis]
                distance = multiply_add(step, step, distance)
            root = _HEIGHT * _WIDTH / distance
            radial[centre, i] = root * root
