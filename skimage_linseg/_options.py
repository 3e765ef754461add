"""The main call's arguments, checked before any work is done."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _checks
from ._blocks import Shape
from ._input.survey import Survey
from ._methods import TOLERANCE, Preparation, refuse_unless_paper
from ._plan import Plan
from .graph._recipes import Pass, default_passes

_LARGEST_TOLERANCE = 1e6  # levels: merges everything, and squares without overflow


@dataclass(frozen=True)
class Options:
    preparation: Preparation
    scale: float
    tolerance: float  # σ0, with the scale applied
    passes: list[Pass]
    users_passes: bool
    n_segments: int | None
    min_size: int

    @classmethod
    def checked(
        cls,
        preparation: Preparation,
        *,
        scale: Any = 1.0,
        n_segments: Any = None,
        min_size: Any = None,
        tolerance: Any = None,
        passes: Any = None,
        **thresholds: Any,
    ) -> "Options":
        scale = _checks.real("scale", scale, zero=False)
        if n_segments is not None:
            n_segments = _checks.integer("n_segments", n_segments, 1)
            if scale != 1:
                raise ValueError(
                    "n_segments and scale contradict each other. Pass one."
                )
        refuse_unless_paper(preparation.method, "tolerance", tolerance)
        tolerance = _checks.real(
            "tolerance", TOLERANCE if tolerance is None else tolerance
        )
        own_passes = default_passes(preparation.method, **thresholds)
        return cls(
            preparation,
            scale,
            min(tolerance * math.sqrt(scale), _LARGEST_TOLERANCE),
            own_passes if passes is None else _checked_passes(passes, thresholds),
            passes is not None,
            n_segments,
            0 if min_size is None else _checks.integer("min_size", min_size, 0),
        )

    def plan(self, survey: Survey, dtype: np.dtype[Any], shape: Shape) -> Plan:
        """Settle the pixel stage for a surveyed image."""
        space = self.preparation.working_space(survey, dtype)
        paper = self.preparation.method == "paper"
        return Plan(space, shape, survey.count, self.tolerance if paper else None)


def check_start_label(start_label: Any) -> int:
    label = _checks.integer("start_label", start_label, 0)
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
