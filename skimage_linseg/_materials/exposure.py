"""Bring pictures to one exposure: the examples' own, unless there is evidence."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.levels import WHITE
from .colour_features import Floats
from .superpixels import Superpixels

_STOPS = np.linspace(-2, 2, 17)
# In log likelihood: what a change costs for each stop, and at most.
_COST, _MOST_COST = 1.5, 4.5
_PLAIN = 0.25, 0.6  # stops: where a change begins to be plain, and where it is
_SHARPNESS, _REACH = 4.0, 0.7
_UNIT_WHITE = 1.3  # floats with a white below this are taken to have full scale at 1


class Exposure(NamedTuple):
    """A picture's typical colours, in stored values."""

    colours: NDArray[np.float64]  # (bands, clusters)
    weights: NDArray[np.float64]  # (clusters,)
    whites: NDArray[np.float64]  # of each band, as the picture itself suggests
    dtype: np.dtype[Any]
    full_scale: float  # as its type suggests

    @classmethod
    def of(cls, superpixels: Superpixels) -> "Exposure":
        pool, levels = superpixels.by_colour, superpixels.space.levels
        colours = superpixels.space.as_stored(pool.of_groups(superpixels.colours))
        weights = np.sqrt(pool.sizes, dtype=np.float64)
        whites = np.multiply(levels.whites, levels.full_scale)
        dtype, full_scale = superpixels.picture.pixels.dtype, levels.full_scale
        if dtype.kind == "f" and levels.steps != WHITE and full_scale < _UNIT_WHITE:
            full_scale = 1.0
        return cls(colours, weights / weights.sum(), whites, dtype, full_scale)

    def gain_to(
        self, other: "Exposure", fit: Callable[[NDArray[np.float64]], Floats]
    ) -> float:
        """Return what these stored values are multiplied by, to be like the other's.

        `fit` returns the log likelihood of (bands, n) stored colours under the model.
        The result is a maximum a posteriori estimate, whose prior favours no change.
        """
        same = 1.0 if self.dtype == other.dtype else other.full_scale / self.full_scale
        # The two may be in quite different units, which their whites then tell.
        far = np.log2(other.whites.max() / self.whites.max() / same)
        stops = np.append(_STOPS, far + _STOPS[4:-4] if abs(far) > _STOPS[-1] else [])
        colours = self.colours[:, np.newaxis] * (same * 2**stops)[:, np.newaxis]
        each = fit(colours.reshape(len(colours), -1)).reshape(len(stops), -1)
        fits, costs = each @ self.weights, np.minimum(_COST * abs(stops), _MOST_COST)
        rough = _peak(stops, fits - costs, stops[(fits - costs).argmax()])
        # Once a change is plain, its cost must not hold it back.
        costs *= np.interp(abs(rough), _PLAIN, (1, 0))
        return float(same * 2 ** _peak(stops, fits - costs, rough))


def _peak(
    stops: NDArray[np.float64], scores: NDArray[np.float64], near: float
) -> float:
    """Return a soft argmax of the stops near this one. It moves smoothly with noise."""
    scores = _SHARPNESS * scores - ((stops - near) / _REACH) ** 4
    return float(np.average(stops, weights=np.exp(scores - scores.max())))
