"""The table of a batch. Its rows wait in a file, so it may be of any length."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import BinaryIO

from .._io.writing import write_rows
from .tally import Row
from .text import as_cell

_ORDER = (
    *("image", "label", "area", "stroke_colour", "name", "percent"),
    *("area_", "zone", "frame", "seconds", "doubt"),
)
_IN_MEMORY = 2**16  # bytes


class Table:
    """It has the columns that any of its rows has."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY, "w+")  # noqa: SIM115
        self._columns, self._plain = set[str](), True

    def __bool__(self) -> bool:
        return bool(self._columns)

    def __iter__(self) -> Iterator[Row]:
        self._file.seek(0)
        return map(json.loads, self._file)

    def __del__(self) -> None:
        self._file.close()

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self._columns.update(row)
            self._plain &= all(x.isascii() for x in row.values() if isinstance(x, str))
            self._file.write(f"{json.dumps(row)}\n")

    def write(self, file: BinaryIO) -> None:
        columns = sorted(
            self._columns,
            key=lambda name: (_ORDER.index(name if name in _ORDER else "area_"), name),
        )
        cells = ([_cell(name, row.get(name)) for name in columns] for row in self)
        write_rows(chain([columns], cells), self._plain, file)


def _cell(column: str, value: object) -> object:
    if not isinstance(value, str) or (column == "zone" and _is_count(value)):
        return value
    return as_cell(value)


def _is_count(text: str) -> bool:
    """Whether a spreadsheet would show this text as it is, though as a number."""
    return text.isdecimal() and len(text) < 12 and str(int(text)) == text
