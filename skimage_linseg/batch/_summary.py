"""What a batch ends with: its tables, its report, and what the user must know."""

import csv
import hashlib
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO, cast

from numpy.typing import NDArray

from .._base.atomic import IfExists, Writer
from .._materials.classes import Classes
from ..io._report import Overview, Page
from ..io._table import write_rows
from ..measure import _columns
from ..measure._agreement import Comparison
from ._checksums import is_unchanged
from ._events import Reporter, listed
from ._folders import AGREEMENT, OBJECTS, PAGE, RECORD, SUMMARY
from ._inputs import Input
from ._ledger import Ledger
from ._record import Ranked, RunRecord
from ._settings import Settings
from ._targets import Targets

Table = dict[str, NDArray[Any]]
#: What gives a table's rows, and the columns that it has even with no rows.
_Rows = tuple[Callable[[], Iterable[_columns.Row]], Iterable[str]]

_MOST_DOUBTFUL = 5
_ARGUMENTS = {SUMMARY: "table", OBJECTS: "objects", AGREEMENT: "truth", PAGE: "report"}


class Result:
    """What `run` returns. After resuming, it covers the earlier runs too.

    Each table is a dict of arrays, which ``pandas.DataFrame`` takes as it is. It has
    the columns of its CSV file, unrounded.

    Attributes
    ----------
    materials : dict of ndarray or None
        That of ``materials.csv``, or None if segments were found, and no materials.
    objects, agreement : dict of ndarray or None
        Those of ``objects.csv`` and ``agreement.csv``, if they were asked for.
    failures : dict of str
        Why a picture has none or only some of its results, by its name.
    warnings : dict of list of str
        The warnings about each picture that has any, by its name.
    batch_warnings : list of str
        Those about the examples, the markers, the zones or the model.
    """

    def __init__(
        self, tables: dict[str, _Rows], record: RunRecord, inputs: list[Input]
    ) -> None:
        self._tables = tables
        self.failures = {x.title: x.error for x in inputs if x.error}
        self.warnings = {x.title: x.warnings for x in inputs if x.warnings}
        self.batch_warnings: list[str] = record.header["warnings"]

    # These wait on disk until they are wanted, since a batch may be of any length.

    @cached_property
    def materials(self) -> Table | None:
        return self._table(SUMMARY)

    @cached_property
    def objects(self) -> Table | None:
        return self._table(OBJECTS)

    @cached_property
    def agreement(self) -> Table | None:
        return self._table(AGREEMENT)

    def _table(self, name: str) -> Table | None:
        if name not in self._tables:
            return None
        columns, rows = _columns.in_one_table(*self._tables[name])
        return _columns.as_columns(columns, list(rows))


class Summary:
    """The files that are for the whole batch."""

    def __init__(
        self,
        settings: Settings,
        report: Reporter,
        targets: Targets,
        ledger: Ledger,
        inputs: list[Input],
    ) -> None:
        """Refuse at once if the tables or the report could not be written."""
        self._settings, self._report, self._inputs = settings, report, inputs
        self._targets, self._ledger, self._record = targets, ledger, ledger.record
        wanted = {name: getattr(settings, x) for name, x in _ARGUMENTS.items()}
        wanted[SUMMARY] = ledger.keeps_rows
        self._names = [name for name in wanted if wanted[name] and inputs]
        self._if_exists: IfExists = (
            "replace" if settings.force or ledger.resumed else "refuse"
        )
        for path in (settings.output / name for name in self._names):
            if settings.resume and path.exists():
                self._check_is_ours(path)
            targets.claim(path, self._if_exists)
        if settings.force and self._names and (lost := ledger.left_out(inputs)):
            report(
                "notice",
                f"`force` starts a new {SUMMARY}, without the rows of {listed(lost)}. "
                "Name them too, or pass `resume` in place of `force` to keep them.",
            )

    def write(self, classes: Classes, left: list[Input] | None) -> Result:
        """Write all that is done. `left` is what an interruption has left, if any."""
        record, folder, finished = self._record, self._settings.output, left is None
        record.keep(x.title for x in self._inputs)
        failures = {
            x.title: x.for_others(x.error, folder) for x in self._inputs if x.error
        }
        record.header |= {"warnings": self._report.warnings, "failures": failures}
        if left:
            failures = failures | {
                listed([x.title for x in left]): "The run was interrupted before these."
            }
        tables = self._tables(classes)
        writers: dict[str, Writer] = {
            name: partial(write_rows, rows, columns=columns)
            for name, (rows, columns) in tables.items()
        }
        writers[PAGE] = partial(self._write_report, classes, failures)
        if self._names and (record.entries or self._ledger.resumed):
            self._write_files({x: writers[x] for x in self._names}, finished)
        else:
            self._ledger.save(finished)
        self._give_notices(finished)
        return Result(tables, record, self._inputs)

    def _tables(self, classes: Classes) -> dict[str, _Rows]:
        record, settings = self._record, self._settings
        tables: dict[str, _Rows] = {}
        if settings.materials:
            tables[SUMMARY] = record.rows, ("image", "label", "area", "percent")
        if settings.objects:
            tables[OBJECTS] = record.objects, ("image", *_columns.OBJECTS)
        if settings.truth:
            tables[AGREEMENT] = (
                Comparison(classes, [*record.overlaps().values()]).rows,
                (),
            )
        return tables

    def _check_is_ours(self, path: Path) -> None:
        """Raise if resuming would replace a table that holds anything of the user's."""
        if not self._ledger.resumed:
            raise ValueError(
                f"{path} exists, but there is no {RECORD} to say how it was made. "
                "Pass `force` in place of `resume`, or choose another folder."
            )
        if path.name == PAGE or self._record.header["replacing"]:
            return
        if checksums := self._record.header["written"].get(path.name):
            is_ours = is_unchanged(path, *checksums)
        else:  # a record of version 1 or 2
            with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
                is_ours = all(map(_columns.is_ours, next(csv.reader(file), ())))
        if not is_ours:
            raise ValueError(
                f"{path} has been edited, and resuming would replace it. Rename it, "
                "and run again."
            )

    def _write_files(self, writers: dict[str, Writer], finished: bool) -> None:
        """The record goes first, and knows both the old tables and the new for ours."""
        paths = {self._settings.output / name: x for name, x in writers.items()}
        written, tables = self._record.header["written"], writers.keys() - {PAGE}
        try:
            for path in paths:  # it may have been edited while the run was at work
                if self._settings.resume and path.exists():
                    self._check_is_ours(path)
            for name in sorted(tables):
                written[name] = [*written.get(name, ()), _checksum(writers[name])]
            self._ledger.save(finished=False)
            names = self._targets.write(paths, self._if_exists)
            written |= {name: written[name][-1:] for name in tables}
        finally:
            self._ledger.save(finished)
        self._report("info", f"Areas -> {names}")

    def _write_report(
        self, classes: Classes, failures: dict[str, str], file: BinaryIO
    ) -> None:
        record = self._record
        shown = [x for x in record.ranking() if "card" in x.entry.asked]
        top = Overview.of(record.rows(), record.objects(), classes, record.overlaps())
        page = Page(
            len(shown),
            any(any(x.doubt) for x in shown),
            failures,
            self._report.warnings,
        )
        page.write(top, filter(None, (record.card_of(x.entry) for x in shown)), file)

    def _give_notices(self, finished: bool) -> None:
        settings, record, report = self._settings, self._record, self._report
        if AGREEMENT in self._names and record.entries and not record.overlaps():
            report(
                "notice",
                f"No picture was compared, so {AGREEMENT} has no figures. Give masks "
                "for some that are not examples.",
            )
        if self._ledger.changed and (settings.force or settings.resume):
            for name in sorted(_ARGUMENTS.keys() - self._names):
                if (path := settings.output / name).exists():
                    report(
                        "notice",
                        f"{path} is from an earlier run, and does not show these "
                        f"results. Delete it, or run again with `{_ARGUMENTS[name]}`.",
                    )
        if not finished and record.entries:
            report("notice", "What is done is kept. Pass `resume` to go on from there.")
        doubtful = [x for x in record.ranking() if x.entry.doubt is not None]
        if finished and (
            worst := doubtful[: min(_MOST_DOUBTFUL, -(-len(doubtful) // 2))]
        ):
            report(
                "info",
                f"Most doubtful, to check first: {', '.join(map(_title, worst))}",
            )


def _checksum(write: Writer) -> str:
    """Return the SHA-256 of what a writer writes."""
    digest = hashlib.sha256()
    write(cast(BinaryIO, SimpleNamespace(write=digest.update)))
    return digest.hexdigest()


def _title(ranked: Ranked) -> str:
    entry, (points, pixels, _), frame = ranked
    place = "" if frame is None else f", frame {frame}"
    figure = f"{points:.2f} points" if points else f"{pixels:,.0f} pixels"
    return f"{entry.image}{place} ({figure})"
