"""Pixels whose class is known or guessed, and how a few are chosen to stand for all."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .looks import Codes, Floats

_GOLDEN = (5**0.5 - 1) / 2


class Samples(NamedTuple):
    colours: NDArray[Any]  # (bands, samples)
    settings: Floats  # of each one's first region
    classes: NDArray[np.int64]
    areas: NDArray[np.float64]  # that each stands for, as a share of its picture
    marked: NDArray[np.bool_]  # or else guessed
    #: Whether its first region is of its class. Of a fine material, many are not.
    solid: NDArray[np.bool_]
    sources: Codes  # each one's picture

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        return cls._make(np.concatenate(x, axis=-1) for x in zip(*parts, strict=True))

    def some(self, columns: Any) -> "Samples":
        return Samples._make(np.asarray(table)[..., columns] for table in self)


def scattered(counts: NDArray[np.intp]) -> tuple[Codes, NDArray[np.float64]]:
    """Return so many places from 0 to 1 for each owner, and whose each is.

    They are evenly spread, but in step with no row or pattern.
    """
    owners, every = np.arange(len(counts)).repeat(counts), np.arange(counts.sum())
    ranks = every - (counts.cumsum() - counts)[owners]
    return owners, (ranks + (0.5 + _GOLDEN * every) % 1) / counts[owners]


def choose(
    groups: Codes, weights: NDArray[np.float64], most: int
) -> tuple[Codes, NDArray[np.float64]]:
    """Return at most so many of each group, with weights that stand for it all."""
    order = np.argsort(groups, kind="stable")
    totals, sizes = np.bincount(groups, weights), np.bincount(groups)
    ends = (weights / totals[groups])[order].cumsum()
    owners, shares = scattered(np.where(sizes > most, most, 0))
    picks = ends.searchsorted(((sizes > 0).cumsum() - 1)[owners] + shares)
    picks = picks.clip((sizes.cumsum() - sizes)[owners], sizes.cumsum()[owners] - 1)
    drawn: Any = np.bincount(picks, totals[owners] / most, len(order))
    drawn = np.where(sizes[groups[order]] > most, drawn, weights[order])
    return order[drawn > 0], drawn[drawn > 0]
