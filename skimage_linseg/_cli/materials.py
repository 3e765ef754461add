"""The command's way to `find_materials`: one set of markers for a whole batch."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from .._api.materials import study
from .._input.forms import Picture
from .._input.markers import Marks, as_marks
from .._materials import Course, Study
from .._threads import check_workers
from .strokes import as_markers, read_strokes
from .text import as_cell


class Materials:
    def __init__(
        self,
        settings: Namespace,
        read: Callable[[Path], Picture],
        about: Callable[[Path], AbstractContextManager[None]],
    ) -> None:
        """Work through the examples. `about` names the file in what goes wrong."""
        self._settings, self._rows = settings, list[tuple[str, int, int]]()
        paths = [markers for _, markers in settings.example]
        paths += [] if settings.markers is None else [settings.markers]
        files = []
        for path in paths:
            with about(path):
                files.append(read_strokes(path))
        arrays, self.colours = as_markers(files)
        marks = []
        for path, array in zip(paths, arrays, strict=True):
            with about(path):
                marks.append(as_marks(array))
                if marks[-1].names[-1] >= 2**31:
                    raise ValueError(
                        "Files hold labels of 31 bits. Number them from 1."
                    )
        self._classes = sorted({n for own in marks for n in own.names.tolist()})
        self._marks: Marks | None = None if settings.markers is None else marks.pop()
        lessons = []
        for (path, _), own in zip(settings.example, marks, strict=True):
            with about(path):
                picture = read(path)
                lessons.append(self._study(picture).lesson(own.on(picture)))
                lessons[0].check(picture)
        self._course = Course(lessons) if lessons else None

    def find(self, picture: Picture) -> NDArray[Any]:
        found = self._study(picture)
        if self._classes:
            marks = None if self._marks is None else self._marks.on(picture)
            return found.classify(marks, self._course)
        return found.group(self._settings.n_materials)

    def note(self, path: Path, areas: dict[int, int]) -> None:
        """Keep an image's rows for the summary. A class that it lacks has one too."""
        name = as_cell(path.name)
        self._rows += [(name, n, areas.get(n, 0)) for n in self._classes or areas]

    def summary(self) -> dict[str, list[Any]]:
        names = ("image", "label", "area")
        table = {name: [row[i] for row in self._rows] for i, name in enumerate(names)}
        if self.colours:
            table["stroke_colour"] = [self.colours[n] for _, n, _ in self._rows]
        return table

    def _study(self, picture: Picture) -> Study:
        settings = self._settings
        return study(picture, settings.white_level, check_workers(settings.workers))
