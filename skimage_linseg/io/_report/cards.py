"""One file's part of the page."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from ...measure._tally import Doubt, Tally
from .._files.photo import Frame
from .chart import Chart
from .markup import template, unit_name
from .thumbnails import thumbnail

_MOST_ROWS = 60


class _Shot(NamedTuple):
    frame: Frame
    tally: Tally


class Card:
    """A picture with its classes and their areas.

    Of a sequence it shows the first frame, the most doubtful and the last.
    """

    def __init__(self, name: str, white_level: float | None) -> None:
        self._name, self._white_level = name, white_level
        self._shots: dict[str, _Shot] = {}
        self._chart, self.doubt = Chart(), Doubt()

    def add(self, frame: Frame, tally: Tally) -> None:
        shot, doubt = _Shot(frame, tally), Doubt.of(tally.rows())
        if frame.number is not None:
            self._shots.setdefault("First", shot)
        if "Most doubtful" not in self._shots or doubt > self.doubt:
            self._shots["Most doubtful"], self.doubt = shot, doubt
        if frame.number is not None:
            self._shots["Last"] = shot
            timed = self._shots["First"].frame.seconds is not None
            time = frame.seconds if timed else frame.number
            if time is not None and (tally.units is None or tally.units.known):
                column = "area" if tally.units is None else tally.units.column
                self._chart.add(time, [row[column] for row in tally.totals()])

    def html(self, warnings: Sequence[str]) -> str:
        """Return it, with any warnings about its picture."""
        frame, tally = next(iter(self._shots.values()))
        return str(
            template("card.html").render(
                name=self._name,
                warnings=warnings,
                is_sequence=frame.number is not None,
                chart=self._chart.plot(tally.classes, frame.seconds is not None),
                area_unit=_unit(tally),
                shots={title: self._shown(*x) for title, x in self._shots.items()},
                unit_of=_unit,
                most_rows=_MOST_ROWS,
            )
        )

    def _shown(self, frame: Frame, tally: Tally) -> dict[str, Any]:
        return {
            "number": frame.number,
            "layers": thumbnail(frame.photo, tally, self._white_level),
            "tally": tally,
            "totals": list(islice(tally.totals(), _MOST_ROWS + 1)),
            "rows": list(islice(tally.rows(), _MOST_ROWS + 1)),
        }


def _unit(tally: Tally) -> str:
    return unit_name(tally.units.name if tally.units else "", 2)
