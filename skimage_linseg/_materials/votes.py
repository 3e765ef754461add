"""Weigh what a region's colour says against what its neighbours say."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._regions.edges import NONE, Indices
from .looks import Floats, Palette

# In log likeness. A segment leaves the class that it would merge into for one that it
# is so much more like, and a first region leaves its segment's for so much more again.
_SEGMENT_LEAD, _REGION_LEAD = 3.0, 7.0


def vote(
    palette: Palette,
    looks: Floats,
    sizes: NDArray[np.float64],
    segments: Indices,
    nearby: NDArray[np.intp],
) -> NDArray[np.intp]:
    """Return a class for each of some first regions, given each one's segment.

    `nearby` is the class that its segment would merge into, or `NONE`.
    """
    result = np.empty(len(looks), np.intp)
    order = np.argsort(segments, kind="stable")
    starts = np.flatnonzero(np.diff(segments[order], prepend=NONE))
    # Whole segments, but few at a time, since there may be thousands of classes.
    _, firsts = np.unique(starts // palette.rows_at_once, return_index=True)
    for rows in np.split(order, starts[firsts[1:]]):
        likeness = palette.log_likeness(looks[rows])
        _, own = np.unique(segments[rows], return_inverse=True)
        shares = sizes[rows] / np.bincount(own, sizes[rows])[own]
        means = sparse.csr_array((shares, (own, np.arange(len(rows))))) @ likeness
        result[rows] = _best(means[own], palette, nearby[rows], _SEGMENT_LEAD)
        result[rows] = _best(likeness, palette, result[rows], _REGION_LEAD)
    return result


def _best(
    likeness: Floats, palette: Palette, held: NDArray[np.intp], lead: float
) -> NDArray[np.intp]:
    scores = likeness + lead * (palette.classes == held[:, np.newaxis])
    return palette.classes[scores.argmax(axis=1)]
