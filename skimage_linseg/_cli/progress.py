"""What a run has done so far, and what an earlier one did that it can go on from."""

import os
import time
from argparse import Namespace
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from .._atomic import IfExists, write_all
from .._materials.archive import other_release
from ..io._record import Entry, RunRecord, Truth, checksum_of
from .arguments import PIECES
from .console import Console
from .folders import RECORD, SUMMARY, names_of
from .outputs import Outputs, endings_of
from .truth import find_masks

_SAVING_SHARE = 0.02  # of the time, at most, goes on saving the record along the way


class Progress:
    """The run's record, each input's name in it, and any true masks."""

    def __init__(
        self, settings: Namespace, console: Console, paths: list[Path]
    ) -> None:
        self._settings, self._console = settings, console
        self._folder, self._file = settings.output, settings.output / RECORD
        self._checksum = cache(
            lambda path: "" if settings.demo else checksum_of(path)["sha256"]
        )
        self.record = RunRecord(_described(settings.decisive), self._folder)
        self.record.header["replacing"] = settings.force
        self.resumed = settings.resume and self._file.exists()
        if self.resumed:
            self._take_over()
        self._earlier = self._match(paths)
        # An earlier picture of the same name, from another folder, keeps its outputs.
        matched = {entry.image for entry in self._earlier.values()}
        others = [self._path(x) for x in self.record.entries if x.image not in matched]
        self.names = names_of([*paths, *others])
        self.names |= {path: Path(x.image) for path, x in self._earlier.items()}
        self.order = [self.names[path].as_posix() for path in paths]
        self.masks: dict[Path, Path] = {}
        if settings.truth and paths:
            self.masks = find_masks(settings.truth, {x: self.names[x] for x in paths})
        self.added, self._next_saving = 0, 0.0

    def if_exists(self, path: Path) -> IfExists:
        """What to do about those of an input's outputs that exist."""
        if (entry := self._earlier.get(path)) is not None:
            stale = entry.error or entry.sha256 != self._checksum(path)
            return "replace" if stale else "match"
        if self.record.header["replacing"]:
            return "replace"
        return "match" if self._settings.resume else "refuse"

    def files_done(self, path: Path) -> list[Path] | None:
        """Return an input's outputs, if an earlier run left all that is asked of it."""
        entry = self._earlier.get(path)
        if entry is None or self.if_exists(path) == "replace":
            return None
        files = [self._folder / x for x in entry.files if not self._settings.only_table]
        done = set(self._asked()) <= set(entry.asked) and all(x.exists() for x in files)
        if self._settings.truth:
            truth, mask = self.record.truths.get(entry.image), self.masks.get(path)
            done &= (truth and truth.sha256) == (mask and self._checksum(mask))
        return files if done else None

    def add(self, path: Path, outputs: Outputs, files: list[Path]) -> None:
        """Record an input. Now and then save the record, in case the run is killed."""
        name, results = self.names[path].as_posix(), outputs.results
        entry = Entry(name, self._relative(path), self._checksum(path), self._asked())
        entry.files, entry.error = list(map(self._relative, files)), outputs.error
        rows, card, objects = None, None, None
        if results is not None:
            entry.doubt, entry.doubtful_frame = results.doubt, results.doubtful_frame
            rows = results.rows() if self._settings.summary else None
            card = results.card.html() if results.card else None
            objects = results.rows(of_objects=True) if self._settings.objects else None
        self.record.add(entry, rows or (), card, objects or ())
        if results is not None and path in self.masks:
            checksum = self._checksum(self.masks[path])
            self.record.truths[name] = Truth(checksum, results.overlap)
        self.added += 1
        if self.keeps_record and (start := time.monotonic()) >= self._next_saving:
            with suppress(OSError):  # the last saving will say so
                write_all({self._file: self.record.write}, "replace")
            self._next_saving = start + (time.monotonic() - start) / _SAVING_SHARE

    def add_unfinished(self, path: Path, outputs: Outputs) -> None:
        """Keep the rows of a sequence that was interrupted, unless it has better."""
        results = outputs.results
        if results and results.doubtful_frame is not None and path not in self._earlier:
            outputs.error = f"The run was interrupted after {results.frames:,} frames."
            self.add(path, outputs, [])

    def save(self, finished: bool) -> None:
        """Write the record. Labels alone need none, unless the run was cut short."""
        self.record.move_to_end(self.order)
        if finished:
            self.record.header["replacing"] = False
        # The record of a table that is left as it is must stay too.
        free = not (self._folder / SUMMARY).exists()
        wanted = self.keeps_record or (free and (self._file.exists() or not finished))
        if wanted and (self.added or self.resumed):
            with self._console.attempting(self._file):
                write_all({self._file: self.record.write}, "replace")

    def left_out(self) -> list[str]:
        """Return the images of an earlier run that this one's table will not have."""
        with suppress(OSError, ValueError):
            earlier = RunRecord.read(self._file).entries
            return sorted(
                {x.image for x in earlier if "rows" in x.asked} - {*self.order}
            )
        return []

    @property
    def keeps_rows(self) -> bool:
        """Whether this run writes the table of materials."""
        return bool(self._settings.summary and self._settings.materials)

    @property
    def keeps_record(self) -> bool:
        return bool(self._settings.resume or self.keeps_rows)

    def _take_over(self) -> None:
        """Go on from the folder's record, or raise if it is of other settings."""
        with self._console.needing(self._file):
            earlier = RunRecord.read(self._file)
            if differences := earlier.differences(self.record):
                listed = "; ".join(_change(x, *pair) for x, pair in differences.items())
                raise ValueError(
                    f"That run cannot be resumed, since {listed}. Pass what it had, or "
                    "start anew with --force or in another --output folder."
                )
        if maker := other_release(earlier.header):
            self._console.insist(
                f"{self._file}: That run was made by {maker}. New results may not be "
                "comparable with its own. --force would measure all alike."
            )
        earlier.header = self.record.header | {"replacing": earlier.header["replacing"]}
        self.record, asked = earlier, {x for own in earlier.entries for x in own.asked}
        self._settings.summary |= "rows" in asked
        self._settings.report |= "card" in asked

    def _match(self, paths: list[Path]) -> dict[Path, Entry]:
        """Find each input's entry: by its path, or if it has moved, by its content."""
        unclaimed = {entry.path: entry for entry in self.record.entries}
        found = {x: unclaimed.pop(self._relative(x), None) for x in paths}
        moved = {(Path(x.path).name, x.sha256): x for x in unclaimed.values()}
        names = {name for name, _ in moved}
        for path in paths:
            if found[path] is None and path.name in names:
                with suppress(OSError):
                    found[path] = moved.pop((path.name, self._checksum(path)), None)
        return {path: entry for path, entry in found.items() if entry is not None}

    def _asked(self) -> list[str]:
        settings = self._settings
        kept = {"rows": self.keeps_rows, "card": settings.report}
        return [*endings_of(settings), *(name for name in kept if kept[name])]

    def _relative(self, path: Path) -> str:
        with suppress(ValueError):  # there is no way from one drive to another
            path = Path(os.path.relpath(path, self._folder))
        return path.as_posix()

    def _path(self, entry: Entry) -> Path:
        return Path(os.path.abspath(self._folder / entry.path))


def _described(flags: dict[str, Any]) -> dict[str, Any]:
    """Return the flags as the record has them, with a checksum for each file."""

    def described(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(described, value))
        return checksum_of(value) if isinstance(value, Path) else value

    flags = dict(flags)
    if flags.get("zones", PIECES) != PIECES:
        flags["zones"] = Path(flags["zones"])
    if "bands" in flags:
        flags["bands"] = [band + 1 for band in flags["bands"]]
    if "ground" in flags:
        flags["ground"] = sorted(set(flags["ground"]))
    return {name.replace("_", "-"): described(x) for name, x in flags.items()}


def _change(name: str, then: Any, now: Any) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(map(shown, value))
        if isinstance(value, dict):
            return f"{value.get('file')} (SHA-256 {str(value.get('sha256'))[:8]})"
        return (
            "not given" if value is None else "given" if value is True else str(value)
        )

    return f"--{name} was {shown(then)}, and is now {shown(now)}"
