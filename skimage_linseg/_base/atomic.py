"""Put files on disk whole or not at all."""

import errno
import filecmp
import os
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Literal

#: Writes a file's contents.
Writer = Callable[[BinaryIO], object]
#: What to do about a file that exists. "match" keeps one that has the very same bytes,
#: and refuses any other.
IfExists = Literal["refuse", "replace", "match"]


def write_all(writers: Mapping[Path, Writer], if_exists: IfExists) -> None:
    """Write files of one folder under temporary names, and then rename them together.

    A refusal is a `FileExistsError`, and renames none.
    """
    drafts = {path: path.with_name(f".{secrets.token_hex(8)}.part") for path in writers}
    try:
        for path, draft in drafts.items():
            with _created(draft, path) as file:
                writers[path](file)
                file.flush()
                os.fsync(file.fileno())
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
