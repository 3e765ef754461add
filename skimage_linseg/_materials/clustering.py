"""Distances, k-means and quantisation of (features, n) points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.threads import inner, mix
from .colour_features import Codes, Floats

_ITERATIONS = 2  # of Lloyd's algorithm


def squared_distances(points: Floats, others: Floats) -> Floats:
    """Return the (points, others) squared Euclidean distances."""
    centre = points[:, :1]  # which spares the digits
    points, others = points - centre, others - centre
    distances = mix(-2 * points.T, others)
    distances += np.square(points).sum(axis=0)[:, np.newaxis]
    distances += np.square(others).sum(axis=0)
    return np.maximum(distances, 0, out=distances)


def student_kernel(distances: Floats) -> Floats:
    """Return the heavy-tailed ``(1 + distances) ** -3``, overwriting its argument.

    The distances are squared ones.
    """
    distances += 1
    near = np.reciprocal(distances, out=distances)
    return near * near * near


def k_means(points: Floats, weights: NDArray[Any], count: int) -> Floats:
    """Return (features, count) centres. They start evenly along the table."""
    # scikit-learn's takes four times as long here, after 0.2 s to import.
    totals = weights.cumsum()
    starts = totals.searchsorted((np.arange(count) + 0.5) * totals[-1] / count)
    centres = points[:, starts]
    for _ in range(_ITERATIONS):
        nearest = squared_distances(centres, points).argmin(axis=0)
        members = (nearest == np.arange(count)[:, np.newaxis]) * weights.astype("f4")
        sizes = members.sum(axis=1)
        np.divide(inner(points, members), sizes, out=centres, where=sizes > 0)
    return centres


def quantise(
    points: Floats,
    weights: NDArray[np.float64],
    cell: float,
    codes: Codes | None = None,
) -> tuple[Floats, NDArray[np.float64], Codes]:
    """Merge the points that share a cell of a grid, and a code if they have those.

    Returns the (features, bins) means, the bins' weights, and each point's bin. The
    bins are in order of their codes.
    """
    cells = np.rint(points / cell)
    order = np.lexsort([*cells, *([] if codes is None else [codes])])
    new = (np.diff(cells[:, order], prepend=np.inf) != 0).any(axis=0)
    if codes is not None:
        new |= np.diff(codes[order], prepend=-1) != 0
    bins = np.empty(len(weights), np.intp)
    bins[order] = new.cumsum() - 1
    totals: NDArray[Any] = np.bincount(bins, weights)
    means = [np.bincount(bins, weights * row) / totals for row in points]
    return np.array(means, np.float32), totals, bins


def quantise_to(
    most: int, points: Floats, weights: NDArray[np.float64], cell: float
) -> tuple[Floats, NDArray[np.float64], Codes]:
    """Do as `quantise` does, on as much coarser a grid as leaves `most` bins."""
    while len((found := quantise(points, weights, cell))[1]) > most:
        cell *= 1.3
    return found
