"""Bring pictures to one exposure and white balance, where there is evidence for it.

Both are found as maximum a posteriori estimates. The likelihood is that of a picture's
typical colours under the examples' classes, and the prior favours no change.
"""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.colour.components import MOST_UNPROJECTED
from .._base.input.levels import WHITE
from .._segment.model.appearance import norm
from .colour_features import Floats
from .superpixels import Superpixels

Doubles = NDArray[np.float64]
#: Given (bands, n) stored colours, and which of those values are clipped, it returns
#: each colour's log likelihood.
Likelihood = Callable[[Doubles, NDArray[np.bool_]], Floats]

_STOPS = np.linspace(-2, 2, 17)
# In log likelihood: what a change costs for each stop, and at most.
_COST, _MOST_COST = 1.5, 4.5
_PLAIN = 0.25, 0.6  # stops: where a change begins to be plain, and where it is
_SHARPNESS, _REACH = 4.0, 0.7
_UNIT_WHITE = 1.3  # floats with a white below this are taken to have full scale at 1
#: A value above this share of full scale may be clipped, so it is only a lower bound.
CLIPPED = 0.96
_LEAST_CLIPPED = 1e-3  # of a picture: less than this is taken for glints

# Casts, as the logs of three gains: from warm to cool, and from green to magenta.
_CASTS = np.array(
    [
        (tilt / 2 - green / 3, 2 * green / 3, -tilt / 2 - green / 3)
        for tilt, green in product(np.linspace(-0.32, 0.32, 17), (-0.04, 0, 0.04))
    ]
).T
# In log likelihood, for each unit of those logs. Lights seldom drift toward green.
_CAST_COSTS = np.ptp(_CASTS, axis=0) + 2 * abs(_CASTS[1])
_PLAIN_CAST, _CAST_REACH = 0.04, 0.08  # in those logs, as for the stops
_AGAINST = 1.3  # the weight of a colour that a correction would make fit worse
# That of one which would fit better falls from 1 to this, over these saturations.
_VIVID, _SATURATIONS = 0.3, (0.12, 0.3)


class Exposure(NamedTuple):
    """A picture's typical colours, in stored values."""

    colours: Doubles  # (bands, clusters)
    weights: Doubles  # (clusters,)
    whites: Doubles  # of each band, as the picture itself suggests
    dtype: np.dtype[Any]
    full_scale: float  # as its type suggests
    ceiling: float  # at which its values are clipped, or infinity if none is

    @classmethod
    def of(cls, superpixels: Superpixels, dtype: np.dtype[Any]) -> "Exposure":
        pool, space = superpixels.by_colour, superpixels.space
        colours = space.as_stored(pool.of_groups(superpixels.colours))
        weights = np.sqrt(pool.sizes, dtype=np.float64)
        full_scale = ceiling = space.levels.full_scale
        whites = np.multiply(space.levels.whites, full_scale)
        if dtype.kind == "f" and space.levels.steps != WHITE and ceiling < _UNIT_WHITE:
            full_scale = ceiling = 1.0
        if len(colours) > MOST_UNPROJECTED:
            ceiling = np.inf
        else:
            highest = space.as_stored(superpixels.colours).max(axis=0) / ceiling
            clipped = superpixels.shares @ (highest > CLIPPED)
            if clipped < _LEAST_CLIPPED or highest.max() > 1 / CLIPPED:
                ceiling = np.inf
        return cls(colours, weights / weights.sum(), whites, dtype, full_scale, ceiling)

    @property
    def brightness(self) -> float:
        """The mean log of its values, over full scale."""
        levels = self.colours.mean(axis=0) / self.full_scale
        return float(np.log(levels.clip(0) + 0.01) @ self.weights)

    def gains_to(
        self, other: "Exposure", likelihood: Likelihood, balance: bool
    ) -> Doubles:
        """Return what each band is multiplied by, to be like the other picture's."""
        gains = np.ones((len(self.colours), 1))
        gains *= (gain := self._gain_to(other, gains, likelihood))
        in_colour = len(gains) == 3 and np.ptp(self.colours, axis=0).any()
        if not (balance and in_colour):
            return gains
        cast = self._cast(gain, likelihood)
        if np.ptp(np.log(cast)) > _PLAIN_CAST:  # it may have hidden the exposure
            gain = self._gain_to(other, cast, likelihood)
        return gain * cast

    def _gain_to(
        self, other: "Exposure", cast: Doubles, likelihood: Likelihood
    ) -> float:
        same = 1.0 if self.dtype == other.dtype else other.full_scale / self.full_scale
        # The two may be in quite different units, which their whites then tell.
        far = np.log2(other.whites.max() / self.whites.max() / same)
        stops = np.append(_STOPS, far + _STOPS[4:-4] if abs(far) > _STOPS[-1] else [])
        fits = self._fits(cast * same * 2**stops, likelihood) @ self.weights
        costs = np.minimum(_COST * abs(stops), _MOST_COST)
        places = stops[np.newaxis] / _REACH
        rough = _peak(places, fits - costs, places[:, (fits - costs).argmax()])
        # Once a change is plain, its cost must not hold it back.
        costs *= np.interp(_REACH * abs(rough.item()), _PLAIN, (1, 0))
        return float(same * 2 ** (_REACH * _peak(places, fits - costs, rough).item()))

    def _cast(self, gain: float, likelihood: Likelihood) -> Doubles:
        """Return the (3, 1) gains that undo a cast.

        A cast changes everything in a picture, where ripening or disease changes one
        material. So a colour that would fit worse counts for more than one that would
        fit better. A vivid one that would fit better counts for little.
        """
        fits = self._fits(gain * np.exp(_CASTS), likelihood)
        changes = fits - fits[len(fits) // 2]
        shares = self.colours / self.whites.max()
        saturations = norm(shares - shares.mean(axis=0)) / (norm(shares) + 1e-30)
        trust = np.interp(saturations, _SATURATIONS, (1, _VIVID))
        weights = self.weights * (self.colours < CLIPPED * self.ceiling).all(axis=0)
        evidence = np.minimum(trust * changes, _AGAINST * changes) @ weights
        places, scores = _CASTS / _CAST_REACH, evidence - _CAST_COSTS
        rough = _peak(places, scores, places[:, scores.argmax()])
        plain = np.interp(_CAST_REACH * np.ptp(rough), (0, _PLAIN_CAST), (0, 1))
        exact = _peak(places, (trust * changes) @ weights, rough)
        return np.exp(plain * _CAST_REACH * exact)[:, np.newaxis]

    def _fits(self, gains: Doubles, likelihood: Likelihood) -> Floats:
        """Return the (trials, clusters) log likelihoods under (bands, trials) gains."""
        colours = self.colours[:, np.newaxis] * gains[..., np.newaxis]
        clipped = np.tile(self.colours >= CLIPPED * self.ceiling, gains.shape[1])
        each = likelihood(colours.reshape(len(colours), -1), clipped)
        return each.reshape(gains.shape[1], -1)


def _peak(places: Doubles, scores: Doubles, near: Doubles) -> Doubles:
    """Return a soft argmax of the (axes, n) places that lie within 1 or so of `near`.

    It moves smoothly with noise.
    """
    scores = _SHARPNESS * scores - np.square(places.T - near).sum(axis=1) ** 2
    return np.asarray(np.average(places, 1, np.exp(scores - scores.max())))
