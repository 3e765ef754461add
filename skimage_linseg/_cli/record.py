"""What is kept of one file, for the batch's table and its report."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from .._io.photo import Frame
from .._measuring.table import Table
from .._measuring.tally import Tally
from .page import Card


class Record:
    """It takes no more memory for more frames."""

    def __init__(
        self, name: str, settings: Namespace, keep: Callable[["Record"], None]
    ) -> None:
        self.name, self.table, self._keep = name, Table(), keep
        self.card = Card(name, settings.white_level) if settings.report else None
        #: The highest doubt of a frame, and its title.
        self.worst: tuple[float, str] | None = None

    def add(self, frame: Frame, labels: Any, tally: Tally) -> None:
        about: dict[str, Any] = {"image": self.name}
        if frame.number is not None:
            about["frame"] = frame.number
        if frame.seconds is not None:
            about["seconds"] = round(float(frame.seconds), 6)
        self.table.add(about | row for row in tally.rows())
        if tally.doubt is not None and (not self.worst or tally.doubt > self.worst[0]):
            place = "" if frame.number is None else f", frame {frame.number}"
            self.worst = tally.doubt, f"{self.name}{place}"
        if self.card is not None:
            self.card.add(frame, labels, tally)

    def hand_in(self) -> None:
        self._keep(self)
