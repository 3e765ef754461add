"""Tell whether a file is the one that a run saw."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from ..io._files import envi
from ..io._files.sidecars import sidecars_of


def checksum_of(path: Path) -> str:
    """Return a file's SHA-256. An ENVI header's covers its data too."""
    digest, is_cube = (
        hashlib.sha256(),
        path.suffix.lower() == ".hdr" and envi.is_header(path),
    )
    for own in filter(None, [path, envi.data_of(path) if is_cube else None]):
        with own.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def is_unchanged(path: Path, *checksums: str | None) -> bool:
    """Whether a file exists, and has one of these checksums."""
    return path.is_file() and checksum_of(path) in checksums


class Contents:
    """The checksums of inputs. All the series of a file share one reading of it."""

    def __init__(self) -> None:
        self._cached = lru_cache(64)(lambda path, _: checksum_of(path))

    def of(self, path: Path) -> tuple[str, dict[str, str]]:
        """Return a picture's checksum, and those of its side files by their names."""
        states = states_of(path)
        own, *others = (self._cached(x, (*states.values(),)) for x in states)
        return own, dict(zip([x.name for x in states][1:], others, strict=True))


def states_of(path: Path) -> dict[Path, tuple[int, ...]]:
    """Return what changes when a picture or a file beside it is written or replaced."""
    data = (envi.is_header(path) and envi.data_of(path)) or path
    header = envi.header_of(data) if envi.is_data_name(data) else None
    files = dict.fromkeys([path, data, header or path, *sidecars_of(data)])
    found = ((x, os.stat(x)) for x in files)
    return {x: (s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for x, s in found}
