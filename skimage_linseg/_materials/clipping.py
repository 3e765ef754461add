"""Guess at the values that overexposure has clipped, from the examples' colours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._segment.model.appearance import DARK
from .colour_features import Codes, Floats
from .sampling import subsample

_SAMPLES = 160
_SPREAD = 0.15  # of a band within one material, as a share of its level
_AT_ONCE = 1024  # colours


class KnownColours(NamedTuple):
    """A few of the examples' colours, in order of their classes."""

    levels: Floats  # (bands, samples)
    areas: Floats
    codes: Codes

    @classmethod
    def among(
        cls, levels: Floats, areas: NDArray[np.float64], codes: Codes
    ) -> "KnownColours":
        kept, areas = subsample(codes, areas, max(_SAMPLES // (codes.max() + 1), 4))
        return cls(levels[:, kept], areas.astype(np.float32), codes[kept])

    def restored(self, levels: Floats, clipped: NDArray[np.bool_]) -> Floats:
        """Return (bands, n) levels, with each clipped one raised to its likely value.

        That is its mean in the likeliest class, among the colours that agree with the
        other bands and reach the bound. Where classes tie, the largest wins.
        """
        columns = np.flatnonzero(clipped.any(axis=0))
        levels = levels.copy()
        for start in range(0, len(columns), _AT_ONCE):
            own = columns[start : start + _AT_ONCE]
            bounds, free = levels[:, own, np.newaxis], ~clipped[:, own, np.newaxis]
            gaps = self.levels[:, np.newaxis] - bounds
            gaps = gaps * (free | (gaps < 0)) / (_SPREAD * (abs(bounds) + DARK))
            near = 1 / (1 + np.square(gaps).sum(axis=0))
            weights = self.areas * near * near * near + np.float32(1e-30)
            (firsts,) = np.diff(self.codes, prepend=-1).nonzero()
            best = self.codes[firsts][np.add.reduceat(weights, firsts, 1).argmax(1)]
            weights *= self.codes == best[:, np.newaxis]
            means = self.levels @ weights.T / weights.sum(axis=1)
            levels[:, own] += clipped[:, own] * np.maximum(means - levels[:, own], 0)
        return levels
