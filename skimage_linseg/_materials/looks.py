"""A space in which the colours of one material lie close, under any light.

Shading moves a colour along its line through black, which leaves its tint alone.
Gloss, or a white wall behind a thin leaf, moves it toward white, which keeps its hue.
So brightness counts for little, and saturation for less than hue.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.appearance import Colours, brightness, norm
from .._model.scene import Scene

Floats = NDArray[np.float32]

_DARK = 12.0  # levels: darker colours have no reliable tint
_PALE = 0.05  # radians: nor has a paler one a reliable hue
# The usual spread within a material, of the tint's root and the log of brightness.
_TINT_SPREAD, _LIGHT_SPREAD = 0.07, 0.4
_TAIL = 3  # likeness falls as this power of the squared distance
_AT_ONCE = 2**20


def looks_of(plain: Colours, scene: Scene) -> Floats:
    """Return rows of looks for (bands, regions) colours. Brightness comes last."""
    tints = (plain - plain.mean(axis=0)) / (norm(plain) + _DARK)
    tints = tints / np.sqrt(norm(tints) + _PALE) / _TINT_SPREAD
    light = np.log(np.maximum(brightness(plain), 0) + _DARK) / _LIGHT_SPREAD
    light *= 2 - scene.colourfulness  # in a grey picture it is all that there is
    return np.vstack([tints, light]).T.astype(np.float32, order="C") / scene.clarity


def squared_distances(looks: Floats, others: Floats) -> Floats:
    distances = np.zeros((len(looks), len(others)), np.float32)
    for own, theirs in zip(looks.T, np.ascontiguousarray(others.T), strict=True):
        steps = own[:, np.newaxis] - theirs
        distances += np.square(steps, out=steps)
    return distances


def pooled(
    looks: Floats,
    weights: NDArray[np.float64],
    cell: float,
    kinds: NDArray[np.intp] | None = None,
) -> tuple[Floats, NDArray[np.float64], NDArray[np.intp]]:
    """Pool the looks of each kind that share a cell of a grid, in order of kind.

    Returns the pools' means and weights, and each look's pool.
    """
    cells = np.rint(looks / cell).T
    order = np.lexsort([*cells, *([] if kinds is None else [kinds])])
    new = (np.diff(cells[:, order], prepend=np.inf) != 0).any(axis=0)
    if kinds is not None:
        new |= np.diff(kinds[order], prepend=-1) != 0
    pools = np.empty(len(looks), np.intp)
    pools[order] = new.cumsum() - 1
    totals: NDArray[Any] = np.bincount(pools, weights)
    means = [np.bincount(pools, weights * column) / totals for column in looks.T]
    return np.column_stack(means).astype(np.float32), totals, pools


class Palette(NamedTuple):
    """The looks that each class is known to have, in order of class."""

    looks: Floats
    shares: Floats  # of its class
    starts: NDArray[np.intp]
    classes: NDArray[np.intp]
    areas: NDArray[np.float64]  # of each class

    @classmethod
    def of(
        cls, looks: Floats, weights: NDArray[np.float64], classes: NDArray[np.intp]
    ) -> "Palette":
        looks, weights, pools = pooled(looks, weights, 1.0, classes)
        owners = np.empty(len(looks), np.intp)
        owners[pools] = classes
        areas: NDArray[Any] = np.bincount(owners, weights)
        shares = (weights / areas[owners]).astype(np.float32)
        present, starts = np.unique(owners, return_index=True)
        return cls(looks, shares, starts, present, areas[present])

    @property
    def rows_at_once(self) -> int:
        return max(_AT_ONCE // len(self.looks), 1)

    def log_likeness(self, looks: Floats) -> Floats:
        """Return (looks, classes): the log of a heavy-tailed density."""
        result = np.empty((len(looks), len(self.classes)), np.float32)
        for start in range(0, len(looks), self.rows_at_once):
            rows = slice(start, start + self.rows_at_once)
            near = 1 / (1 + squared_distances(looks[rows], self.looks))
            likeness = self.shares * near
            for _ in range(_TAIL - 1):
                likeness *= near
            result[rows] = np.log(
                np.add.reduceat(likeness, self.starts, axis=1) + 1e-30
            )
        return result
