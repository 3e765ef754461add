"""Each method's own choices, and the checked options that prepare an image."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _checks
from ._input.levels import WHITE, find_levels
from ._input.survey import Survey
from .colour._homography import Homography
from .colour._smoothing import Filter
from .colour._space import WorkingSpace
from .colour._transfer import Transfer, check_transfer

#: The paper's thresholds, at one setting that suits all three of its cameras.
TOLERANCE = 8.5
LOCK_THRESHOLD = 1.0
L_SHAPE_THRESHOLD = 25.0
OFFSCALE_THRESHOLD = 230.0


class _Defaults(NamedTuple):
    bilateral: Filter
    homography: tuple[float, float]


_DEFAULTS = {
    "adaptive": _Defaults(Filter(2, 50.0, 25.0), (0.0, 0.45)),
    "paper": _Defaults(Filter(7, 50.0, 50.0), (0.0, 0.4)),
}
_OTHER_FILTERS = {
    "gaussian": Filter(4, 1.5, math.inf),
    "none": Filter(0, 1.0, math.inf),
}


def check_method(method: Any) -> str:
    return _checks.choice("method", method, _DEFAULTS)


def refuse_unless_paper(method: str, name: str, value: Any) -> None:
    """Raise if one of the paper's thresholds is given to another method."""
    if value is not None and method != "paper":
        raise ValueError(
            f"{name} is one of the paper's thresholds, and method={method!r} has none. "
            "Pass method='paper' too, or use scale."
        )


@dataclass(frozen=True)
class Preparation:
    """The options that decide the working colours."""

    method: str
    smoothing: Filter
    homography: Homography
    transfer: Transfer
    white_level: float | None

    @classmethod
    def checked(
        cls,
        method: Any,
        smoothing: Any,
        homography: Any,
        transfer: Any,
        white_level: Any,
    ) -> "Preparation":
        defaults = _DEFAULTS[check_method(method)]
        filters = {"bilateral": defaults.bilateral, **_OTHER_FILTERS}
        smoothing = "bilateral" if smoothing is None else smoothing
        corners = defaults.homography if homography is None else homography
        if np.shape(corners) != (2,):
            raise TypeError(
                f"homography must be a pair (a, b), not {homography!r}. "
                "(0, 1) switches it off."
            )
        if white_level is not None:
            white_level = _checks.real("white_level", white_level, zero=False)
        return cls(
            method,
            filters[_checks.choice("smoothing", smoothing, filters)],
            Homography.from_corners(corners[0], corners[1], WHITE),
            check_transfer("linear" if transfer is None else transfer),
            white_level,
        )

    def working_space(self, survey: Survey, dtype: np.dtype[Any]) -> WorkingSpace:
        estimate = self.method == "adaptive"
        levels = find_levels(survey, dtype, self.white_level, estimate)
        return WorkingSpace(levels, self.transfer, self.smoothing, self.homography)
