"""A batch of materials as a whole: what all its files share, and what it ends with."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._io.photo import Frame, Photo, Sequence
from .._io.writing import Writer
from .._measuring.classes import as_hex
from .._measuring.table import Table
from .._measuring.units import Units
from .._measuring.zones import read_zones
from .arguments import PIECES
from .console import Console
from .folders import PAGE, SUMMARY
from .materials import Materials
from .measured import Measured
from .page import Page
from .record import Record
from .targets import Targets

_NAMED = 5  # of the most doubtful pictures


class Measuring:
    def __init__(
        self,
        settings: Namespace,
        console: Console,
        targets: Targets,
        first: Path | None,
        read: Callable[[Path], Photo],
    ) -> None:
        self._settings, self._console, self._targets = settings, console, targets
        self._table, self._page = Table(), Page()
        self._doubts: list[tuple[float, str]] = []
        self._writers: dict[Path, Writer] = {}
        if settings.summary:
            self._writers[Path(SUMMARY)] = self._table.write
        if settings.report:
            self._writers[Path(PAGE)] = self._page.write
        for name in self._writers:
            targets.claim(name)
        self._zones = None
        if settings.zones not in (None, PIECES):
            with console.needing(path := Path(settings.zones)):
                self._zones = read_zones(path, settings.tiled)
        self._materials = Materials(settings, first, read, console.needing)
        self._introduce()
        self._materials.learn()

    def outputs(
        self, name: str, first: Frame, rest: Sequence | None, units: Units | None
    ) -> Measured:
        settings = self._settings
        record = Record(name, settings, self._keep)
        return Measured(
            first, rest, settings, units, self._materials, self._zones, record
        )

    def finish(self) -> None:
        console = self._console
        for path, reason in console.failed.items():
            self._page.note_failure(str(path), reason)
        if self._table and self._writers:
            with console.attempting(self._settings.output / SUMMARY):
                console.say(f"Areas -> {self._targets.write(self._writers)}")
        ranked = sorted(self._doubts, key=lambda pair: -pair[0])
        ranked = ranked[: min(_NAMED, -(-len(ranked) // 2))]
        if ranked:
            titles = (f"{title} ({doubt:.3f})" for doubt, title in ranked)
            console.say(f"Most doubtful, to check first: {', '.join(titles)}")

    def _keep(self, record: Record) -> None:
        if record.card is not None:
            self._page.add(record.card)
        self._table.add(record.table)
        self._doubts += filter(None, [record.worst])

    def _introduce(self) -> None:
        classes = self._materials.classes
        for number in classes.numbers:
            words: list[Any] = [classes.names.get(number)]
            if number in classes.paints:
                words.append(f"the strokes in {as_hex(classes.paints[number])}")
            elif self._settings.zero_is_class and (number == 1 or not words[0]):
                words.append(
                    f"marked {number - 1}" if number > 1 else "what is unmarked"
                )
            if any(words):
                self._console.say(f"Label {number} is {', '.join(filter(None, words))}")
