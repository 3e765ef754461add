"""The record of a run: what made its results, and each file's rows.

A batch's table and report are both written from it, so a later run can add to them.
``doc/formats.rst`` gives the format. Every version must stay readable, and the tests
keep a file of each.
"""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, NamedTuple

from .. import __version__
from .._base.weights import weights_checksum
from ..measure._columns import Row
from ..measure._tally import Doubt
from ..measure._truth import Overlap

_FORMAT, _VERSION = "skimage-linseg run", 3
_IN_MEMORY = 2**16  # bytes


@dataclass
class Entry:
    """One input that a run has worked on."""

    image: str  # its title
    path: str  # from the record's folder
    sha256: str
    beside: dict[str, str] = field(default_factory=dict)  # checksums, by file name
    asked: list[str] = field(default_factory=list)  # the kinds of result
    #: Those that were written for it, with their checksums where the version has them.
    files: dict[str, str | None] = field(default_factory=dict)
    error: str | None = None  # why it has only some of its results
    warnings: list[str] = field(default_factory=list)
    dropped: dict[str, int] = field(default_factory=dict)  # things that were too small
    doubt: float | None = None
    doubtful_frame: int | None = None
    release: str = __version__


class Truth(NamedTuple):
    """A picture's comparison with its true mask."""

    sha256: str  # of the mask
    overlap: Overlap | None  # an example has none


class Ranked(NamedTuple):
    """An entry, with the doubt of its most doubtful frame."""

    entry: Entry
    doubt: Doubt
    frame: int | None


class _Spooled(NamedTuple):
    """An entry, and where its card, its rows and its objects lie in the spool."""

    ranked: Ranked
    start: int
    rows: int
    objects_start: int
    objects: int


class RunRecord:
    """The header of a run, and its entries in order.

    Rows and cards wait in a nameless file, so a batch may be of any length. It is in
    the output's `folder`, since the system's temporary one may have no room.

    Attributes
    ----------
    header : dict
        Its ``settings`` hold a name and a checksum in place of each file.
    truths : dict of Truth
        For those entries that have a true mask, by their names.
    """

    def __init__(self, settings: Mapping[str, Any], folder: Path) -> None:
        self.header: dict[str, Any] = {
            "format": _FORMAT,
            "version": _VERSION,
            "release": __version__,
            "weights": weights_checksum(),
            "settings": json.loads(json.dumps(settings)),
            "replacing": False,
            "inputs": [],
            "written": {},
            "warnings": [],
            "failures": {},
        }
        self._spool = SpooledTemporaryFile(_IN_MEMORY, dir=str(folder))  # noqa: SIM115
        self._entries: dict[str, _Spooled] = {}
        self.truths: dict[str, Truth] = {}

    def __del__(self) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._spool.close()

    @classmethod
    def read(cls, path: Path) -> "RunRecord":
        """Read a record, or raise."""
        record, contents = cls({}, path.parent), path.read_bytes()
        try:
            found = json.loads(contents)
            if found["format"] != _FORMAT:
                raise ValueError("it names another format")
            if not (newer := found["version"] > _VERSION):
                if found["version"] < 3:
                    _upgrade(found)
                record.header = {name: found[name] for name in record.header}
                _check_header(record.header)
                record.header["settings"] = dict(found["settings"])
                for own in found["images"]:
                    rows, card = own.pop("rows"), own.pop("card")
                    objects = map(dict, own.pop("objects", ()))
                    record.add(_checked(Entry(**own)), map(dict, rows), card, objects)
                for image, own in found.get("truth", {}).items():
                    record.truths[image] = _truth_of(own)
        except (
            AttributeError,
            KeyError,
            RecursionError,
            TypeError,
            ValueError,
        ) as error:
            raise ValueError(
                f"The record is damaged ({str(error)[:200]}). Copy it again, or start "
                "the run anew."
            ) from None
        if newer:
            raise ValueError(
                f"The record has format version {found['version']}, which is newer "
                f"than this release reads ({_VERSION}). Upgrade skimage-linseg."
            )
        return record

    @property
    def entries(self) -> list[Entry]:
        return [own.ranked.entry for own in self._entries.values()]

    def entry_of(self, image: str) -> Entry | None:
        return own.ranked.entry if (own := self._entries.get(image)) else None

    def ranking(self) -> list[Ranked]:
        """Return the entries, the most doubtful first."""
        every = (own.ranked for own in self._entries.values())
        return sorted(every, key=lambda x: x.doubt, reverse=True)

    def add(
        self,
        entry: Entry,
        rows: Iterable[Row],
        card: str | None,
        objects: Iterable[Row] = (),
    ) -> None:
        """Add a file's results, in place of any under the same name."""
        worst = Ranked(entry, Doubt(mean=entry.doubt or 0), entry.doubtful_frame)
        start, count = self._spool.seek(0, os.SEEK_END), 0
        self._spool.write(f"{json.dumps(card)}\n".encode())
        for row in rows:
            self._spool.write(f"{json.dumps(row)}\n".encode())
            count += 1
            if (doubt := Doubt.of([row])) > worst.doubt:
                worst = Ranked(entry, doubt, row.get("frame"))
        middle = self._spool.tell()
        more = sum(
            bool(self._spool.write(f"{json.dumps(x)}\n".encode())) for x in objects
        )
        self._entries[entry.image] = _Spooled(worst, start, count, middle, more)
        self.truths.pop(entry.image, None)

    def keep(self, images: Iterable[str]) -> None:
        """Keep only those of these entries that it has, in this order."""
        self._entries = {x: self._entries[x] for x in images if x in self._entries}
        self.truths = {x: self.truths[x] for x in self._entries if x in self.truths}

    def differences(self, other: "RunRecord") -> dict[str, tuple[Any, Any]]:
        """Return each setting that differs, with both values. A file may be renamed."""
        ours, theirs = self.header["settings"], other.header["settings"]
        pairs = {x: (ours.get(x), theirs.get(x)) for x in sorted({*ours, *theirs})}
        return {x: (a, b) for x, (a, b) in pairs.items() if _bare(a) != _bare(b)}

    def write(self, file: BinaryIO) -> None:
        """Write the record as JSON, with the header first and a line for each row."""
        header = json.dumps(self.header, indent=1).removesuffix("\n}")
        file.write(f'{header},\n "images": ['.encode())
        for index, own in enumerate(self._entries.values()):
            about = json.dumps(asdict(own.ranked.entry)).removesuffix("}")
            file.write(f'{"," * (index > 0)}\n  {about},\n   "card": '.encode())
            file.write(next(lines := self._lines(own.start, 1 + own.rows)))
            _write_list("rows", lines, file)
            if own.objects:
                _write_list(
                    "objects", self._lines(own.objects_start, own.objects), file
                )
            file.write(b"}")
        truths = {
            image: {
                "sha256": sha256,
                "overlap": own and own.pixels,
                "values": own and own.values,
            }
            for image, (sha256, own) in self.truths.items()
        }
        file.write(f'\n ],\n "truth": {json.dumps(truths)}\n}}\n'.encode())

    def card_of(self, entry: Entry) -> str | None:
        card: str | None = json.loads(
            next(self._lines(self._entries[entry.image].start, 1))
        )
        return card

    def overlaps(self) -> dict[str, Overlap]:
        """Return how each entry that was compared with a true mask overlaps it."""
        truths = {x: self.truths[x] for x in self._entries if x in self.truths}
        return {x: own.overlap for x, own in truths.items() if own.overlap is not None}

    def rows(self) -> Iterator[Row]:
        """Yield the rows of the table of materials."""
        for own in self._entries.values():
            next(lines := self._lines(own.start, 1 + own.rows))
            yield from map(json.loads, lines)

    def objects(self) -> Iterator[Row]:
        """Yield the rows of the table of objects."""
        for own in self._entries.values():
            yield from map(json.loads, self._lines(own.objects_start, own.objects))

    def _lines(self, start: int, count: int) -> Iterator[bytes]:
        self._spool.seek(start)
        return (self._spool.readline().rstrip() for _ in range(count))


def _upgrade(found: dict[str, Any]) -> None:
    """Give a record of version 1 or 2 what version 3 added."""
    inputs = [entry["path"] for entry in found["images"]]
    found |= {"inputs": inputs, "written": {}, "warnings": [], "failures": {}}
    for entry in found["images"]:
        entry["files"] = dict.fromkeys(entry["files"])


def _check_header(header: dict[str, Any]) -> None:
    checksums = (x for own in header["written"].values() for x in own)
    if not all(isinstance(x, str) for x in (*header["inputs"], *checksums)):
        raise TypeError("its header has a number in place of a name")


def _write_list(name: str, lines: Iterable[bytes], file: BinaryIO) -> None:
    file.write(f',\n   "{name}": ['.encode())
    for place, line in enumerate(lines):
        file.write(b"," * (place > 0) + b"\n    " + line)
    file.write(b"]")


def _bare(value: Any) -> Any:
    """Return a setting without the names of its files."""
    if isinstance(value, list):
        return list(map(_bare, value))
    return value.get("sha256") if isinstance(value, dict) else value


def _truth_of(found: dict[str, Any]) -> Truth:
    overlap = None
    if (counts := found["overlap"]) is not None:
        counts = {int(n): (int(a), int(b), int(c)) for n, (a, b, c) in counts.items()}
        overlap = Overlap(counts, tuple(map(int, found.get("values", ()))))
    return Truth(str(found["sha256"]), overlap)


def _checked(entry: Entry) -> Entry:
    texts = entry.image, entry.path, entry.sha256, entry.error or ""
    lists = *entry.asked, *entry.files.keys(), *entry.warnings
    if not all(isinstance(x, str) for x in (*texts, *lists)):
        raise TypeError("an entry has a number in place of a name")
    for name in map(Path, (entry.image, *entry.files)):
        if name.anchor or ".." in name.parts or not name.name:
            raise ValueError("a name leads out of its folder")
    entry.doubt = None if entry.doubt is None else float(entry.doubt)
    return entry
