"""Area against time, as SVG."""

import math

import numpy as np
from numpy.typing import NDArray

from ..._materials.classes import Classes, as_hex
from .markup import number, text

_MOST = 600  # spans of time. Each keeps its extremes, so no jump is lost
_LEFT, _TOP, _RIGHT, _BOTTOM = 70, 24, 560, 250
_TIMES = ("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1)


class Chart:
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

    def svg(self, classes: Classes, unit: str, timed: bool) -> str:
        """The ground is left out, since it would dwarf the rest."""
        every = np.concatenate(self._spans).swapaxes(0, 1)
        lines = dict(zip(classes.numbers, every, strict=True))
        lines = {n: x for n, x in lines.items() if n not in classes.ground} or lines
        last, top = np.max(list(lines.values()), axis=(0, 1))
        units = ((name, size) for name, size in _TIMES if last >= 3 * size)
        name, size = next(units, _TIMES[-1]) if timed else ("frame", 1)
        times, areas = _ticks(last / size), _ticks(top)

        def across(time: float) -> float:
            return round(_LEFT + (_RIGHT - _LEFT) * time / times[-1], 1)

        def down(area: float) -> float:
            return round(_BOTTOM - (_BOTTOM - _TOP) * area / areas[-1], 1)

        parts = [
            f'<path d="M{_LEFT} {down(x)}H{_RIGHT}"/><text x="{_LEFT - 6}" '
            f'y="{down(x) + 4}" text-anchor="end">{number(x)}</text>'
            for x in areas
        ]
        parts += [
            f'<text x="{across(x)}" y="{_BOTTOM + 16}">{number(x)}</text>'
            for x in times
        ]
        parts += [
            f'<text x="{_LEFT}" y="12">Area, {unit}</text>',
            f'<text x="{(_LEFT + _RIGHT) // 2}" y="{_BOTTOM + 34}">{name}</text>',
        ]
        for label, line in lines.items():
            points = (
                f"{across(t / size)},{down(a)}" for t, a in np.unique(line, axis=0)
            )
            parts.append(
                f'<polyline stroke="{as_hex(classes.tints[label])}" points='
                f'"{" ".join(points)}"><title>{text(classes.title(label))}</title>'
                "</polyline>"
            )
        return (
            f'<svg role="img" aria-label="Area against time" text-anchor="middle" '
            f'viewBox="0 0 {_RIGHT + 20} {_BOTTOM + 40}">{"".join(parts)}</svg>'
        )


def _joined(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    further = np.array([b[0, :, 1] < a[0, :, 1], b[1, :, 1] >= a[1, :, 1]])
    return np.where(further[..., np.newaxis], b, a)


def _ticks(top: float) -> list[float]:
    top = top if top > 0 else 1
    power = 10.0 ** math.floor(math.log10(top / 5))
    step = next(power * x for x in (1, 2, 5, 10) if top / (power * x) <= 6)
    return [step * i for i in range(math.ceil(top / step - 1e-9) + 1)]
