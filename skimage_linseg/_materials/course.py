"""Several lessons as one, in common units, with the classifiers fitted to them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.levels import WHITE
from .._threads import mix
from ..colour._components import MOST_UNPROJECTED, find_components
from .classifiers import CLASSIFIERS, Classifiers
from .exposure import Exposure
from .lessons import FEWEST, Lesson
from .looks import Codes, Floats, Palette, looks_of
from .samples import Samples, choose
from .teams import Teams

# Examples are fitted once for a batch, but a picture's own marks while one waits.
_SAMPLES, _ROUNDS = 1000, 50
_QUICK_SAMPLES, _QUICK_ROUNDS = 300, 16
# Looks that spread less than this over all classes are stretched, to a limit.
_CLEAR, _HAZIEST = 1.0, 0.25
_ABSURD = 1e9  # levels, which only a wrong guess at the units reaches


class Course:
    """`gains` bring each lesson's stored values to the first one's exposure.

    With `own`, the last lesson is that of the picture to be classified.
    """

    def __init__(
        self,
        lessons: Sequence[Lesson],
        gains: Sequence[float] | None = None,
        own: bool = False,
    ) -> None:
        if gains is None:
            first = Course(lessons[:1], [1.0]) if lessons[1:] else self
            gains = [1.0, *(first.gain_for(lesson.exposure) for lesson in lessons[1:])]
        self.lessons, self.gains, self.own = lessons, gains, own
        whites = [x.exposure.whites * g for x, g in zip(lessons, gains, strict=True)]
        self._scale = WHITE / np.max(whites, axis=0)[:, np.newaxis]
        parts = [
            x.samples._replace(
                colours=(x.samples.colours * (gain * self._scale)).astype(np.float32),
                sources=x.samples.sources + source,
            )
            for source, (x, gain) in enumerate(zip(lessons, gains, strict=True))
        ]
        if own:  # it counts as much as all the examples
            parts[-1] = parts[-1]._replace(
                areas=parts[-1].areas * max(len(parts) - 1, 1)
            )
        samples, self._components = Samples.joined(parts), None
        if len(samples.colours) > MOST_UNPROJECTED:
            self._components = find_components(samples.colours.T[:: len(parts)]).T
            samples = samples._replace(colours=mix(self._components, samples.colours))
        looks = looks_of(samples.colours)
        self._clarity = np.sqrt(looks.var(axis=1).sum()).clip(_HAZIEST, _CLEAR)
        self.teams = Teams(samples.classes, looks)
        codes = self.teams.codes_of(samples.classes)
        self.samples = samples = _without_blind_guesses(samples, looks, codes)
        self.codes = codes = self.teams.codes_of(samples.classes)
        size = max((_QUICK_SAMPLES if own else _SAMPLES) // len(self.teams), FEWEST)
        kept, areas = choose(2 * codes + samples.marked, samples.areas, size)
        self._few, self._few_codes = (
            samples.some(kept)._replace(areas=areas),
            codes[kept],
        )

    def levels_of(self, stored: NDArray[Any]) -> Floats:
        """Return colours in the course's own bands and units. It is linear."""
        levels = (stored * self._scale).clip(-_ABSURD, _ABSURD).astype(np.float32)
        return levels if self._components is None else mix(self._components, levels)

    def looks_of(self, levels: Floats) -> Floats:
        return looks_of(levels) / self._clarity

    def gain_for(self, exposure: Exposure) -> float:
        def fit(stored: NDArray[Any]) -> Floats:
            looks = self.looks_of(self.levels_of(stored))
            return self.palettes[1].compare(looks)[0].max(axis=0)

        return exposure.gain_to(self.lessons[0].exposure, fit)

    @cached_property
    def palettes(self) -> tuple[Palette, Palette]:
        """Of the marks, and of the guesses too."""
        few, codes, looks = self._few, self._few_codes, self.looks_of(self._few.colours)
        marks = Palette.of(
            looks[:, few.marked], few.areas[few.marked], codes[few.marked]
        )
        return marks, Palette.of(looks, few.areas, codes)

    @cached_property
    def classifiers(self) -> Classifiers:
        rounds = _QUICK_ROUNDS if self.own else _ROUNDS
        return Classifiers(self._few, self._few_codes, rounds)

    @cached_property
    def trials(self) -> Floats:
        if len(self.lessons) == 1:
            return np.zeros((CLASSIFIERS, len(self.teams)), np.float32)
        return self.classifiers.trials()

    @cached_property
    def profiles(self) -> Floats:
        """What the samples say of each class as a whole."""
        samples, codes = self.samples, self.codes
        own = (samples.sources == len(self.lessons) - 1) & self.own

        def sums(values: Any, areas: Any = samples.areas) -> NDArray[Any]:
            return np.bincount(codes, areas * values)

        def means(values: Any, areas: Any = samples.areas) -> NDArray[Any]:
            return sums(values, areas) / sums(1, areas)

        rows, examples = [], max(len(self.lessons) - self.own, 1)
        for source in own, ~own:
            for kind in samples.marked, True:
                areas = sums(source & kind) / examples
                shares = areas / (areas.sum() + 1e-12)
                rows += [np.log1p(areas / 1e-4), np.log1p(shares / 1e-3)]
        each = np.zeros((len(self.lessons), len(self.teams)))
        np.add.at(each, (samples.sources, codes), samples.areas)
        looks, marks = self.looks_of(samples.colours), samples.areas * samples.marked
        for areas in marks, samples.areas:
            spreads = [
                means(x * x, areas) - means(x, areas) ** 2 for x in looks.astype(float)
            ]
            rows += [np.log(sum(spreads[:-1]) + 0.02), np.log(spreads[-1] + 0.02)]
            rows += [means(samples.solid, areas)]
        rows += [np.log(each + 1e-4).std(axis=0), (each > 0).mean(axis=0)]
        rows += map(means, samples.settings)
        return np.array([*rows, *self.classifiers.fits()], np.float32)


def _without_blind_guesses(samples: Samples, looks: Floats, codes: Codes) -> Samples:
    """A picture's guesses are no good where they look like a class that it lacks."""
    known = np.zeros((samples.sources.max() + 1, codes.max() + 1), bool)
    known[samples.sources, codes] = True
    if known.all():
        return samples
    marked = samples.marked
    palette = Palette.of(looks[:, marked], samples.areas[marked], codes[marked])
    likest = palette.compare(looks)[0].argmax(axis=0)
    return samples.some(marked | known[samples.sources, likest])
