"""Where outputs may go: never over an input, and over an earlier output if asked."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from .._base.atomic import IfExists, Writer, write_all

_LOCK = ".linseg.lock"
_CURES = {
    "refuse": "exists. Pass `resume` to keep what is done and add the rest, or `force` "
    "to replace it",
    "match": "exists, and is not what this run gives. Move it away, or pass `force` "
    "and no `resume` to replace it",
}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make a folder, and keep other runs out of it. Raise at once if one is at work."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(folder / _LOCK).acquire(blocking=False)
    except filelock.Timeout:
        raise ValueError(
            f"Another run is writing into {folder}. Wait for it to end, or choose "
            "another `output` folder."
        ) from None
    with lock:
        try:
            yield
        finally:
            with suppress(OSError):  # Windows deletes it only once it is released
                (folder / _LOCK).unlink()


class Targets:
    def __init__(self, inputs: Iterable[Path]) -> None:
        self._inputs = set(map(identity, inputs)) - {None}
        self._written: set[tuple[int, int] | None] = set()

    def claim(self, target: Path, if_exists: IfExists) -> None:
        """Raise if it is plain already that an output cannot be written here."""
        if not os.path.lexists(target):
            return
        if identity(target) in self._inputs:
            raise ValueError(f"{target} is an input. Choose another `output` folder.")
        if identity(target) in self._written:
            raise ValueError(
                f"{target} was just written for another image of that name. "
                "Rename one, or run them with different `output` folders."
            )
        if if_exists == "refuse":
            raise ValueError(f"{target} {_CURES[if_exists]}.")

    def write(self, writers: dict[Path, Writer], if_exists: IfExists) -> str:
        """Write all of these or none. Return their paths, to print."""
        for target in writers:
            self.claim(target, if_exists)
        if writers:
            next(iter(writers)).parent.mkdir(parents=True, exist_ok=True)
            try:
                write_all(writers, if_exists)
            except FileExistsError as error:
                raise ValueError(f"{error.filename} {_CURES[if_exists]}.") from None
        self.protect(writers)
        return ", ".join(map(str, writers))

    def protect(self, targets: Iterable[Path]) -> None:
        """Let no other image's outputs replace these."""
        self._written.update(set(map(identity, targets)) - {None})


def identity(path: Path) -> tuple[int, int] | None:
    """Return what all names of one file have in common."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
