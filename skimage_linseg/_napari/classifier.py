"""Which slices of a stack are the examples for which. It knows nothing of Qt."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import MaterialClassifier
from .._base.input.markers import Marks, as_marks
from .._materials.prepared import PreparedImage
from .layers import Index, Stack


class SliceClassifier:
    """Classifies a slice by its own strokes, with those on the others as examples.

    It is for one thread at a time.
    """

    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self._marks: dict[Index, Marks] = {}
        self._latest: tuple[Index, PreparedImage] | None = None
        self._model = MaterialClassifier(workers=None)
        self._examples: list[Index] | None = []  # that it is fitted to, if still valid

    def prepared(self, index: Index) -> PreparedImage:
        """Return a slice's superpixels, which are kept while it is being painted."""
        if self._latest is None or self._latest[0] != index:
            picture = self._stack.read(index).picture()
            self._latest = index, self._model._prepare(picture)
        return self._latest[1]

    def take_strokes(self, index: Index, strokes: Any) -> bool:
        """Take in the strokes on a slice. Return whether they have changed."""
        marks = as_marks(self._stack.of_layer(strokes)[index], may_be_blank=True)
        if (known := self._marks.get(index)) is None:
            if not marks.values.any():
                return False
        elif np.array_equal(marks[1:], known[1:]):
            return False
        self._marks[index] = marks
        if index in (self._examples or ()):
            self._examples = None
        return True

    def classify(self, index: Index) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return a slice's labels and their doubt, which are 0 if nothing is marked."""
        marked = {i: x for i, x in self._marks.items() if x.values.any()}
        if not marked:
            shape = self._stack.shape[-2:]
            return np.zeros(shape, np.uint8), np.zeros(shape, np.float32)
        own = marked.pop(index, None)
        if list(marked) != self._examples:
            model = MaterialClassifier(workers=None)
            if marked:
                model.fit(
                    [self._stack.read(x).picture() for x in marked], marked.values()
                )
            self._model, self._examples = model, list(marked)
        # The first stroke is always the only class.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Only one class")
            labels, doubt = self._model.predict(
                self.prepared(index), own, return_doubt=True
            )
        return labels, doubt

    @property
    def has_strokes(self) -> bool:
        return any(marks.values.any() for marks in self._marks.values())
