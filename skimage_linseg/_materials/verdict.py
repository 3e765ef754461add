"""Decide each pixel: by its first region's odds, and by its own colour."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import fixed, kernel
from .._compile.vectors import load, maximum, minimum, multiply_add
from .._regions.edges import NONE, Indices
from .._threads import mix, product
from .basis import Basis
from .course import Course
from .evidence import Reading
from .looks import Floats

_CHOICES = 4  # the likeliest classes of a region, among which its pixels choose
_AT_ONCE = 4000  # pixels, whose tables stay in the cache
# Distances in looks from all that was marked: where doubt starts, and where it is full.
_FAMILIAR, _STRANGE = 1.5, 6.0


class Verdict(NamedTuple):
    """The first row of each table is for masked pixels."""

    matrix: Floats
    basis: Basis
    weights: Floats  # (regions, functions, choices)
    classes: NDArray[np.int64]  # (regions, choices)
    strangeness: Floats  # from 0 to 1

    @classmethod
    def of(
        cls,
        course: Course,
        reading: Reading,
        weighed: tuple[Floats, Floats],
        nearby: NDArray[np.int64],
    ) -> "Verdict":
        """`nearby` is the class whose marks each region would merge into, or 0."""
        (odds, say), classifiers = weighed, course.classifiers
        fitted, size = classifiers.weights, classifiers.basis.size

        def blended(rows: slice) -> Floats:
            scores = classifiers.scores(reading.table[rows], fitted[..., rows])
            return np.einsum("kcr,kr->cr", scores, say)

        odds = odds + blended(slice(size, None))
        codes = np.argsort(-(odds + blended(slice(size))), axis=0, kind="stable")
        codes, regions = codes[:_CHOICES].T, np.arange(len(nearby))[:, np.newaxis]
        every = product(
            np.ascontiguousarray(say.T), fitted[..., :size].reshape(len(say), -1)
        )
        chosen = every.reshape(len(nearby), -1, size)[regions, codes]
        chosen[..., -1] += odds.T[regions, codes]
        weights = np.zeros((1 + len(nearby), size, _CHOICES), np.float32)
        weights[:, -1, 1:] = -1e30  # there may be fewer classes than choices
        weights[1:, :, : codes.shape[1]] = chosen.swapaxes(1, 2)
        classes = np.zeros((len(weights), _CHOICES), np.int64)
        classes[1:, : codes.shape[1]] = course.teams.classes_of(
            codes, reading.looks, nearby
        )
        strangeness = np.interp(reading.strangeness[0], (_FAMILIAR, _STRANGE), (0, 1))
        strangeness = np.append(0, strangeness).astype(np.float32)
        return cls(reading.matrix, classifiers.basis, weights, classes, strangeness)

    def decide(
        self, plain: Floats, regions: Indices
    ) -> tuple[NDArray[np.int64], Floats]:
        """Return each pixel's class, and the log odds by which that leads."""
        classes, leads = np.empty(len(regions), np.int64), np.empty(len(regions), "f4")
        for start in range(0, len(regions), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            table = self.basis(mix(self.matrix, plain[:, part]))
            _decide(
                fixed(len(table)),
                table,
                regions[part],
                self.weights,
                self.classes,
                classes[part],
                leads[part],
            )
        return classes, leads

    def paint(
        self, plain: Floats, positions: Indices, doubt: Floats | None
    ) -> NDArray[np.int64]:
        """Return the classes in part of a picture, and fill in any `doubt` there."""
        regions = positions.astype(np.int32).ravel()
        classes, leads = self.decide(plain.reshape(len(plain), -1), regions)
        if doubt is not None:
            # It is 1 where two classes are even, or where nothing like it was marked.
            sure = sureness(leads) * (1 - self.strangeness.take(regions - NONE))
            doubt[:] = 1 - sure.reshape(doubt.shape)
        return classes.reshape(positions.shape)


def sureness(leads: Floats) -> Floats:
    """The lead in chances of the best class over the next."""
    return np.tanh(leads / 2)


@kernel
def _decide(
    functions: int,
    table: Floats,
    regions: Indices,
    weights: Floats,
    choices: NDArray[Any],
    classes: NDArray[Any],
    leads: Floats,
) -> None:
    last = functions - 1  # which is the constant. There is an even number of others
    for pixel in range(len(regions)):
        row = regions[pixel] - NONE
        odds = load(weights, (row, last), _CHOICES)
        more = odds * 0  # two sums wait for each other less than one for itself
        for even in range(0, last, 2):
            own = load(weights, (row, even), _CHOICES)
            odds = multiply_add(table[even, pixel], own, odds)
            own = load(weights, (row, even + 1), _CHOICES)
            more = multiply_add(table[even + 1, pixel], own, more)
        odds += more
        best, first, second = 0, odds[0], np.float32(-1e30)
        for choice in range(1, _CHOICES):
            best = choice if odds[choice] > first else best
            second = maximum(second, minimum(first, odds[choice]))
            first = maximum(first, odds[choice])
        classes[pixel], leads[pixel] = choices[row, best], first - second
