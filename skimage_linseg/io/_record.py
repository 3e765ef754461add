"""The record of a run: what made its results, and each file's rows.

A batch's table and report are both written from it, so a later run can add to them.
``doc/formats.rst`` gives the format. Every version must stay readable, and the tests
keep a file of each.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, NamedTuple

from .. import __version__
from .._materials.classes import Classes
from .._weights import weights_checksum
from ..measure._agreement import Comparison
from ..measure._columns import OBJECTS, Row
from ..measure._tally import Doubt
from ..measure._truth import Overlap
from ._files import envi
from ._report import Page, overview
from ._table import write_rows

_FORMAT, _VERSION = "skimage-linseg run", 2
_IN_MEMORY = 2**16  # bytes


@dataclass
class Entry:
    """One input file that a run has worked on."""

    image: str  # its name in the table
    path: str  # from the record's folder
    sha256: str
    asked: list[str] = field(default_factory=list)  # the kinds of result
    files: list[str] = field(default_factory=list)  # that were written for it
    error: str | None = None  # why a sequence was not measured to its end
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
        Its ``settings`` hold a `checksum_of` in place of each file.
    truths : dict of Truth
        For those entries that have a true mask, by their names.
    """

    def __init__(self, settings: Mapping[str, Any], folder: Path) -> None:
        self.header: dict[str, Any] = {
            "format": _FORMAT,
            "version": 2 if "objects" in settings else 1,  # the oldest that holds it
            "release": __version__,
            "weights": weights_checksum(),
            "settings": json.loads(json.dumps(settings)),
            "replacing": False,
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
                record.header = {name: found[name] for name in record.header}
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
        worst = Ranked(entry, Doubt(0, entry.doubt or 0), entry.doubtful_frame)
        start, count = self._spool.seek(0, os.SEEK_END), 0
        self._spool.write(f"{json.dumps(card)}\n".encode())
        for row in rows:
            self._spool.write(f"{json.dumps(row)}\n".encode())
            count += 1
            if (doubt := Doubt.of([row])).points > worst.doubt.points:
                worst = Ranked(entry, doubt, row.get("frame"))
        middle = self._spool.tell()
        more = sum(
            bool(self._spool.write(f"{json.dumps(x)}\n".encode())) for x in objects
        )
        self._entries[entry.image] = _Spooled(worst, start, count, middle, more)
        self.truths.pop(entry.image, None)

    def move_to_end(self, images: Iterable[str]) -> None:
        """Put those of these entries that it has after the others, in this order."""
        for image in images:
            if image in self._entries:
                self._entries[image] = self._entries.pop(image)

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
        truths = json.dumps({x: own._asdict() for x, own in self.truths.items()})
        file.write(f'\n ],\n "truth": {truths}\n}}\n'.encode())

    def write_table(self, file: BinaryIO) -> None:
        """Write the rows of all the entries as CSV."""
        write_rows(self._rows, file)

    def write_objects(self, file: BinaryIO) -> None:
        """Write the objects of all the entries as CSV."""
        write_rows(self._objects, file, ("image", *OBJECTS))

    def write_agreement(self, classes: Classes, file: BinaryIO) -> None:
        """Write the agreement of the entries with their true masks as CSV."""
        write_rows(Comparison(classes, list(self.overlaps().values())).rows, file)

    def write_report(
        self, classes: Classes, failures: Mapping[str, str], file: BinaryIO
    ) -> None:
        """Write the cards of all the entries, the most doubtful first."""
        shown = [x for x in self.ranking() if "card" in x.entry.asked]
        starts = (self._entries[x.entry.image].start for x in shown)
        cards = (json.loads(next(self._lines(start, 1))) for start in starts)
        top = overview(self._rows(), self._objects(), classes, self.overlaps())
        page = Page(len(shown), any(any(x.doubt) for x in shown), failures)
        page.write(top, cards, file)

    def overlaps(self) -> dict[str, Overlap]:
        """Return how each entry that was compared with a true mask overlaps it."""
        truths = {x: self.truths[x] for x in self._entries if x in self.truths}
        return {x: own.overlap for x, own in truths.items() if own.overlap is not None}

    def _rows(self) -> Iterator[Row]:
        for own in self._entries.values():
            next(lines := self._lines(own.start, 1 + own.rows))
            yield from map(json.loads, lines)

    def _objects(self) -> Iterator[Row]:
        for own in self._entries.values():
            yield from map(json.loads, self._lines(own.objects_start, own.objects))

    def _lines(self, start: int, count: int) -> Iterator[bytes]:
        self._spool.seek(start)
        return (self._spool.readline().rstrip() for _ in range(count))


def checksum_of(path: Path) -> dict[str, str]:
    """Return a file's name and its SHA-256. An ENVI header's covers its data too."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
    is_cube = path.suffix.lower() == ".hdr" and envi.is_header(path)
    if is_cube and (data := envi.data_of(path)):
        with data.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return {"file": path.name, "sha256": digest.hexdigest()}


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
    if (counts := found["overlap"]) is not None:
        counts = {int(n): (int(a), int(b), int(c)) for n, (a, b, c) in counts.items()}
    return Truth(str(found["sha256"]), counts)


def _checked(entry: Entry) -> Entry:
    texts = entry.image, entry.path, entry.sha256, entry.error or ""
    if not all(isinstance(x, str) for x in (*texts, *entry.asked, *entry.files)):
        raise TypeError("an entry has a number in place of a name")
    name = Path(entry.image)
    if name.anchor or ".." in name.parts or not name.name:
        raise ValueError("an image's name leads out of its folder")
    entry.doubt = None if entry.doubt is None else float(entry.doubt)
    return entry
