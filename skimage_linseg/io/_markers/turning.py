"""Which way up markers are, for a photograph that its EXIF tag turns.

Some programs show such a photograph as it is stored, and so save its markers that way.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import warn

# Shares of variance: what the right way up explains at least, and beyond the wrong one.
_WELL, _CLEARLY = 0.7, 0.15
_NOISE = 10  # levels
_MOST_CLASSES = 256
TURNED = (
    "The markers fit the photograph as it is stored, without its EXIF rotation. They "
    "are turned with it."
)


def likelier(
    as_shown: NDArray[Any], turned: NDArray[Any], under: NDArray[np.uint8] | None
) -> NDArray[Any]:
    """Of two readings, return the one whose classes differ more in colour."""
    ours, theirs = (
        0.0 if under is None else _explained(x, under) for x in (as_shown, turned)
    )
    if theirs > max(ours + _CLEARLY, _WELL):
        warn(TURNED)
        return turned
    if ours <= max(theirs + _CLEARLY, _WELL):
        warn(
            "The photograph has an EXIF rotation, and the markers are taken to be for "
            "it as it is shown. If their program ignored that, they are misplaced: see "
            "the overlay."
        )
    return as_shown


def _explained(markers: NDArray[Any], under: NDArray[np.uint8]) -> float:
    """Return the share of two classes' variance that lies between them, on average."""
    places = np.flatnonzero(markers)
    places = places[:: len(places) // 2**16 | 1]
    _, codes = np.unique(markers.ravel()[places], return_inverse=True)
    if codes.max(initial=0) < 1:
        return 0.0
    colours = under[np.divmod(places, markers.shape[1])].astype(float)
    sizes = np.bincount(codes)
    means = np.column_stack([np.bincount(codes, x) / sizes for x in colours.T])
    spreads = np.bincount(codes, np.square(colours - means[codes]).sum(axis=1)) / sizes
    a, b = np.triu_indices(min(len(sizes), _MOST_CLASSES), 1)
    between = np.square(means[a] - means[b]).sum(axis=1) / 2
    return float(np.mean(between / (between + spreads[a] + spreads[b] + _NOISE**2)))
