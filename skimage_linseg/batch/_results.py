"""What is kept of one file's frames, for a batch's table and its report."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import SpooledTemporaryFile

from ..io._files.photo import Frame
from ..io._report import Card
from ..measure._columns import Row
from ..measure._tally import Tally
from ..measure._truth import Overlap

_IN_MEMORY = 2**16  # bytes


class Results:
    """The rows and the card of one file. It takes no more memory for more frames."""

    def __init__(self, about: Row, card: Card | None, folder: Path) -> None:
        """Each row begins with `about`. They wait in a nameless file in `folder`."""
        self._about, self.card = about, card
        self._rows = SpooledTemporaryFile(_IN_MEMORY, "w+", dir=str(folder))  # noqa: SIM115
        self.frames = 0
        #: How many things of each kind were too small, in all the frames.
        self.dropped = Counter[str]()
        #: The highest mean doubt of a frame, and that frame's number.
        self.doubt: float | None = None
        self.doubtful_frame: int | None = None
        #: Of the first frame with a true mask, if it has one and is no example.
        self.overlap: Overlap | None = None

    def __del__(self) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._rows.close()

    def add(self, frame: Frame, tally: Tally) -> None:
        """Note the measurements of a still, or of the next frame."""
        about = dict(self._about)
        if frame.number is not None:
            about["frame"] = frame.number
        if frame.seconds is not None:
            about["seconds"] = float(frame.seconds)
        if self.card is not None:
            self.card.add(frame, tally)
        tables = tally.rows(), () if tally.objects is None else tally.objects.rows()
        # In one piece, so that an interruption leaves whole frames.
        self._rows.write(
            f"{json.dumps([[about | x for x in own] for own in tables])}\n"
        )
        self.frames += 1
        self.dropped.update(tally.dropped)
        if tally.doubt is not None and (self.doubt is None or tally.doubt > self.doubt):
            self.doubt, self.doubtful_frame = tally.doubt, frame.number

    def rows(self, of_objects: bool = False) -> Iterator[Row]:
        """Yield the rows of the table of materials, or of that of objects."""
        self._rows.seek(0)
        for line in self._rows:
            yield from json.loads(line)[of_objects]
