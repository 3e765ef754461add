"""One file's part of the page."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, NamedTuple

from ...measure._columns import Row
from ...measure._tally import Doubt, Tally
from .._files.photo import Frame
from .chart import Chart
from .markup import number, swatch, text, unit_name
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
                self._chart.add(time, [_area(tally, row) for row in tally.totals()])

    def html(self) -> str:
        title = f"<h2>{text(self._name)}</h2>"
        if "First" not in self._shots:
            figure = self._figure(*self._shots["Most doubtful"])
            return f"<article>{title}{figure}</article>"
        frame, tally = self._shots["First"]
        chart = self._chart.svg(tally.classes, _unit(tally), frame.seconds is not None)
        figures = (
            f"<section><h3>{name}: frame {shot.frame.number}</h3>"
            f"{self._figure(*shot)}</section>"
            for name, shot in self._shots.items()
        )
        return f'<article class="sequence">{title}{chart}{"".join(figures)}</article>'

    def _figure(self, frame: Frame, tally: Tally) -> str:
        parts = [thumbnail(frame.photo, tally, self._white_level)]
        parts.append(_table(tally, tally.totals()))
        if tally.zones is not None:
            count = len(tally.zones.names)
            parts.append(
                f"<details><summary>{count:,} zone{'s' * (count != 1)}</summary>"
                f"{_table(tally, tally.rows())}</details>"
            )
        return "".join(parts)


def _unit(tally: Tally) -> str:
    return unit_name(tally.units.name if tally.units else "", 2)


def _area(tally: Tally, row: Row) -> Any:
    """It is None in a picture that has no scale, where the others have."""
    return row["area" if tally.units is None else tally.units.column]


def _table(tally: Tally, rows: Iterable[Row]) -> str:
    classes, lines, rows = tally.classes, [], iter(rows)
    for row in islice(rows, _MOST_ROWS):
        zone = f"{text(row['zone'])}: " if row.get("zone") else ""
        name = swatch(classes.tints[row["label"]]) + text(classes.title(row["label"]))
        percent = "" if row["percent"] is None else f"{row['percent']:.2f}"
        lines.append(
            f"<tr><td>{zone}{name}<td>{number(_area(tally, row))}<td>{percent}"
        )
        if tally.objects is not None:
            lines.append(
                f"<td>{'' if row['count'] is None else format(row['count'], ',')}"
            )
        if tally.has_doubt:
            points = row["percent_doubt"]
            lines.append("<td>" if points is None else f"<td>± {points:.2f}")
    if next(rows, None):
        lines.append('<tr><td colspan="3">The rest is in materials.csv')
    head = f"<tr><th>Class<th>{_unit(tally)}<th>%"
    head += "<th>Count" * (tally.objects is not None) + "<th>Doubt" * tally.has_doubt
    return f"<table>{head}{''.join(lines)}</table>"
