"""Weighted samples of pixels, and deterministic ways to draw them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .colour_features import Codes, Floats

_GOLDEN = (5**0.5 - 1) / 2


class Samples(NamedTuple):
    """Pixels with their classes. The last axis of every array is the samples."""

    colours: NDArray[Any]  # (bands, samples)
    surroundings: NDArray[Any]  # likewise: the colours around each one's superpixel
    ridges: NDArray[np.uint8]
    spatial: Floats  # the texture and position features of each one's superpixel
    classes: NDArray[np.int64]
    areas: NDArray[np.float64]  # that each stands for, as a share of its picture
    marked: NDArray[np.bool_]  # or else pseudo-labelled: given a predicted class
    #: Whether its superpixel is of its class. Of a fine material, many are not.
    solid: NDArray[np.bool_]
    sources: Codes  # each one's picture

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        return cls._make(np.concatenate(x, axis=-1) for x in zip(*parts, strict=True))

    def recoloured(self, change: Callable[[Any], NDArray[Any]]) -> "Samples":
        """Apply a function to the colours, and to those of the surroundings."""
        return self._replace(
            colours=change(self.colours), surroundings=change(self.surroundings)
        )

    def some(self, columns: Any) -> "Samples":
        return Samples._make(np.asarray(table)[..., columns] for table in self)


def stratified(counts: NDArray[np.intp]) -> tuple[Codes, NDArray[np.float64]]:
    """Draw ``counts[i]`` stratified positions from 0 to 1 for each owner i.

    Returns each position's owner, and the positions. They are jittered by the golden
    ratio, so as to keep step with no row or pattern.
    """
    owners, every = np.arange(len(counts)).repeat(counts), np.arange(counts.sum())
    ranks = every - (counts.cumsum() - counts)[owners]
    return owners, (ranks + (0.5 + _GOLDEN * every) % 1) / counts[owners]


def subsample(
    groups: Codes, weights: NDArray[np.float64], most: int
) -> tuple[Codes, NDArray[np.float64]]:
    """Resample each group systematically, down to `most` items.

    Returns the indices that are kept, and new weights with the same sum in each group.
    """
    order = np.argsort(groups, kind="stable")
    totals, sizes = np.bincount(groups, weights), np.bincount(groups)
    ends = (weights / totals[groups])[order].cumsum()
    owners, shares = stratified(np.where(sizes > most, most, 0))
    picks = ends.searchsorted(((sizes > 0).cumsum() - 1)[owners] + shares)
    picks = picks.clip((sizes.cumsum() - sizes)[owners], sizes.cumsum()[owners] - 1)
    drawn: Any = np.bincount(picks, totals[owners] / most, len(order))
    drawn = np.where(sizes[groups[order]] > most, drawn, weights[order])
    return order[drawn > 0], drawn[drawn > 0]
