"""The classes of a stack's slices, from the strokes on them. It knows nothing of Qt."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._api.materials import study
from .._input.markers import Marks, as_marks
from .._materials import Lesson, Study
from .._threads import check_workers
from .layers import Index, Stack


class Classifier:
    """For one thread at a time. It keeps the first regions of the latest slice."""

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self._latest: tuple[Index, Study] | None = None
        self._marks: dict[Index, Marks] = {}
        self._lessons: dict[Index, Lesson] = {}

    def study(self, index: Index) -> Study:
        if self._latest is None or self._latest[0] != index:
            picture = self._stack.read(index).picture()
            self._latest = index, study(picture, None, check_workers(None))
        return self._latest[1]

    def learn(self, index: Index, strokes: Any) -> bool:
        """Take in the strokes on a slice. Return whether they have changed."""
        marks, known = (
            as_marks(strokes[index], may_be_blank=True),
            self._marks.get(index),
        )
        if known is None:
            if not len(marks.places):
                return False
        elif np.array_equal(marks[1:], known[1:]):
            return False
        self._marks[index] = marks
        self._lessons.pop(index, None)
        if index and len(marks.places):
            self._lessons[index] = self.study(index).lesson(marks)
        return True

    def classify(self, index: Index, dtype: Any) -> NDArray[Any]:
        """Go by the slice's own strokes, with those on the others as examples."""
        marks = self._marks.get(index)
        lessons = [lesson for other, lesson in self._lessons.items() if other != index]
        if not lessons and (marks is None or not len(marks.places)):
            return np.zeros(self._stack.shape[-2:], dtype)
        return self.study(index).classify(marks, lessons, dtype)

    @property
    def is_taught(self) -> bool:
        return bool(self._lessons)
