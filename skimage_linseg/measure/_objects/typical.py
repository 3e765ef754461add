"""The size of a typical thing, which guides the parting of those that touch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_LEAST_TYPICAL = 48  # pixels
_FEWEST_ALIKE, _FAR_SMALLER = 4, 0.25


def typical_area(areas: NDArray[Any]) -> float:
    """Return the median area, weighted by area, so that specks have no say.

    A card or a label may outweigh all the seeds beside it. So if the far smaller pieces
    have a size of their own, that one is taken. Specks have none: the smaller they are,
    the more there are of them.
    """
    if not len(areas):
        return 0.0
    rising = np.sort(areas)
    typical = float(rising[rising.cumsum().searchsorted(areas.sum() / 2)])
    if len(rest := areas[areas < _FAR_SMALLER * typical]):
        own = typical_area(rest)
        alike = np.count_nonzero((rest >= own / 2) & (rest <= 2 * own))
        smaller = np.count_nonzero((rest >= own / 8) & (rest < own / 2))
        if own >= _LEAST_TYPICAL and alike >= _FEWEST_ALIKE + 2 * smaller:
            return own
    return typical
