"""Put files on disk whole or not at all."""

import errno
import filecmp
import os
import secrets
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Literal

#: Writes a file's contents.
Writer = Callable[[BinaryIO], object]
#: What to do about a file that exists. "match" keeps one that has the very same bytes,
#: and refuses any other.
IfExists = Literal["refuse", "replace", "match"]


def write_all(writers: Mapping[Path, Writer], if_exists: IfExists) -> None:
    """Write files of one folder under temporary names, and then rename them together.

    Another run's files therefore come wholly before these, or wholly after. A refusal
    is a `FileExistsError`.
    """
    drafts = {path: path.with_name(f".{secrets.token_hex(8)}.part") for path in writers}
    try:
        for path, draft in drafts.items():
            with _created(draft, path) as file:
                writers[path](file)
                file.flush()
                os.fsync(file.fileno())
        with _turn_in(next(iter(drafts)).parent):
            kept = [x for x in drafts if if_exists != "replace" and os.path.lexists(x)]
            for path in kept:
                if if_exists == "refuse" or not filecmp.cmp(path, drafts[path], False):
                    raise FileExistsError(errno.EEXIST, "It exists", str(path))
            for path, draft in drafts.items():
                if path not in kept:
                    draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(FileNotFoundError, NotADirectoryError):
                draft.unlink()


def _created(draft: Path, path: Path) -> BinaryIO:
    """Open a new draft. An error names the file that the user asked for."""
    try:
        return draft.open("xb")
    except OSError as error:
        error.filename = str(path)
        raise


@contextmanager
def _turn_in(folder: Path) -> Iterator[None]:
    """Keep other runs waiting, where the file system can lock a folder."""
    handle = None
    try:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        if handle is not None:
            os.close(handle)
