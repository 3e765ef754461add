"""The pictures of a batch: what each is called, and what has become of it."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from .._base.checks import collecting_warnings
from ..io._files.reading import Source
from ._events import Reporter, reason_for
from ._folders import names_of, scan
from ._settings import Settings
from ._targets import identity


@dataclass(eq=False)
class Input:
    """One file, or one series of a file that holds several."""

    source: Source
    name: Path  # of the file in the tables, with its folders if those are needed
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    truth: Path | None = None  # its true mask

    @property
    def title(self) -> str:
        """Its name in the record and in the report."""
        series = self.source.series
        return self.name.as_posix() + f", series {series}" * (series is not None)

    @property
    def stem(self) -> Path:
        """How the names of its outputs and of its true mask begin."""
        series = self.source.series
        return self.name.with_name(
            self.name.stem + f".series-{series}" * (series is not None)
        )

    @contextmanager
    def attempting(self) -> Iterator[None]:
        """Keep its warnings, and whatever goes wrong with it, even a fault of ours."""
        try:
            with collecting_warnings(self.warnings):
                yield
        except Exception as error:
            self.error = reason_for(error)

    def for_others(self, message: str, output: Path) -> str:
        """Take the user's folders out of a message, since results are passed on."""
        folders = [
            output,
            self.source.path.parent,
            *([self.truth.parent] if self.truth else ()),
        ]
        spellings = {x for own in folders for x in (str(own), os.path.abspath(own))}
        for folder in sorted(spellings - {".", os.sep}, key=len, reverse=True):
            message = re.sub(rf"(?<![\w./\\]){re.escape(folder + os.sep)}", "", message)
        return message


def find_inputs(
    earlier: Iterable[Path], settings: Settings, drawn: Iterable[Path], report: Reporter
) -> list[Input]:
    """Return the pictures of what `earlier` runs were given, and then of this one's.

    Files that were `drawn` on, such as markers, are no pictures in a folder.
    """
    now = set(map(os.path.abspath, settings.inputs))
    spelt = {os.path.abspath(x): x for x in (*earlier, *settings.inputs)}
    files, failed, skipped = dict[str, Path](), [], set(map(identity, drawn)) - {None}
    for whole, path in spelt.items():
        if not os.path.isdir(path):
            if whole in now or os.path.exists(path):
                files.setdefault(whole, path)
            continue
        folder = Input(Source(path), Path(Path(whole).name or "folder"))
        with folder.attempting():
            images, notes = scan(path, settings.marked)
            if not images and whole in now:
                cure = "; ".join(["Name the folder that holds them directly", *notes])
                raise ValueError(f"No images here. {cure}.")
            for image in images:
                if identity(image) not in skipped:
                    files.setdefault(os.path.abspath(image), image)
            for note in notes:
                report("warning", note, path)
        failed += [folder] * bool(folder.error)
    found = []
    for path, name in names_of(list(files.values())).items():
        file = Input(Source(path, None, settings.alpha, settings.bands), name)
        with file.attempting():
            found += [Input(x, name) for x in file.source.each_series(settings.marked)]
        found += [file] * bool(file.error)
    return [*found, *failed]
