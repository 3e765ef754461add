"""What a batch ends with: its tables, its report, and what the user must know."""

from argparse import Namespace
from functools import partial

from .._atomic import IfExists, Writer
from .._materials.classes import Classes
from ..io._record import Ranked
from .console import Console
from .folders import AGREEMENT, OBJECTS, PAGE, RECORD, SUMMARY
from .progress import Progress
from .targets import Targets

_NAMED = 5  # pictures, in a list
_FLAGS = {  # of each file
    SUMMARY: "--table",
    OBJECTS: "--objects",
    AGREEMENT: "--truth",
    PAGE: "--report",
}


class Summary:
    def __init__(
        self,
        settings: Namespace,
        console: Console,
        targets: Targets,
        progress: Progress,
    ) -> None:
        """Refuse at once if the table or the report could not be written."""
        self._settings, self._console = settings, console
        self._targets, self._progress = targets, progress
        wanted = {
            SUMMARY: progress.keeps_rows,
            OBJECTS: settings.objects,
            AGREEMENT: settings.truth,
            PAGE: settings.report,
        }
        self._names = [name for name in wanted if wanted[name] and progress.order]
        self._if_exists: IfExists = "refuse"
        if settings.force or progress.resumed:
            self._if_exists = "replace"
        for path in (settings.output / name for name in self._names):
            if settings.resume and not progress.resumed and path.exists():
                raise ValueError(
                    f"{path} exists, but there is no {RECORD} to say how it was made. "
                    "Pass --force in place of --resume, or choose another folder."
                )
            targets.claim(path, self._if_exists)
        if settings.force and self._names and (lost := progress.left_out()):
            console.insist(
                f"--force starts a new {SUMMARY}, without the rows of {_listed(lost)}. "
                "Name them too, or pass --resume in place of --force to keep them."
            )

    def write(self, classes: Classes, finished: bool) -> None:
        """Write all that is done, whether or not the run has `finished`."""
        console, progress, folder = self._console, self._progress, self._settings.output
        progress.save(finished)
        entries = progress.record.entries
        if self._names and entries:
            self._write_files(classes, finished)
        if progress.added and (self._settings.force or self._settings.resume):
            for name in sorted(_FLAGS.keys() - self._names):
                if (folder / name).exists():
                    console.insist(
                        f"{folder / name} is from an earlier run, and does not show "
                        f"these results. Delete it, or run again with {_FLAGS[name]}."
                    )
        if not finished and entries:
            console.insist("What is done is kept. Pass --resume to go on from there.")
        ranking = progress.record.ranking() if finished else []
        doubtful = [x for x in ranking if x.entry.doubt is not None]
        titles = list(map(_title, doubtful[: min(_NAMED, -(-len(doubtful) // 2))]))
        if titles:
            console.say(f"Most doubtful, to check first: {', '.join(titles)}")

    def _write_files(self, classes: Classes, finished: bool) -> None:
        console, record = self._console, self._progress.record
        failed = {self._progress.names.get(x, x).as_posix() for x in console.failed}
        failures = {
            x.image: x.error
            for x in record.entries
            if x.error and x.image not in failed
        }
        failures |= {str(path): reason for path, reason in console.failed.items()}
        done = {entry.image for entry in record.entries} | failed
        if not finished and (
            left := [x for x in self._progress.order if x not in done]
        ):
            failures[_listed(left)] = "The run was interrupted before these."
        writers: dict[str, Writer] = {
            SUMMARY: record.write_table,
            OBJECTS: record.write_objects,
            AGREEMENT: partial(record.write_agreement, classes),
            PAGE: partial(record.write_report, classes, failures),
        }
        if AGREEMENT in self._names and not record.overlaps():
            console.insist(
                f"No picture was compared, so {AGREEMENT} has no figures. Give masks "
                "for some that are not examples."
            )
        for name in self._names:
            kind = "card" if name == PAGE else "rows"
            if lacking := [x.image for x in record.entries if kind not in x.asked]:
                console.insist(
                    f"{name} lacks {_listed(lacking)}, which an earlier run did "
                    "without it. Name them too, with --resume."
                )
        paths = {self._settings.output / x: writers[x] for x in self._names}
        with console.attempting(next(iter(paths))):
            console.say(f"Areas -> {self._targets.write(paths, self._if_exists)}")


def _title(ranked: Ranked) -> str:
    entry, (points, mean), frame = ranked
    place = "" if frame is None else f", frame {frame}"
    figure = f"{points:.2f} points" if points else f"{mean:.3f}"
    return f"{entry.image}{place} ({figure})"


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
    return ", ".join(names[:_NAMED]) + more
