"""Count one picture's labels against a true mask."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import warn
from .._input.blocks import shelves_of
from .._input.markers import Marks, as_marks, places_among
from .._materials.classes import Classes, as_hex
from .._materials.legend import Legend, is_number

#: For each label in one picture, its pixels in ours, in the truth and in both.
Overlap = dict[int, tuple[int, int, int]]

_MOST_UNMARKED = 0.25  # of a whole mask


def overlap_of(
    labels: Any, truth: Any, classes: Classes, examples: Legend | None
) -> Overlap:
    """Count labels, which need only give slices, against a whole mask.

    Given the legend of the `examples`, the mask may have no class that they lack.
    """
    marks = as_marks(truth, may_be_blank=True)
    if marks.shape != labels.shape:
        raise ValueError(
            f"The mask has shape {marks.shape}, but must have the picture's rows and "
            f"columns, {labels.shape}."
        )
    if examples is not None:
        own = getattr(truth, "legend", None) or Legend()
        old = [0, *marks.names.tolist()]
        new = [0, *_matched(old[1:], own, classes, examples)]
        places = places_among(np.array(old), marks.values)
        marks = marks._replace(values=np.array(new)[places])
    classes = classes.including(marked := marks.names.tolist())
    pairs = _contingency(labels, marks, classes)
    if classes.ground and classes.ground.isdisjoint(marked):
        # What is unmarked is ground, and any kind of ground is right there.
        grounds = classes.codes_of(np.array(sorted(classes.ground)))
        pairs[grounds, grounds] += pairs[grounds, 0]
        pairs[grounds, 0] = 0
        pairs[:, grounds[0]] += pairs[:, 0]
    elif (unmarked := pairs[1:, 0].sum() / max(pairs[1:].sum(), 1)) > _MOST_UNMARKED:
        warn(
            f"The mask leaves {unmarked:.0%} of the picture unmarked, and that part is "
            "left out. If it is the ground, mark it with the ground's colour or number."
        )
    pairs = pairs[1:, 1:]
    counts = np.array([pairs.sum(axis=1), pairs.sum(axis=0), pairs.diagonal()])
    return dict(zip(classes.numbers, map(tuple, counts.T.tolist()), strict=True))


def _matched(
    numbers: list[int], own: Legend, classes: Classes, examples: Legend
) -> list[int]:
    """Return the class of each number in a mask: by name, by colour or as it is."""
    titled = *examples.titles.items(), *classes.names.items()
    names = {x.casefold(): n for n, x in titled} | {x: n for n, x in titled}
    colours = {x: n for n, x in classes.colours.items()}
    # A label image's palette counts only against paint. Paint may mean mere numbers.
    by_colour = examples.kind == "paint" and {*own.colours.values()} <= colours.keys()
    by_order = not colours and own.numbers == classes.numbers
    subjects = [n for n in classes.numbers if n not in classes.ground]
    # Numbers or white, with no name that could be misspelt, for the only subject.
    plain = own.kind == "labels" or list(own.colours.values()) == [0xFFFFFF]
    is_binary = plain and len(numbers) == len(subjects) == 1
    found = []
    for number in numbers:
        match: int | None = number
        if number == own.unmarked:
            match = examples.unmarked or min(classes.ground, default=1)
        elif (title := own.titles.get(number)) is not None:
            match = names.get(title) or names.get(title.casefold())
            match = match or (int(title) if is_number(title) else None)
        elif number in own.colours and (by_colour or own.kind == "paint"):
            match = number if by_order else colours.get(own.colours[number])
        if match not in classes.numbers and is_binary:
            match = subjects[0]
        if match is None or match not in classes.numbers:
            painted = own.kind == "paint" and as_hex(own.colours[number])
            raise ValueError(
                f"The mask marks {own.titles.get(number) or painted or number}, which "
                f"is no class. Use a name, colour or number of: {classes.listed()}."
            )
        found.append(match)
    return found


def _contingency(labels: Any, marks: Marks, classes: Classes) -> NDArray[np.int64]:
    """Count the pixels of each pair of codes, with ours down and the mask's across."""
    size, mask = 1 + len(classes.numbers), marks.as_array()
    pairs = np.zeros(size * size, np.int64)
    for box in shelves_of(labels.shape):
        ours, true = (
            classes.codes_of(x[box.slices].astype(np.int64)) for x in (labels, mask)
        )
        pairs += np.bincount((size * ours + true).ravel(), minlength=len(pairs))
    return pairs.reshape(size, size)
