"""Give a class one number, in whichever image's markers it turns up.

Each file of markers numbers its own classes: painted colours in the order of their
codes, and named shapes alphabetically. One that lacks a class would then disagree with
the others. So markers carry a legend, by which they are matched.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from .classes import Classes
from .colour_words import PlainName, are_tied

#: How classes are matched: by their numbers, their colours or their titles.
Kind = Literal["labels", "paint", "shapes"]
_WHITE = 0xFFFFFF


@dataclass(frozen=True)
class Legend:
    """What the numbers of some markers stand for."""

    kind: Kind = "labels"
    numbers: tuple[int, ...] = ()  # rising. Some may mark no pixel
    colours: Mapping[int, int] = field(default_factory=dict)  # as 0xRRGGBB
    titles: Mapping[int, str] = field(default_factory=dict)  # of the shapes' classes
    #: The class that stands for whatever a whole mask leaves unmarked.
    unmarked: int | None = None
    #: Why what is unmarked may have been meant as a class, if the file leaves that
    #: open.
    doubt: str | None = None

    @property
    def is_binary(self) -> bool:
        """Whether it has one number, or white, which need not name any class."""
        plain = self.kind == "labels" or [*self.colours.values()] == [_WHITE]
        return plain and len(self.numbers) == 1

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
        if own and len(names) == len(self.numbers) and not are_tied(names):
            names = _matched(
                names, [own.get(n, "") for n in self.numbers], self.unmarked is not None
            )
        classes = (
            Classes(self.numbers, own, self.colours).named(names).on_ground(ground)
        )
        titled = {n for n, title in self.titles.items() if is_ground_title(title)}
        return replace(classes, ground=classes.ground | titled)

    def numbers_in(self, common: "Legend") -> dict[int, int]:
        """Return what each of its numbers is in a common legend."""
        theirs = {key: n for n, key in common.keys(common.kind).items()}
        return {n: theirs[key] for n, key in self.keys(common.kind).items()}

    def keys(self, kind: Kind) -> dict[int, Any]:
        """Return what identifies each class among markers of this kind."""
        if kind == "labels":
            return {n: n for n in self.numbers}
        keys: dict[int, Any] = dict(self.colours if kind == "paint" else self.titles)
        return keys if self.unmarked is None else keys | {self.unmarked: None}


def is_number(title: str) -> bool:
    """Whether a shape's class is a label, rather than a name."""
    return title.isdecimal() and 0 < int(title) < 2**31 - 1


def is_ground_title(title: str) -> bool:
    """Whether a class is labelme's ground, or one that QuPath does not count."""
    return title.endswith("*") or title == "_background_"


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
    known = base.titles if base else {}  # a saved model may have both spellings
    if _twins(titles.values()) > _twins(known.values()):
        raise ValueError(
            f"Some of {', '.join(titles.values())} differ only in their letter case. "
            "If they are one class, spell them alike. If not, rename one."
        )
    common = Legend(kind, taken, colours, titles, numbers.get(None))
    return common.including(numbers.values())


def _twins(titles: Collection[str]) -> int:
    return len(titles) - len({title.casefold() for title in titles})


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
    moved = any(place not in (None, index) for index, place in enumerate(places))
    if moved and not isinstance(names[0], PlainName):  # saved ones went by number
        raise ValueError(
            f"The shapes are named {', '.join(titles[has_unmarked:])}. Give all of "
            "those as the names, or new ones in that order."
        )
    return list(names)


def _place_of(title: str, names: Sequence[str]) -> int | None:
    alike = [i for i, x in enumerate(names) if x.casefold() == title.casefold()]
    return names.index(title) if title in names else next(iter(alike), None)
