"""Bring the markers of several images into one numbering of the classes.

Most are matched by their `legend`. But markers that hold a single value may be a whole
mask, whose 0 is then the ground. Only their photographs and the other markers can tell.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .._base.input.forms import Picture
from .._base.input.markers import Marks, as_marks
from .legend import Legend, common_legend
from .outlines import in_eight_bits, signs_of_a_whole_mask

#: A class for each number of some markers. It has one for 0 if they are a whole mask.
Numbers = dict[int, int]

_ON = 1, 255, 65535  # what programs write for true


class Marked(NamedTuple):
    """One image's markers, as the user gave them."""

    marks: Marks
    legend: Legend | None  # of their file. Bare numbers are the classes themselves
    ignored: Any  # a mask of what is unmarked even if 0 is a class, or False
    picture: Callable[[], Picture] | None  # None if they cannot be a whole mask

    @classmethod
    def of(
        cls, markers: Any, picture: Callable[[], Picture], may_be_blank: bool = False
    ) -> "Marked":
        """`Marks` are the package's own, and are taken as they are."""
        if isinstance(markers, Marks):
            return cls(markers, None, False, None)
        legend = getattr(markers, "legend", None)
        return cls(
            as_marks(markers, may_be_blank),
            legend if isinstance(legend, Legend) else None,
            np.ma.getmask(markers),
            picture,
        )

    @property
    def classes(self) -> Legend:
        """Its legend, with every number that it holds."""
        return (self.legend or Legend()).including(self.marks.names.tolist())

    def renumbered(self, numbers: Numbers) -> Marks:
        marks, new = self.marks, {0: 0} | numbers
        if all(number == other for number, other in new.items()):
            return marks
        old = np.array(sorted(new))
        places = old.searchsorted(marks.values).clip(0, len(old) - 1)
        if (old[places] != marks.values).any():
            raise ValueError(
                "The markers hold a number that their file did not, so they cannot be "
                "matched with the others. Pass np.asarray(markers), numbered as those."
            )
        marks = marks._replace(values=np.array([new[n] for n in old.tolist()])[places])
        if new[0] and np.any(self.ignored):
            return as_marks(marks.as_array() * ~self.ignored.reshape(marks.shape))
        return marks

    def signs_of_a_whole_mask(self) -> int:
        """Return 0, 1 or 2. See `outlines`."""
        picture = self.picture and self.picture()
        if picture is None or picture.shape != self.marks.shape:
            return 0
        return signs_of_a_whole_mask(self.marks.as_array() > 0, in_eight_bits(picture))


def common_numbering(
    every: Sequence[Marked], names: Sequence[str], ground: Any, base: Legend | None
) -> tuple[Legend, list[Numbers]]:
    """Return one legend for all, and the numbers of each in it, or raise.

    The classes of `base` keep their numbers.
    """
    signs = cache(lambda index: every[index].signs_of_a_whole_mask())
    on = [i for i, x in enumerate(every) if _is_on_and_off(x)]
    if base is None and all(len(x.classes.numbers) == 1 for x in every):
        # Few people paint strokes as 1 or in white, so those need less proof.
        whole = sum(signs(i) > (i not in on) for i in range(len(every)))
        legend = (
            Legend(numbers=(1,)) if len(on) == len(every) else _joined(every, names)
        )
        if len(legend.numbers) == 1 and 2 * whole > len(every):
            legend = Legend(numbers=(1,)) if legend.kind == "labels" else legend
            numbers = [{0: 1, x.classes.numbers[0]: 2} for x in every]
            return legend.with_unmarked_class(), numbers
        on = []
    among_masks = base is not None and base.unmarked is not None
    masks = {
        i for i in on if (among_masks and every[i].classes.numbers != (1,)) or signs(i)
    }
    legend = _joined([x for i, x in enumerate(every) if i not in masks], names, base)
    for doubt in {x.classes.doubt for x in every} - {None}:
        if legend.unmarked is None and not legend.classes(names, ground).ground:
            raise ValueError(
                f"{doubt}. If what is unmarked is the ground, pass zero_is_class=True. "
                "If not, name the ground, or pass ignore_value=0."
            )
    return legend, [
        _as_subject_on_ground(x.classes.numbers[0], legend, names, ground)
        if i in masks
        else x.legend.numbers_in(legend)
        if x.legend
        else {}
        for i, x in enumerate(every)
    ]


def _is_on_and_off(marked: Marked) -> bool:
    own = marked.classes
    return own.is_binary and (own.kind != "labels" or own.numbers[0] in _ON)


def _joined(
    every: Sequence[Marked], names: Sequence[str], base: Legend | None = None
) -> Legend:
    """Return the common legend, with any numbers that no file speaks of."""
    legend = common_legend([x.legend for x in every if x.legend], names, base)
    for marked in every:
        listed = marked.legend.numbers if marked.legend else ()
        legend = legend.including({*marked.marks.names.tolist()} - {*listed})
    return legend


def _as_subject_on_ground(
    value: int, legend: Legend, names: Sequence[str], ground: Any
) -> Numbers:
    """Number a mask of 0 and one value as the other markers number their classes."""
    classes = legend.classes(names, ground)
    grounds = classes.ground or {legend.unmarked or 0} - {0}
    subjects = [n for n in classes.numbers if n not in grounds]
    if grounds and len(subjects) == 1:
        # Of several kinds of ground, the mask does not say which lies where.
        return {0: min(grounds) if len(grounds) == 1 else 0, value: subjects[0]}
    if grounds and value in subjects and legend.kind == "labels":
        return {}
    raise ValueError(
        "A whole mask of 0 and one other value shows one subject on its ground. But "
        f"that could be any of: {classes.listed()}. Name the ground, or mark each "
        "class in the mask as the other markers do."
    )
