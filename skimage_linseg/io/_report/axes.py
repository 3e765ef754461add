"""Where a plot's values lie in its picture."""

import math
from typing import NamedTuple

_LEFT, _TOP, _RIGHT, _BOTTOM = 56, 24, 28, 40  # margins, in pixels


class Axes(NamedTuple):
    """Linear axes that run from the first of their ticks to the last."""

    x_ticks: list[float]
    y_ticks: list[float]
    width: int = 380
    height: int = 270

    def x(self, value: float) -> float:
        first, last = self.x_ticks[0], self.x_ticks[-1]
        room = self.width - _LEFT - _RIGHT
        return round(_LEFT + room * (value - first) / (last - first), 1)

    def y(self, value: float) -> float:
        first, last = self.y_ticks[0], self.y_ticks[-1]
        room = self.height - _TOP - _BOTTOM
        return round(_TOP + room * (last - value) / (last - first), 1)

    @property
    def left(self) -> int:
        return _LEFT

    @property
    def right(self) -> int:
        return self.width - _RIGHT

    @property
    def bottom(self) -> int:
        return self.height - _BOTTOM


def ticks(low: float, high: float, finest: float = 0.0) -> list[float]:
    """Return a few round numbers that span a range."""
    if high - low <= 1e-9 * max(abs(low), abs(high)) or high - low < 1e-30:
        low, high = (low - max(low / 100, 1), high) if low > 1 else (low, high + 1)
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * x for x in (1, 2, 5, 10) if (high - low) / (power * x) <= 6)
    step = max(step, finest)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [step * i for i in range(first, last + 1)]
