"""Keep the record true: a resumed run leaves what a new one over its inputs would.

So what an earlier run did is kept only if this one would do the very same. Anything
else is taken out of the record, and its files are deleted, before any work begins.
"""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._base.atomic import IfExists, write_all
from ._checksums import Contents, checksum_of, is_unchanged
from ._events import Reporter, listed
from ._folders import RECORD, SUMMARY
from ._inputs import Input
from ._outputs import Outputs, endings_of
from ._record import Entry, RunRecord, Truth
from ._settings import Settings

_SAVING_SHARE = 0.02  # of the time, at most, goes on saving the record along the way


class Ledger:
    """This run's record, which goes on from the folder's if the run is resumed."""

    def __init__(self, settings: Settings, report: Reporter) -> None:
        """Raise if the folder's record is of other settings. Nothing is changed yet."""
        self._settings, self._report = settings, report
        self._folder, self._file = settings.output, settings.output / RECORD
        self._contents, self._next_saving = Contents(), 0.0
        self.record = RunRecord(_described(settings.decisive), self._folder)
        self.record.header["replacing"] = settings.force
        self.resumed = settings.resume and self._file.exists()
        self.changed = self.resumed
        self._same_weights = True
        if self.resumed:
            self._take_over()
        header = self.record.header
        #: The files and folders that earlier runs were given, whether or not they
        #: exist.
        self.given = [
            Path(os.path.normpath(self._folder.resolve() / x)) for x in header["inputs"]
        ]
        every = *header["inputs"], *map(self._relative, settings.inputs)
        header["inputs"] = list(dict.fromkeys(every))

    @property
    def if_exists(self) -> IfExists:
        """What to do about those of an input's outputs that exist."""
        if self.record.header["replacing"]:
            return "replace"
        return "match" if self._settings.resume else "refuse"

    @property
    def keeps_rows(self) -> bool:
        """Whether this run writes the table of materials."""
        return bool(self._settings.summary and self._settings.materials)

    @property
    def keeps_record(self) -> bool:
        return bool(self._settings.resume or self.keeps_rows)

    def prune(self, inputs: list[Input]) -> dict[Input, list[Path]]:
        """Drop what no longer holds. Return what is done, with its files."""
        entries = {entry.image: entry for entry in self.record.entries}
        valid, done = dict[str, Entry](), {}
        for own in inputs:
            if (entry := entries.get(own.title)) and not own.error:
                with own.attempting():
                    if self._holds(entry, own):
                        valid[own.title] = entry
                        entry.path = self._relative(own.source.path)
                        if self._is_complete(entry, own):
                            own.warnings += entry.warnings
                            done[own] = [self._folder / x for x in entry.files]
        stale = [entry for title, entry in entries.items() if title not in valid]
        titles = {own.title for own in inputs}
        if gone := [x.image for x in stale if x.image not in titles]:
            text = f"No input is called {listed(gone)} now. Those results are dropped."
            self._report("notice", text)
        if old := [x for x in stale if x.image in titles and self._is_old(x)]:
            names, release = listed([x.image for x in old]), str(old[0].release)[:40]
            build = "another build of " * (release == self.record.header["release"])
            text = f"Measuring {names} again, since {build}release {release} did so."
            self._report("notice", text)
        for entry in stale:
            self._delete_files(entry, measured_again=entry.image in titles)
        self.record.keep(valid)
        return done

    def begin(self, own: Input) -> tuple[Entry, str | None]:
        """Return an input's entry and its mask's checksum, before either is read."""
        path = own.source.path
        entry = Entry(own.title, self._relative(path), *self._contents.of(path))
        entry.asked = self._asked()
        return entry, checksum_of(own.truth) if own.truth else None

    def add(
        self, own: Input, begun: tuple[Entry, str | None], outputs: Outputs
    ) -> None:
        """Record an input. Now and then save the record, in case the run is killed."""
        (entry, mask), results = begun, outputs.results
        if earlier := self.record.entry_of(own.title):  # it lacked only some results
            entry.files = dict(earlier.files)
        entry.files |= {
            x.relative_to(self._folder).as_posix(): sha
            for x, sha in outputs.written.items()
        }
        entry.error = outputs.error and own.for_others(outputs.error, self._folder)
        entry.warnings = [own.for_others(x, self._folder) for x in own.warnings]
        if results is None:
            self.record.add(entry, (), None)
        else:
            entry.doubt, entry.doubtful_frame = results.doubt, results.doubtful_frame
            entry.dropped = dict(results.dropped)
            objects = results.rows(of_objects=True)
            self.record.add(entry, results.rows(), outputs.card, objects)
            if mask is not None:
                self.record.truths[own.title] = Truth(mask, results.overlap)
        self.changed = True
        if self.keeps_record and (start := time.monotonic()) >= self._next_saving:
            with suppress(OSError):  # the last saving will say so
                write_all({self._file: self.record.write}, "replace")
            self._next_saving = start + (time.monotonic() - start) / _SAVING_SHARE

    def save(self, finished: bool) -> None:
        """Write the record. Labels alone need none, unless the run was cut short."""
        if finished:
            self.record.header["replacing"] = False
        # The record of a table that is left as it is must stay too.
        free = not (self._folder / SUMMARY).exists()
        wanted = self.keeps_record or (free and (self._file.exists() or not finished))
        if wanted and (self.changed or not finished):
            write_all({self._file: self.record.write}, "replace")

    def left_out(self, inputs: list[Input]) -> list[str]:
        """Return the pictures of an earlier run that this one's table will not have."""
        with suppress(OSError, ValueError):
            earlier = RunRecord.read(self._file).entries
            titles = {x.image for x in earlier if "rows" in x.asked}
            return sorted(titles - {x.title for x in inputs})
        return []

    def _take_over(self) -> None:
        with self._report.needing(self._file):
            earlier = RunRecord.read(self._file)
            if differences := earlier.differences(self.record):
                changes = "; ".join(
                    _change(x, *pair) for x, pair in differences.items()
                )
                raise ValueError(
                    f"That run cannot be resumed, since {changes}. Pass what it had, "
                    "or start anew with `force` or in another `output` folder."
                )
        self._same_weights = earlier.header["weights"] == self.record.header["weights"]
        kept = {x: earlier.header[x] for x in ("replacing", "inputs", "written")}
        earlier.header = self.record.header | kept
        self.record, asked = earlier, {x for own in earlier.entries for x in own.asked}
        self._settings.summary |= "rows" in asked
        self._settings.report |= "card" in asked

    def _is_old(self, entry: Entry) -> bool:
        return entry.release != self.record.header["release"] or not self._same_weights

    def _holds(self, entry: Entry, own: Input) -> bool:
        """Whether measuring an input again would give what its entry has."""
        if entry.error or self._is_old(entry):
            return False
        return (entry.sha256, entry.beside) == self._contents.of(own.source.path)

    def _is_complete(self, entry: Entry, own: Input) -> bool:
        """Whether an entry has all that is now asked of it."""
        files = () if self._settings.only_table else entry.files
        if not all((self._folder / x).exists() for x in files):
            return False
        if self._settings.truth:
            truth = self.record.truths.get(entry.image)
            if (truth and truth.sha256) != (own.truth and checksum_of(own.truth)):
                return False
        return set(self._asked()) <= set(entry.asked)

    def _delete_files(self, entry: Entry, measured_again: bool) -> None:
        """Delete an entry's outputs, but none that the user may have changed since."""
        for name, checksum in entry.files.items():
            path = self._folder / name
            # Versions 1 and 2 have no checksums, so those make way only for new files.
            if is_unchanged(path, checksum) or (checksum is None and measured_again):
                path.unlink(missing_ok=True)
                for folder in Path(name).parents[:-1]:
                    with suppress(OSError):  # unless it is empty
                        (self._folder / folder).rmdir()
            elif path.exists() and not measured_again:
                self._report(
                    "notice", f"{path} is kept, since it may have been edited."
                )

    def _asked(self) -> list[str]:
        kept = {"rows": self.keeps_rows, "card": self._settings.report}
        return [*endings_of(self._settings), *(name for name in kept if kept[name])]

    def _relative(self, path: Path) -> str:
        """Return the way to a path from the folder, even if that is a link."""
        with suppress(ValueError):  # there is no way from one drive to another
            path = Path(os.path.relpath(path, self._folder.resolve()))
        return path.as_posix()


def _described(arguments: dict[str, Any]) -> dict[str, Any]:
    """Return them as the record has them: named as flags, and with files' checksums."""

    def described(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(described, value))
        if isinstance(value, Path):
            return {"file": value.name, "sha256": checksum_of(value)}
        return value.item() if hasattr(value, "item") else value  # NumPy's numbers

    arguments = dict(arguments)
    if "bands" in arguments:
        arguments["bands"] = [band + 1 for band in arguments["bands"]]
    if "ground" in arguments:
        arguments["ground"] = sorted(set(arguments["ground"]))
    return {name.replace("_", "-"): described(x) for name, x in arguments.items()}


def _change(name: str, then: Any, now: Any) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(map(shown, value))
        if isinstance(value, dict):
            return f"{value.get('file')} (SHA-256 {str(value.get('sha256'))[:8]})"
        return (
            "not given" if value is None else "given" if value is True else str(value)
        )

    return f"`{name.replace('-', '_')}` was {shown(then)}, and is now {shown(now)}"
