"""Which way up markers are, for a photograph that its EXIF tag turns.

Some programs show such a photograph as it is stored, and so save its markers that way.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._materials.outlines import signs_of_a_whole_mask

# Shares of variance: what the right way up explains at least, and beyond the wrong one.
_WELL, _CLEARLY = 0.7, 0.15
_STEEPER, _SPAN = 0.3, 4  # the log of a ratio of steps, over so many pixels
_NOISE = 10  # levels
_MOST_CLASSES = 256
TURNED = (
    "The markers fit the photograph as it is stored, without its EXIF rotation. They "
    "are turned with it."
)


def likelier(
    as_shown: NDArray[Any], turned: NDArray[Any], under: NDArray[np.uint8] | None
) -> NDArray[Any]:
    """Of two readings, return the one that plainly fits the photograph, or raise.

    A whole mask shows that by its outlines, and strokes by their classes' colours.
    """
    if np.array_equal(as_shown, turned):
        return as_shown
    if under is not None:
        tests = (_explained, _WELL, _CLEARLY), (_outlined, _STEEPER, _STEEPER)
        for measure, least, lead in tests:
            ours, theirs = (measure(x, under) for x in (as_shown, turned))
            if ours > max(theirs + lead, least):
                return as_shown
            if theirs > max(ours + lead, least):
                warn(TURNED)
                return turned
    raise ValueError(
        "The photograph has an EXIF rotation, which some programs ignore, and the "
        "markers could be for it either way up. Paint on a copy of it, or mark a copy "
        "that is saved upright without that tag."
    )


def _outlined(markers: NDArray[Any], under: NDArray[np.uint8]) -> float:
    """Return the log of the step in colour across outlines, over that of anywhere.

    It is 0 for strokes, whose outlines mean nothing.
    """
    values, counts = np.unique(markers[::4, ::4], return_counts=True)
    things = markers != values[counts.argmax()]
    if not (markers.all() or signs_of_a_whole_mask(things, under)):
        return 0.0
    across, anywhere = [], []
    for marks, image in (markers, under), (markers.T, under.swapaxes(0, 1)):
        steps = abs(image[_SPAN:].astype(np.int16) - image[:-_SPAN]).sum(axis=-1)
        across.append(steps[marks[_SPAN:] != marks[:-_SPAN]])
        anywhere.append(steps.mean())
    return float(np.log((np.concatenate(across).mean() + 1) / (np.mean(anywhere) + 1)))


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
