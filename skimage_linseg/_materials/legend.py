"""Give a class one number, in whichever image's markers it turns up.

Each file of markers numbers its own classes: painted colours in the order of their
codes, and named shapes alphabetically. One that lacks a class would then disagree with
the others. So markers carry a legend, by which they are matched.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._checks import warn
from .classes import Classes
from .colour_words import are_tied

#: How classes are matched: by their numbers, their colours or their titles.
Kind = Literal["labels", "paint", "shapes"]


@dataclass(frozen=True)
class Legend:
    """What the numbers of some markers stand for."""

    kind: Kind = "labels"
    numbers: tuple[int, ...] = ()  # rising. Some may mark no pixel
    colours: Mapping[int, int] = field(default_factory=dict)  # as 0xRRGGBB
    titles: Mapping[int, str] = field(default_factory=dict)  # of the shapes' classes
    #: The class that stands for whatever a whole mask leaves unmarked.
    unmarked: int | None = None

    def including(self, numbers: Iterable[int]) -> "Legend":
        """Add classes of which only the numbers are known."""
        return replace(self, numbers=tuple(sorted({*self.numbers, *numbers})))

    def with_unmarked_class(self) -> "Legend":
        """Make what is unmarked class 1, and move the others up by one."""
        numbers = 1, *(n + 1 for n in self.numbers)
        colours = {n + 1: colour for n, colour in self.colours.items()}
        titles = {n + 1: title for n, title in self.titles.items()}
        return Legend(self.kind, numbers, colours, titles, unmarked=1)

    def classes(self, names: Sequence[str], ground: Any) -> Classes:
        """Return the classes, under these names if any are given."""
        own = dict(self.titles)
        if own and self.unmarked is not None:
            own[self.unmarked] = "unmarked"
        classes = Classes(self.numbers, own, self.colours)
        if own and len(names) == len(self.numbers) and not are_tied(names):
            names = _matched(
                names, [own.get(n, "") for n in self.numbers], self.unmarked is not None
            )
        return classes.named(names).on_ground(ground)

    def renumbered(self, values: NDArray[Any], common: "Legend") -> NDArray[Any]:
        """Return markers of this legend, in the numbers of a common one."""
        theirs = {key: n for n, key in common.keys(common.kind).items()}
        new = {0: 0} | {n: theirs[key] for n, key in self.keys(common.kind).items()}
        if all(n == other for n, other in new.items()):
            return values
        old = np.array(sorted(new))
        places = old.searchsorted(values).clip(0, len(old) - 1)
        if (old[places] != values).any():
            raise ValueError(
                "The markers hold a number that their file did not, so they cannot be "
                "matched with the others. Pass np.asarray(markers), numbered as those."
            )
        return np.array([new[n] for n in old.tolist()], np.int64)[places]

    def keys(self, kind: Kind) -> dict[int, Any]:
        """Return what identifies each class among markers of this kind."""
        if kind == "labels":
            return {n: n for n in self.numbers}
        keys: dict[int, Any] = dict(self.colours if kind == "paint" else self.titles)
        return keys if self.unmarked is None else keys | {self.unmarked: None}


def is_number(title: str) -> bool:
    """Whether a shape's class is a label, rather than a name."""
    return title.isdecimal() and 0 < int(title) < 2**31 - 1


def common_legend(
    legends: Sequence[Legend], names: Sequence[str] = (), base: Legend | None = None
) -> Legend:
    """Return one legend for all, or raise if their classes cannot be matched.

    The classes of `base` keep their numbers, and new ones follow. Without a base, the
    classes of shapes are put in the order of `names`, if those are their titles.
    """
    every = list(legends) if base is None else [base, *legends]
    kind, taken = _common_kind(every), () if base is None else base.numbers
    found = {key for legend in every for key in legend.keys(kind).values()}
    if kind == "labels":
        numbers = {n: n for n in found}
    else:
        numbers = {key: n for n, key in base.keys(kind).items()} if base else {}
        zero = None in found and None not in numbers
        new = sorted(found - {None, *numbers})
        if kind == "shapes" and base is None:
            new = _in_order(new, names)
        start = 1 + max(taken, default=0)
        numbers |= {key: n for n, key in enumerate([None] * zero + new, start)}
    colours = {
        numbers[key]: legend.colours[n]
        for legend in reversed(every)
        for n, key in legend.keys(kind).items()
        if n in legend.colours
    }
    titles = {n: key for key, n in numbers.items() if isinstance(key, str)}
    if len({x.casefold() for x in titles.values()}) < len(titles):
        warn(
            f"Some of {', '.join(titles.values())} differ only in their letter case, "
            "and count as different classes. If they are one, spell them alike."
        )
    common = Legend(kind, taken, colours, titles, numbers.get(None))
    return common.including(numbers.values())


def _common_kind(legends: Sequence[Legend]) -> Kind:
    kinds = {legend.kind for legend in legends}
    kind: Kind = "paint" if "paint" in kinds else "labels"
    if not all(is_number(x) for legend in legends for x in legend.titles.values()):
        kind, mixed = "shapes", kinds != {"shapes"}
    else:  # a label image goes with paintings only by the colours of its palette
        bare = any(x.kind == "labels" and not x.colours for x in legends)
        mixed = kind == "paint" and ("shapes" in kinds or bare)
    if mixed:
        raise ValueError(
            "The markers are a mixture of label images, paintings or named shapes, so "
            "their classes cannot be matched. Make them all one kind."
        )
    return kind


def _in_order(titles: list[str], names: Sequence[str]) -> list[str]:
    """Put the titles in the order of the names, if they are all among those."""
    places = [_place_of(title, names) for title in titles]
    if None in places or len(set(places)) < len(places):
        return titles
    return [title for _, title in sorted(zip(places, titles, strict=True))]


def _matched(names: Sequence[str], titles: list[str], has_unmarked: bool) -> list[str]:
    """Return a name for each title: its own in any letter case, or else the next."""
    places = [_place_of(title, names) for title in titles]
    spare = [i for i in range(len(names)) if i not in places]
    if len(spare) == places.count(None) <= has_unmarked and None not in places[1:]:
        return [names[spare[0] if i is None else i] for i in places]
    if any(place not in (None, index) for index, place in enumerate(places)):
        raise ValueError(
            f"The shapes are named {', '.join(titles[has_unmarked:])}. Give all of "
            "those as the names, or new ones in that order."
        )
    return list(names)


def _place_of(title: str, names: Sequence[str]) -> int | None:
    alike = [i for i, x in enumerate(names) if x.casefold() == title.casefold()]
    return names.index(title) if title in names else next(iter(alike), None)
