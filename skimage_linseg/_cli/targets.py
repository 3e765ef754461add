"""Where outputs may go: never over an input, and over an earlier output if asked."""

import os
from collections.abc import Iterable
from pathlib import Path

from .._io.writing import Writer, write_all


class Targets:
    def __init__(self, folder: Path, inputs: Iterable[Path], force: bool) -> None:
        self._folder, self._force = folder, force
        self._inputs = set(map(identity, inputs)) - {None}
        self._written: set[tuple[int, int] | None] = set()

    def claim(self, name: Path) -> Path:
        """Return the path for an output of this name, or raise."""
        target = self._folder / name
        if not os.path.lexists(target):
            return target
        if identity(target) in self._inputs:
            raise ValueError(f"{target} is an input. Choose another --output folder.")
        if identity(target) in self._written:
            raise ValueError(
                f"{target} was just written for another image of that name. "
                "Rename one, or run them with different --output folders."
            )
        if not self._force:
            raise ValueError(f"{target} exists. Pass --force to replace it.")
        return target

    def write(self, writers: dict[Path, Writer]) -> str:
        """Write all of these or none. Return their paths, to print."""
        paths = {self.claim(name): write for name, write in writers.items()}
        if paths:
            next(iter(paths)).parent.mkdir(parents=True, exist_ok=True)
            write_all(paths, replace=self._force)
        self._written.update(map(identity, paths))
        return ", ".join(map(str, paths))


def identity(path: Path) -> tuple[int, int] | None:
    """Return what all names of one file have in common."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
