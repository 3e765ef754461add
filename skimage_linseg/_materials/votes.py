"""Weigh what a region's colour says against what its neighbours say."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from .._regions.edges import NONE, Indices
from .looks import Floats, Palette

# In log likeness. A segment leaves the class that it would merge into for one that it
# is so much more like. That falls as the rule's log odds against the merge rise.
_LEAD, _SLOPE = 4.0, 1.0
_LEADS = (0.0, 6.0)  # the least and the most
# A first region leaves its segment's class for so much more.
_REGION_LEAD = 7.0
# A segment seldom belongs to a class far smaller than itself. It costs so much for each
# e-fold beyond this ratio.
_OUTGROWING, _ALIKE = 2.5, 1.5


class Voters(NamedTuple):
    """First regions that hold no marks."""

    looks: Floats
    shares: NDArray[np.float64]  # of the image
    segments: Indices
    nearby: NDArray[np.intp]  # the class that it would merge into, or NONE
    odds: NDArray[np.float64]  # the rule's log odds against that

    def some(self, rows: NDArray[np.intp]) -> "Voters":
        return Voters._make(np.asarray(column)[rows] for column in self)


def vote(palette: Palette, voters: Voters) -> NDArray[np.intp]:
    """Return each one's class."""
    result = np.empty(len(voters.looks), np.intp)
    order = np.argsort(voters.segments, kind="stable")
    starts = np.flatnonzero(np.diff(voters.segments[order], prepend=NONE))
    # Whole segments, but few at a time, since there may be thousands of classes.
    _, firsts = np.unique(starts // palette.rows_at_once, return_index=True)
    for rows in np.split(order, starts[firsts[1:]]):
        looks, shares, segments, nearby, odds = voters.some(rows)
        likeness = palette.log_likeness(looks)
        _, own = np.unique(segments, return_inverse=True)
        areas = np.bincount(own, shares)
        weights = sparse.csr_array((shares / areas[own], (own, np.arange(len(rows)))))
        excess = _OUTGROWING * np.log(
            areas[:, np.newaxis] / palette.areas / _ALIKE
        ).clip(0)
        leads = np.clip(_LEAD - _SLOPE * odds, *_LEADS)[:, np.newaxis]
        found = _best((weights @ likeness - excess)[own], palette, nearby, leads)
        result[rows] = _best(likeness, palette, found, _REGION_LEAD)
    return result


def _best(
    likeness: Floats, palette: Palette, held: NDArray[np.intp], lead: ArrayLike
) -> NDArray[np.intp]:
    scores = likeness + np.multiply(lead, palette.classes == held[:, np.newaxis])
    return palette.classes[scores.argmax(axis=1)]
