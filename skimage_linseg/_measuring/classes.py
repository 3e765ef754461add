"""What the labels stand for: their names, their colours, and which are ground."""

import colorsys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Okabe and Ito's colours, which the colour-blind can tell apart too.
_TINTS = 0x0072B2, 0xF0E442, 0xCC79A7, 0x009E73, 0xD55E00, 0x56B4E9, 0xE69F00
_GOLDEN = 0.618  # of the circle of hues, from one further tint to the next


@dataclass(frozen=True)
class Classes:
    numbers: tuple[int, ...] = ()  # rising, from 1 or more
    names: Mapping[int, str] = field(default_factory=dict)
    paints: Mapping[int, int] = field(default_factory=dict)  # of strokes, as 0xRRGGBB
    ground: frozenset[int] = frozenset()

    def named(self, names: Sequence[str]) -> "Classes":
        if not names:
            return self
        if len(names) != len(self.numbers):
            raise ValueError(
                f"There are {len(names)} names for {len(self.numbers)} classes: "
                f"{self._listed()}. Give one for each, in that order."
            )
        return replace(self, names=dict(zip(self.numbers, names, strict=True)))

    def on_ground(self, words: Iterable[str]) -> "Classes":
        """Each word is a name, or else a number."""
        known = {str(n): n for n in self.numbers}
        known |= {name: n for n, name in self.names.items()}
        if unknown := [word for word in words if word not in known]:
            raise ValueError(
                f"The ground {unknown[0]!r} is no class. Use one of: {self._listed()}."
            )
        return replace(self, ground=frozenset(known[word] for word in words))

    def including(self, numbers: Iterable[int]) -> "Classes":
        return replace(self, numbers=tuple(sorted({*self.numbers, *numbers} - {0})))

    def title(self, number: int) -> str:
        return self.names.get(number, f"Class {number}")

    @cached_property
    def tints(self) -> dict[int, int]:
        """A colour for each, which is that of its strokes if they had one."""
        return {n: self.paints.get(n, _tint(i)) for i, n in enumerate(self.numbers)}

    def codes_of(self, labels: NDArray[Any]) -> NDArray[np.intp]:
        """Return each label's place among the numbers from 1, and 0 for 0."""
        if self.numbers and self.numbers[-1] > max(labels.size, 255):
            return np.searchsorted(self.numbers, labels, "right")
        return self._codes.take(labels)

    @cached_property
    def _codes(self) -> NDArray[np.intp]:
        every = np.arange(max(self.numbers, default=0) + 1)
        return np.searchsorted(self.numbers, every, "right")

    def _listed(self) -> str:
        about = {n: as_hex(paint) for n, paint in self.paints.items()} | {**self.names}
        words = [f"{n} ({about[n]})" if n in about else str(n) for n in self.numbers]
        return ", ".join(words[:12] + ["..."] * (len(words) > 12))


def as_hex(colour: int) -> str:
    return f"#{colour:06x}"


def as_rgb(colour: int) -> tuple[int, ...]:
    return tuple(colour.to_bytes(3))


def _tint(index: int) -> int:
    if index < len(_TINTS):
        return _TINTS[index]
    rgb = colorsys.hsv_to_rgb(index * _GOLDEN % 1, 0.9, 1 - 0.25 * (index % 3))
    return int.from_bytes(bytes(round(255 * x) for x in rgb))
