"""Which classes make up one kind of thing, and how small such a thing may be."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.units import Units
from ..._materials.classes import Classes


class Kind(NamedTuple):
    """One class, or several that count as one thing, such as a leaf and its rust."""

    numbers: tuple[int, ...]
    name: str

    def holds(self, labels: NDArray[Any]) -> NDArray[np.bool_]:
        return np.isin(labels, self.numbers)

    def is_within(self, other: "Kind") -> bool:
        return set(self.numbers) < set(other.numbers)


class LeastArea(NamedTuple):
    """The area under which a thing is left out."""

    area: float
    unit: str | None  # of length, or None for pixels

    @classmethod
    def of(cls, size: Any) -> "LeastArea | None":
        """Read a number of pixels, or an area such as 2mm2."""
        if size is None:
            return None
        if isinstance(size, Real):
            return cls(checks.real("min_object", size), None)
        area, unit, power = checks.quantity(size)
        if area >= 0 and (unit, power) in (("", 1), ("px", 1)):
            return cls(area, None)
        if area >= 0 and unit in checks.METRES and power == 2:
            return cls(area, unit)
        raise ValueError(
            f"{size!r} is no area. Give min_object in pixels, as in 50, or with a "
            "unit, as in 2mm2."
        )

    def in_pixels(self, units: Units | None) -> float:
        """Return the area in a picture's pixels, or raise if it has no scale."""
        if self.unit is None:
            return self.area
        if units is None or not units.known:
            raise ValueError(
                "min_object has a unit, but this picture has no scale. Give it in "
                "pixels, or pass pixel_size or reference, which must be plain to see."
            )
        ratio = checks.METRES[self.unit] / checks.METRES[units.name]
        return float(self.area * ratio**2 / units.areas.mean())


def kinds_of(objects: Any, classes: Classes) -> list[Kind]:
    """Read one kind or a list of them, each as in 2, "rust" or "leaf+rust"."""
    kinds: dict[frozenset[int], Kind] = {}
    for word in as_list(objects):
        parts = [word] if word in classes.names.values() else _parts_of(word)
        numbers = tuple(dict.fromkeys(classes.number_of(x, "object") for x in parts))
        name = "+".join(map(classes.word, numbers))
        for other, kind in kinds.items():
            if other & {*numbers} and not (other <= {*numbers} or other >= {*numbers}):
                raise ValueError(
                    f"The objects {kind.name} and {name} share a class, but neither "
                    "lies within the other. Leave one out, or join them with +."
                )
        kinds.setdefault(frozenset(numbers), Kind(numbers, name))
    return list(kinds.values())


def numbers_in(objects: Any) -> list[int]:
    """Return the classes that some kinds name by number."""
    parts = (str(x) for word in as_list(objects) for x in _parts_of(word))
    return [int(x) for x in parts if x.isdecimal() and int(x)]


def _parts_of(word: str | int) -> Sequence[str | int]:
    return [x.strip() for x in word.split("+")] if isinstance(word, str) else [word]


def as_list(objects: Any) -> list[Any]:
    several = np.iterable(objects) and not isinstance(objects, str)
    words = list(objects) if several else [objects]
    if not words or any(
        isinstance(x, bool) or not isinstance(x, str | Integral) for x in words
    ):
        raise TypeError(
            "objects must be a class's name or number, several joined as in "
            '"leaf+rust", or a list of those.'
        )
    return words
