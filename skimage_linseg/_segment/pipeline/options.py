"""The calls' arguments, checked before any work is done."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.colour.homography import Homography
from ..._base.colour.smoothing import Filter
from ..._base.colour.transfer import Transfer, check_transfer
from ..._base.input.levels import WHITE
from ..methods import Method, Pass, choose_method

_LARGEST_USUAL_SCALE = 16
_ROOM = 4  # with less between the least size and the greatest, parts are left over
_OTHER_FILTERS = {
    "gaussian": Filter(4, 1.5, math.inf),
    "none": Filter(0, 1.0, math.inf),
}


@dataclass(frozen=True)
class Options:
    method: Method
    scale: float
    smoothing: Filter
    homography: Homography
    transfer: Transfer
    white_level: float | None
    passes: list[Pass] | None  # None for the method's own
    n_segments: int | None
    min_size: int
    max_size: int | None
    start_label: int

    @classmethod
    def checked(
        cls,
        method: Any = "adaptive",
        smoothing: Any = None,
        homography: Any = None,
        transfer: Any = None,
        white_level: Any = None,
        *,
        scale: Any = 1.0,
        n_segments: Any = None,
        min_size: Any = None,
        max_size: Any = None,
        passes: Any = None,
        start_label: Any = 1,
        tolerance: Any = None,
        **thresholds: Any,
    ) -> "Options":
        scale = checks.real("scale", scale, zero=False)
        if scale > _LARGEST_USUAL_SCALE:
            checks.warn(
                f"scale={scale:g} may well give a single segment. Unlike that of "
                "felzenszwalb, it is 1 by default, and useful from 0.1 to "
                f"{_LARGEST_USUAL_SCALE}. To ask for a count, as with slic, pass "
                "n_segments."
            )
        method = choose_method(method, scale, tolerance=tolerance, **thresholds)
        if n_segments is not None:
            n_segments = checks.integer("n_segments", n_segments, 1)
            if scale != 1:
                raise ValueError(
                    "n_segments and scale contradict each other. Pass one."
                )
        min_size = 0 if min_size is None else checks.integer("min_size", min_size, 0)
        if max_size is not None:
            max_size = checks.integer("max_size", max_size, 1)
            if max_size < _ROOM * min_size:
                raise ValueError(
                    f"max_size={max_size} leaves no room for min_size={min_size}. Make "
                    f"it at least {_ROOM} times as large."
                )
        if white_level is not None:
            white_level = checks.real("white_level", white_level, zero=False)
        filters = {"bilateral": method.bilateral, **_OTHER_FILTERS}
        smoothing = "bilateral" if smoothing is None else smoothing
        return cls(
            method,
            scale,
            filters[checks.choice("smoothing", smoothing, filters)],
            _checked_homography(
                method.homography if homography is None else homography
            ),
            check_transfer("linear" if transfer is None else transfer),
            white_level,
            None if passes is None else _checked_passes(passes, thresholds),
            n_segments,
            min_size,
            max_size,
            _checked_start_label(start_label),
        )


def _checked_homography(corners: Any) -> Homography:
    if np.shape(corners) != (2,):
        raise TypeError(
            f"homography must be a pair (a, b), not {corners!r}. "
            "(0, 1) switches it off."
        )
    return Homography.from_corners(corners[0], corners[1], WHITE)


def _checked_start_label(start_label: Any) -> int:
    label = checks.integer("start_label", start_label, 0)
    if label > 2**62:
        raise ValueError(f"start_label={label} would overflow. Use a smaller one.")
    return label


def _checked_passes(passes: Any, thresholds: dict[str, Any]) -> list[Pass]:
    for name, value in thresholds.items():
        if value is not None:
            raise ValueError(
                f"{name} sets one of the method's own passes, which passes= replaces. "
                f"Use passes=default_passes('paper', {name}=...) and change that list."
            )
    steps: list[Any] = list(passes) if np.iterable(passes) else [None]
    if not all(map(callable, steps)):
        raise TypeError(
            f"passes must be a list of callables that take the graph, not {passes!r}."
        )
    return steps
