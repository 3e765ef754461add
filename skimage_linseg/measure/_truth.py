"""Count one picture's labels against a true mask."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import warn
from .._base.input.blocks import shelves_of
from .._base.input.markers import as_marks
from .._materials.classes import Classes, as_hex
from .._materials.legend import Legend, is_ground_title, is_number

_MOST_UNMARKED = 0.25  # of a whole mask


class Overlap(NamedTuple):
    """One picture's comparison with its true mask."""

    #: For each label, its pixels in ours, in the truth and in both.
    pixels: dict[int, tuple[int, int, int]]
    values: tuple[int, ...] = ()  # that the mask holds, 0 included


def read_alike(overlaps: Sequence[Overlap], classes: Classes) -> Sequence[Overlap]:
    """Among masks of 0 and 1, one that is all 1 is all subject, and not all ground."""
    kinds = {x.values for x in overlaps} - {(0,), (1,)}
    if kinds != {(0, 1)} or len(classes.subjects) != 1:
        return overlaps

    def all_subject(own: Overlap) -> Overlap:
        pixels = {n: (ours, 0, 0) for n, (ours, _, _) in own.pixels.items()}
        found, *_ = pixels.get(subject := classes.subjects[0], (0,))
        pixels[subject] = found, sum(x[0] for x in pixels.values()), found
        return own._replace(pixels=pixels)

    return [all_subject(x) if x.values == (1,) else x for x in overlaps]


class Contingency(NamedTuple):
    """How often each of our labels meets each of a mask's numbers, 0 included."""

    pixels: Counter[tuple[int, int]]
    legend: Legend  # of the mask

    @classmethod
    def of(cls, labels: Any, truth: Any) -> "Contingency":
        """Count labels, which need only give slices, where neither array is masked."""
        marks, ignored = as_marks(truth, may_be_blank=True), np.ma.getmask(truth)
        if marks.shape != labels.shape:
            raise ValueError(
                f"The mask has shape {marks.shape}, but must have the picture's rows "
                f"and columns, {labels.shape}."
            )
        mask, pixels = marks.as_array(), Counter[tuple[int, int]]()
        for box in shelves_of(labels.shape):
            ours, true = (x[box.slices].astype(np.int64) for x in (labels, mask))
            if ignored.ndim:
                ours *= ~ignored.reshape(mask.shape)[box.slices]
            starts = np.flatnonzero(
                np.diff(ours.ravel(), prepend=-1) | np.diff(true.ravel(), prepend=-1)
            )
            runs = np.column_stack([ours.flat[starts], true.flat[starts]])
            pairs, places = np.unique(runs, axis=0, return_inverse=True)
            counts = np.bincount(places.ravel(), np.diff(starts, append=ours.size))
            for (label, number), count in zip(pairs.tolist(), counts, strict=True):
                if label:
                    pixels[label, number] += int(count)
        legend = getattr(truth, "legend", None) or Legend()
        return cls(pixels, legend.including(marks.names.tolist()))

    def overlap(self, classes: Classes, examples: Legend | None) -> Overlap:
        """Match the mask's numbers to the classes, and count each class's pixels.

        Given the legend of the `examples`, the mask may have no class that they lack.
        """
        numbers = {number for _, number in self.pixels}
        grounds: Any = classes.background or {examples and examples.unmarked} - {None}
        if 0 in numbers and len(numbers) == 2 and self.legend.is_binary:
            meaning, grounds = _as_binary(max(numbers), classes, grounds)
        else:
            marked = sorted(numbers - {0})
            meaning = {n: _matched(n, self.legend, classes, examples) for n in marked}
        if not grounds or not grounds.isdisjoint(meaning.values()):
            self._check_unmarked(
                bool(grounds) or {*classes.numbers} <= {*meaning.values()}
            )
            grounds = frozenset()
        right = (classes.ground | grounds) - {*meaning.values()}
        counts = {n: [0, 0, 0] for n in classes.including(meaning.values()).numbers}
        for (ours, number), pixels in self.pixels.items():
            if number or grounds:
                # Any kind of ground is right where the mask leaves it unmarked.
                true = meaning.get(number) or (ours if ours in right else min(grounds))
                counts[ours][0] += pixels
                counts[true][1] += pixels
                counts[true][2] += pixels * (ours == true)
        found = {n: (ours, true, both) for n, (ours, true, both) in counts.items()}
        return Overlap(found, tuple(sorted(numbers)))

    def _check_unmarked(self, has_ground: bool) -> None:
        """What is unmarked is to be left out. Raise if it may be the ground instead."""
        unmarked = sum(x for (_, number), x in self.pixels.items() if not number)
        if (share := unmarked / max(self.pixels.total(), 1)) <= _MOST_UNMARKED:
            return
        fact = f"The mask leaves {share:.0%} of the picture unmarked"
        if not has_ground:
            raise ValueError(
                f"{fact}, and lacks a class. Name the ground, or mark it in the mask."
            )
        warn(f"{fact}, and that part is left out.")


def _as_binary(
    value: int, classes: Classes, grounds: Any
) -> tuple[dict[int, int], Any]:
    """Return what the one `value` of a mask stands for, and what its 0 does."""
    subjects = [n for n in classes.subjects if n not in grounds]
    if classes.reference and value == classes.reference.number > 1:  # an empty tray
        return {value: value}, grounds
    if grounds and len(subjects) == 1:
        return {value: subjects[0]}, grounds
    if grounds and not subjects:  # none of our labels shows it
        return {value: max(value, 1 + max(grounds))}, grounds
    if grounds and value in subjects:
        return {value: value}, grounds
    if value == 2 and subjects == [1, 2]:
        return {2: 2}, {1}
    raise ValueError(
        f"The mask marks {value} on 0, so it shows one subject on its ground. But that "
        f"could be any of: {classes.listed()}. Name the ground, or give each class its "
        "own number in the mask."
    )


def _matched(
    number: int, own: Legend, classes: Classes, examples: Legend | None
) -> int:
    """Return the class of a number in a mask: by name, by colour or as it is."""
    if examples is None:
        return number
    titled = *examples.titles.items(), *classes.names.items()
    names = {x.casefold(): n for n, x in titled} | {x: n for n, x in titled}
    colours = {x: n for n, x in classes.colours.items()}
    # A label image's palette counts only against paint. Paint may mean mere numbers.
    by_colour = examples.kind == "paint" and {*own.colours.values()} <= colours.keys()
    by_order = not colours and own.numbers == classes.numbers
    match: int | None = number
    if number == own.unmarked:
        match = examples.unmarked or min(classes.ground, default=1)
    elif (title := own.titles.get(number)) is not None:
        match = names.get(title) or names.get(title.casefold())
        match = match or (int(title) if is_number(title) else None)
        if is_ground_title(title):
            match = match or min(classes.ground, default=None)
    elif number in own.colours and (by_colour or own.kind == "paint"):
        match = number if by_order else colours.get(own.colours[number])
    if match in classes.numbers:
        return match
    if own.is_binary and len(classes.subjects) == 1:
        return classes.subjects[0]
    painted = own.kind == "paint" and as_hex(own.colours[number])
    raise ValueError(
        f"The mask marks {own.titles.get(number) or painted or number}, which is no "
        f"class. Use a name, colour or number of: {classes.listed()}."
    )
