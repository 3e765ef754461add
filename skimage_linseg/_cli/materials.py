"""The command's way to `find_materials`: one set of markers for a whole batch."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._api.materials import study
from .._checks import warn
from .._input.forms import Picture
from .._input.markers import as_marks
from .._io.photo import Photo
from .._io.shapes import is_geojson
from .._materials import Course, Lesson, Study
from .._threads import check_workers
from .pictures import shown
from .strokes import Drawing, Strokes, numbered, read_drawing, read_strokes

_ZERO = "If what is unmarked is the ground, pass --zero-is-class."


class Materials:
    """`classes` are those that were marked, with any names and colours of theirs."""

    def __init__(
        self,
        settings: Namespace,
        first: Path | None,
        read: Callable[[Path], Photo],
        about: Callable[[Path], AbstractContextManager[None]],
    ) -> None:
        """Read the markers. `about` names the file in what goes wrong.

        Markers of the images' own are held against the `first` of them.
        """
        self._settings, self._read, self._about = settings, read, about
        pairs = [
            *settings.example,
            *[(first, settings.markers)] * bool(settings.markers),
        ]
        files = [self._read_markers(*pair) for pair in pairs]
        markers, classes = numbered(files, settings.names, settings.zero_is_class)
        classes = classes.including([1] * settings.zero_is_class)
        for (_, path), file, marker in zip(pairs, files, markers, strict=True):
            if isinstance(file, Strokes):
                with about(path):
                    names = as_marks(marker(Photo(file.values))).names.tolist()
                    if names[-1] >= 2**31:
                        raise ValueError(
                            "Files hold labels of 31 bits. Number them from 1."
                        )
                    classes = classes.including(names)
        self.marked = bool(pairs)
        if not self.marked:
            classes = classes.including(range(1 + len(settings.names)))
            classes = classes.including(
                int(x) for x in settings.ground if x.isdecimal()
            )
        self.classes = classes.named(settings.names).on_ground(settings.ground)
        if self.marked and len(classes.numbers) == 1:
            with about(pairs[0][1]):
                warn(f"Only one class is marked, so it covers everything. {_ZERO}")
        self._own = markers.pop() if settings.markers else None
        self._markers, self._lessons = markers, list[Lesson]()
        self.course: Course | None = None

    def learn(self) -> None:
        """Work through the examples."""
        for (path, _), marker in zip(
            self._settings.example, self._markers, strict=True
        ):
            with self._about(path):
                picture = (photo := self._read(path)).picture()
                marks = as_marks(marker(photo)).on(picture)
                self._lessons.append(self._study(picture).lesson(marks))
                self._lessons[0].check(picture)
        self._markers.clear()
        self.course = Course(self._lessons) if self._lessons else None

    def finder(self) -> Callable[[Photo, Picture], tuple[NDArray[Any], Any]]:
        """Return a function from each frame of one file to its labels and their doubt.

        Markers are for the first frame, which is then an example for the others.
        """
        course, marker = self.course, self._own
        lessons: list[Callable[[], Lesson]] = []

        def find(photo: Photo, picture: Picture) -> tuple[NDArray[Any], Any]:
            nonlocal course, marker
            if lessons:
                course = Course([*self._lessons, lessons.pop()()])
            found, marks = self._study(picture), None
            if not self.marked:
                return found.group(self._settings.n_materials), None
            if marker is not None:
                marks, marker = as_marks(marker(photo)).on(picture), None
                lessons.append(partial(found.lesson, marks))
            doubt = np.zeros(picture.shape, np.float32)
            dtype = np.min_scalar_type(self.classes.numbers[-1])
            return found.classify(marks, course, dtype, doubt), doubt

        return find

    def _read_markers(self, photo: Path | None, path: Path) -> Strokes | Drawing:
        if is_geojson(path):
            with self._about(path):
                return read_drawing(path)
        under = None
        # What is wrong with the photograph is said when it is worked on.
        with (
            suppress(OSError, TypeError, ValueError),
            warnings.catch_warnings(action="ignore"),
        ):
            if photo is not None:
                own = self._read(photo)
                under = shown(own, own.picture(), self._settings.white_level)
        with self._about(path):
            strokes = read_strokes(path, under)
            if strokes.suspicion and not self._settings.zero_is_class:
                warn(f"{strokes.suspicion}. {_ZERO}")
            return strokes

    def _study(self, picture: Picture) -> Study:
        settings = self._settings
        return study(picture, settings.white_level, check_workers(settings.workers))
