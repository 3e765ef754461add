"""What the labels stand for: their names, their colours, and which are ground."""

import colorsys
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .colour_words import PlainName, are_tied, untied, word_for

# Okabe and Ito's colours, which the colour-blind can tell apart too.
_TINTS = 0x0072B2, 0xF0E442, 0xCC79A7, 0x009E73, 0xD55E00, 0x56B4E9, 0xE69F00
_GOLDEN = 0.618  # of the circle of hues, from one further tint to the next


class Reference(NamedTuple):
    """A class of known size, which gives a picture its scale."""

    number: int
    area: float
    unit: str  # of length
    is_round: bool


@dataclass(frozen=True)
class Classes:
    """The classes of a batch. All the mappings are by a class's number."""

    numbers: tuple[int, ...] = ()  # rising, from 1 or more
    names: Mapping[int, str] = field(default_factory=dict)
    colours: Mapping[int, int] = field(default_factory=dict)  # of strokes, as 0xRRGGBB
    ground: frozenset[int] = frozenset()
    reference: Reference | None = None  # it is among the ground

    def named(self, names: Sequence[str]) -> "Classes":
        """Give the classes these names, if there are any: by colour, or in order."""
        if not names:
            return self
        if are_tied(names):
            tied = untied(names, self.colours)
            if unnamed := [n for n in self.numbers if n not in tied]:
                raise ValueError(
                    f"Class {unnamed[0]} has no name, among {self.listed()}. Give one "
                    "for each, or paint over a stray colour."
                )
            return replace(self, names=tied)
        if len(names) != len(self.numbers):
            raise ValueError(
                f"There are {len(names)} names for {len(self.numbers)} classes: "
                f"{self.listed()}. Give one for each, in that order."
            )
        return replace(self, names=dict(zip(self.numbers, names, strict=True)))

    def on_ground(self, ground: Any) -> "Classes":
        """Make a class the ground, or several, by name or by number."""
        if ground is None:
            return self
        numbers = {self.number_of(word, "ground") for word in check_ground(ground)}
        numbers |= {self.reference.number} if self.reference else set()
        return replace(self, ground=frozenset(numbers))

    def with_reference(self, reference: Any) -> "Classes":
        """Give a class a known size, as in "card=4cm2", and add it to the ground."""
        if reference is None:
            return self
        word, *size = check_reference(reference)
        own = Reference(self.number_of(word, "reference"), *size)  # type: ignore[arg-type]
        return replace(self, ground=self.ground | {own.number}, reference=own)

    def number_of(self, word: str | int, role: str) -> int:
        """Return the class of a name or a number, or raise."""
        known: dict[object, int] = {x: n for n in self.numbers for x in (n, str(n))}
        known |= {name: n for n, name in self.names.items()}
        alike = [
            n for n, x in self.names.items() if x.casefold() == str(word).casefold()
        ]
        if word not in known and len(alike) == 1:
            return alike[0]
        if word not in known:
            raise ValueError(
                f"The {role} {word!r} is no class. Use one of: {self.listed()}."
            )
        return known[word]

    def including(self, numbers: Iterable[int]) -> "Classes":
        """Add classes of these numbers, unless they are known or 0."""
        return replace(self, numbers=tuple(sorted({*self.numbers, *numbers} - {0})))

    def title(self, number: int) -> str:
        return self.names.get(number, f"Class {number}")

    def word(self, number: int) -> str:
        """Return a class's name, or else its number."""
        return self.names.get(number, str(number))

    @property
    def background(self) -> frozenset[int]:
        """The ground that things lie on, which the reference is no part of."""
        return self.ground - {self.reference.number} if self.reference else self.ground

    @property
    def subjects(self) -> tuple[int, ...]:
        """The classes that are not ground."""
        return tuple(n for n in self.numbers if n not in self.ground)

    @property
    def percentages_vary(self) -> bool:
        """The only class besides the ground is always 100% of what is not ground."""
        return len(self.subjects) > 1

    @cached_property
    def counted(self) -> NDArray[np.bool_]:
        """For each code, whether it is neither masked nor ground."""
        return np.array([False, *(n not in self.ground for n in self.numbers)])

    @cached_property
    def tints(self) -> dict[int, int]:
        """A colour for each, which is that of its strokes if they had one."""
        return {n: self.colours.get(n, _tint(i)) for i, n in enumerate(self.numbers)}

    def codes_of(self, labels: NDArray[Any]) -> NDArray[np.intp]:
        """Return each label's place among the numbers from 1, and 0 for 0."""
        if self.numbers and self.numbers[-1] > max(labels.size, 255):
            return np.searchsorted(self.numbers, labels, "right")
        return self._codes.take(labels)

    @cached_property
    def _codes(self) -> NDArray[np.intp]:
        every = np.arange(max(self.numbers, default=0) + 1)
        return np.searchsorted(self.numbers, every, "right")

    def listed(self) -> str:
        about = {n: f"{word_for(x)}, {as_hex(x)}" for n, x in self.colours.items()}
        about |= self.names
        words = [f"{n} ({about[n]})" if n in about else str(n) for n in self.numbers]
        return ", ".join(words[:12] + ["..."] * (len(words) > 12))


def check_names(names: Any) -> list[str]:
    """Return the names as a list, which is empty for None, or raise."""
    if names is None:
        return []
    if isinstance(names, Mapping):
        pairs = [f"{colour}={name}" for colour, name in names.items()]
        names = pairs if all(are_tied([x]) for x in pairs) else names
    ordered = np.iterable(names) and not isinstance(names, str | Mapping | set)
    if not (ordered and all(isinstance(name, str) for name in names)):
        raise TypeError(
            f'names must be a list of words, as in ["soil", "leaf"], or a dict such as '
            f'{{"blue": "soil", "green": "leaf"}}, not {names!r}.'
        )
    words = [x if isinstance(x, PlainName) else str(x) for x in names]
    if not all(map(str.strip, words)) or len(set(words)) < len(words):
        raise ValueError(f"There is a blank or a repeated name in names: {words}.")
    return words


def check_ground(ground: Any) -> list[str | int]:
    """Return one class or several as a list of names and numbers, or raise."""
    several = np.iterable(ground) and not isinstance(ground, str)
    words = list(ground) if several else [] if ground is None else [ground]
    if any(isinstance(x, bool) or not isinstance(x, str | Integral) for x in words):
        raise TypeError(
            "ground must be a class's name or number, or a list of those, not "
            f"{ground!r}."
        )
    return [str(x) if isinstance(x, str) else int(x) for x in words]


def check_reference(text: Any) -> tuple[str, float, str, bool]:
    """Return the class, the area, the unit, and whether a diameter was given."""
    word, _, size = text.rpartition("=") if isinstance(text, str) else ("", "", "")
    number, unit, power = checks.quantity(size)
    if not (word.strip() and number > 1e-30 and unit in checks.METRES):
        raise ValueError(
            f'{text!r} is no reference. Give a class and its area, as in "card=4cm2", '
            'or a round one\'s diameter, as in "coin=25mm".'
        )
    area = number if power == 2 else math.pi * number**2 / 4
    return word.strip(), area, unit, power == 1


def as_hex(colour: int) -> str:
    return f"#{colour:06x}"


def as_rgb(colour: int) -> tuple[int, ...]:
    return tuple(colour.to_bytes(3))


def _tint(index: int) -> int:
    if index < len(_TINTS):
        return _TINTS[index]
    rgb = colorsys.hsv_to_rgb(index * _GOLDEN % 1, 0.9, 1 - 0.25 * (index % 3))
    return int.from_bytes(bytes(round(255 * x) for x in rgb))
