"""Area against time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._materials.classes import Classes
from .axes import Axes, ticks

_MOST = 600  # spans of time. Each keeps its extremes, so no jump is lost
_TIMES = ("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1)


class Line(NamedTuple):
    name: str
    tint: int
    points: list[tuple[float, float]]  # in the picture


class Plot(NamedTuple):
    axes: Axes
    time_unit: str
    lines: list[Line]


class Chart:
    """Gathers a sequence's areas, in memory that does not grow with its length."""

    def __init__(self) -> None:
        #: Each span's lowest and highest points, as (2, classes, time and area).
        self._spans: list[NDArray[np.float64]] = []
        self._length, self._count = 1, 0

    def add(self, time: float, areas: list[float]) -> None:
        span = np.array([[(time, area) for area in areas]] * 2)
        if self._count % self._length:
            span = _joined(self._spans.pop(), span)
        elif len(self._spans) == _MOST:
            self._spans = list(map(_joined, self._spans[::2], self._spans[1::2]))
            self._length *= 2
        self._spans.append(span)
        self._count += 1

    def plot(self, classes: Classes, timed: bool) -> Plot | None:
        """The ground is left out, since it would dwarf the rest."""
        if not self._spans:
            return None
        every = np.concatenate(self._spans).swapaxes(0, 1)
        lines = dict(zip(classes.numbers, every, strict=True))
        lines = {n: x for n, x in lines.items() if n not in classes.ground} or lines
        last, top = np.max(list(lines.values()), axis=(0, 1))
        units = ((name, size) for name, size in _TIMES if last >= 3 * size)
        name, size = next(units, _TIMES[-1]) if timed else ("frame", 1)
        axes = Axes(ticks(0, last / size), ticks(0, top), width=580, height=290)
        drawn = [
            Line(
                classes.title(label),
                classes.tints[label],
                [(axes.x(t / size), axes.y(a)) for t, a in np.unique(line, axis=0)],
            )
            for label, line in lines.items()
        ]
        return Plot(axes, name, drawn)


def _joined(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    further = np.array([b[0, :, 1] < a[0, :, 1], b[1, :, 1] >= a[1, :, 1]])
    return np.where(further[..., np.newaxis], b, a)
