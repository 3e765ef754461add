"""The classes of a stack's slices, from the strokes on them. It knows nothing of Qt."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._api.materials import study
from .._input.markers import Marks, as_marks
from .._materials import Course, Lesson, Study
from .._threads import check_workers
from .layers import Index, Stack


class Classifier:
    """For one thread at a time. It keeps the first regions of the latest slice."""

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self._latest: tuple[Index, Study] | None = None
        self._marks: dict[Index, Marks] = {}
        self._lessons: dict[Index, Lesson] = {}
        self._course: Course | None = None

    def study(self, index: Index) -> Study:
        if self._latest is None or self._latest[0] != index:
            picture = self._stack.read(index).picture()
            self._latest = index, study(picture, None, check_workers(None))
        return self._latest[1]

    def learn(self, index: Index, strokes: Any) -> bool:
        """Take in the strokes on a slice. Return whether they have changed."""
        marks, known = (
            as_marks(self._stack.of_layer(strokes)[index], may_be_blank=True),
            self._marks.get(index),
        )
        if known is None:
            if not marks.values.any():
                return False
        elif np.array_equal(marks[1:], known[1:]):
            return False
        self._marks[index] = marks
        self._lessons.pop(index, None)
        return True

    def classify(self, index: Index, dtype: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        """Go by the slice's own strokes, with those on the others as examples.

        Returns the labels and their doubt.
        """
        taught = {i: x for i, x in self._marks.items() if x.values.any()}
        marks, doubt = taught.pop(index, None), np.zeros(self._stack.shape[-2:], "f4")
        if not taught and marks is None:
            return np.zeros(doubt.shape, dtype), doubt
        lessons = [self._lesson(other) for other in taught]
        known = [] if self._course is None else self._course.lessons
        if list(map(id, lessons)) != list(map(id, known)):
            self._course = Course(lessons) if lessons else None
        found = self.study(index)
        marks = None if marks is None else marks.on(found.picture)
        return found.classify(marks, self._course, dtype, doubt), doubt

    @property
    def is_taught(self) -> bool:
        return any(marks.values.any() for marks in self._marks.values())

    def _lesson(self, index: Index) -> Lesson:
        """It is drawn when another slice needs it, so that painting does not wait."""
        if index not in self._lessons:
            found = self.study(index)
            self._lessons[index] = found.lesson(self._marks[index].on(found.picture))
        return self._lessons[index]
