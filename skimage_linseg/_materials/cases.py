"""Put a picture, its marks and the examples together, for the network to judge."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.markers import Marks
from .._regions.edges import NONE
from .._regions.forest import relabel
from .claims import Claims, find_claims
from .classifiers import CLASSIFIERS
from .course import Course
from .evidence import Evidence, Reading, gather
from .exposure import Exposure
from .layout import Layout
from .lessons import Lesson, lesson_of
from .looks import Codes, Floats
from .network import Network
from .seeded import grow
from .verdict import Verdict

_SAMPLES = 256  # of a picture's own marks, and as many of what they have grown into
_GROWN = 2.0  # the most that a class's segments weigh, over its marks


class Case(NamedTuple):
    course: Course
    reading: Reading
    evidence: Evidence
    claims: Claims | None
    #: The class whose marks each first region would merge into, or 0.
    nearby: NDArray[np.int64]

    @classmethod
    def of_examples(cls, layout: Layout, examples: Course) -> "Case":
        reading = Reading.of(layout, examples, examples.gain_for(Exposure.of(layout)))
        growth = grow(layout.graph, np.full(len(layout), NONE))
        evidence = gather(layout, examples, reading, growth, None, examples.trials)
        return cls(examples, reading, evidence, None, np.zeros(len(layout), np.int64))

    @classmethod
    def of_marks(cls, layout: Layout, marks: Marks, examples: Course | None) -> "Case":
        claims = find_claims(layout, marks)
        growth = grow(layout.graph, claims.seeds)
        lessons, gains = [_own_lesson(layout, marks, claims, growth.reached[0])], [1.0]
        if examples is not None:
            gains = [*examples.gains, examples.gain_for(lessons[0].exposure)]
            lessons = [*examples.lessons, *lessons]
        course = Course(lessons, gains, own=True)
        codes_of = course.teams.codes_of
        trials = np.zeros((CLASSIFIERS, len(course.teams)), np.float32)
        if examples is not None:
            tried = examples.teams.names
            trials[:, codes_of(tried)] = examples.trials[
                :, examples.teams.codes_of(tried)
            ]
        reading, own = Reading.of(layout, course, gains[-1]), codes_of(marks.names)
        evidence = gather(layout, course, reading, growth, (claims, own), trials)
        nearby = relabel(growth.reached[-1], marks.names, 0)
        return cls(course, reading, evidence, claims, nearby)

    def verdict(self, network: Network) -> Verdict:
        weighed = network.weigh(self.evidence)
        return Verdict.of(self.course, self.reading, weighed, self.nearby)


def _own_lesson(layout: Layout, marks: Marks, claims: Claims, sure: Codes) -> Lesson:
    """How far a segment reaches is partly chance, so that adds little weight."""
    names, most = marks.names, _GROWN * np.bincount(claims.codes, claims.counts)
    grown = np.bincount(sure - NONE, layout.sizes, 1 + len(names))[1:]

    def guess(places: NDArray[np.intp]) -> tuple[NDArray[np.int64], Floats]:
        codes = sure[layout.regions_at(places)]
        return relabel(codes, names, 0), relabel(codes, most / (most + grown), 0)

    return lesson_of(layout, marks, claims, guess, _SAMPLES)
