"""A space in which the colours of one material lie close, under any light.

Shading moves a colour along its line through black, which leaves its tint alone.
Gloss, or a white wall behind a thin leaf, moves it toward white, which keeps its hue.
So brightness counts for little, and saturation for less than hue.

In this package a table has one column for each pixel, region or sample.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import fixed, kernel
from .._compile.vectors import maximum, sqrt
from .._model.appearance import Colours
from .._model.scene import Scene
from .._threads import inner, mix

Floats = NDArray[np.float32]
Codes = NDArray[np.intp]

_DARK = np.float32(12)  # levels: darker colours have no reliable tint
_PALE = np.float32(0.05)  # radians: nor has a paler one a reliable hue
# The usual spread within a material, of the tint's root and the log of brightness.
_TINT_SPREAD, _LIGHT_SPREAD = 0.07, 0.4
_AT_ONCE = 2**18
_ROUNDS = 2  # of Lloyd's algorithm


def looks_of(plain: Colours, out: Floats | None = None) -> Floats:
    """Return the looks of colours in levels. Brightness comes last."""
    plain = np.ascontiguousarray(plain, np.float32)
    looks = np.empty((len(plain) + 1, plain.shape[1]), "f4") if out is None else out
    _look(fixed(len(plain)), plain, looks)
    np.log(looks[-1], out=looks[-1])
    looks[-1] *= 1 / _LIGHT_SPREAD
    return looks


@kernel
def _look(bands: int, plain: Floats, looks: Floats) -> None:
    """All but the logarithm, which would keep the loop from being vectorised."""
    zero, share = np.float32(0), np.float32(1 / bands)
    dark = _DARK * np.float32(sqrt(bands / 3))
    for i in range(plain.shape[1]):
        mean, squares, off_grey = zero, zero, zero
        for band in range(bands):
            mean += share * plain[band, i]
        for band in range(bands):
            squares += plain[band, i] * plain[band, i]
            off_grey += (plain[band, i] - mean) * (plain[band, i] - mean)
        length = sqrt(squares) + dark
        root = sqrt(length * (sqrt(off_grey) + _PALE * length))
        scale = np.float32(1 / _TINT_SPREAD) / root
        for band in range(bands):
            looks[band, i] = (plain[band, i] - mean) * scale
        looks[bands, i] = maximum(mean, zero) + _DARK


def looks_in(scene: Scene, plain: Colours) -> Floats:
    """Return looks in which a step means as much in haze, and in a grey picture."""
    looks = looks_of(plain)
    looks[-1] *= 2 - scene.colourfulness  # brightness may be all that there is
    return looks / np.float32(scene.clarity)


def squared_distances(looks: Floats, others: Floats) -> Floats:
    """Return (looks, others)."""
    centre = looks[:, :1]  # which spares the digits
    looks, others = looks - centre, others - centre
    distances = mix(-2 * looks.T, others)
    distances += np.square(looks).sum(axis=0)[:, np.newaxis]
    distances += np.square(others).sum(axis=0)
    return np.maximum(distances, 0, out=distances)


def likeness(distances: Floats) -> Floats:
    """A heavy-tailed bump, of squared distances. They are used up."""
    distances += 1
    near = np.reciprocal(distances, out=distances)
    return near * near * near


def centres_of(points: Floats, weights: NDArray[Any], count: int) -> Floats:
    """Return so many typical points. They start evenly along the table."""
    totals = weights.cumsum()
    starts = totals.searchsorted((np.arange(count) + 0.5) * totals[-1] / count)
    centres = points[:, starts]
    for _ in range(_ROUNDS):
        nearest = squared_distances(centres, points).argmin(axis=0)
        members = (nearest == np.arange(count)[:, np.newaxis]) * weights.astype("f4")
        sizes = members.sum(axis=1)
        np.divide(inner(points, members), sizes, out=centres, where=sizes > 0)
    return centres


def pooled(
    looks: Floats,
    weights: NDArray[np.float64],
    cell: float,
    kinds: Codes | None = None,
) -> tuple[Floats, NDArray[np.float64], Codes]:
    """Pool the looks of each kind that share a cell of a grid, in order of kind.

    Returns the pools' means and weights, and each look's pool.
    """
    cells = np.rint(looks / cell)
    order = np.lexsort([*cells, *([] if kinds is None else [kinds])])
    new = (np.diff(cells[:, order], prepend=np.inf) != 0).any(axis=0)
    if kinds is not None:
        new |= np.diff(kinds[order], prepend=-1) != 0
    pools = np.empty(len(weights), np.intp)
    pools[order] = new.cumsum() - 1
    totals: NDArray[Any] = np.bincount(pools, weights)
    means = [np.bincount(pools, weights * row) / totals for row in looks]
    return np.array(means, np.float32), totals, pools


def pooled_into(
    most: int, looks: Floats, weights: NDArray[np.float64], cell: float
) -> tuple[Floats, NDArray[np.float64], Codes]:
    """Pool on this grid, or on as much coarser a one as it takes."""
    while len((found := pooled(looks, weights, cell))[1]) > most:
        cell *= 1.3
    return found


class Palette(NamedTuple):
    """The looks that each class is known to have, in order of class."""

    looks: Floats
    shares: Floats  # (classes, looks): of each class

    @classmethod
    def of(cls, looks: Floats, weights: NDArray[np.float64], codes: Codes) -> "Palette":
        looks, weights, pools = pooled(looks, weights, 0.7, codes)
        shares = np.zeros((codes.max() + 1, len(weights)), np.float32)
        shares[codes, pools] = weights[pools]
        return cls(looks, shares / shares.sum(axis=1, keepdims=True))

    def compare(self, looks: Floats) -> tuple[Floats, Floats]:
        """Return each class's log density, and the distance to the nearest look."""
        densities = np.empty((len(self.shares), looks.shape[1]), np.float32)
        nearest = np.empty(looks.shape[1], np.float32)
        step = max(_AT_ONCE // self.looks.shape[1], 1)
        for start in range(0, len(nearest), step):
            part = slice(start, start + step)
            distances = squared_distances(self.looks, looks[:, part])
            nearest[part] = distances.min(axis=0)
            densities[:, part] = mix(self.shares, likeness(distances))
        return np.log(densities + 1e-12), np.sqrt(nearest)
