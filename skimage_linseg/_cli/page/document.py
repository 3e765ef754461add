"""The page as a whole. Its cards wait in a file, to be put in order at the end."""

from importlib import resources
from tempfile import SpooledTemporaryFile
from typing import BinaryIO

from ... import __version__
from .cards import Card
from .markup import text

_IN_MEMORY = 2**20  # bytes
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Materials</title><style>{style}</style>
<header><h1>Materials in {count}</h1>
<p>{order}Point at a picture to see it without its tints.
Measured with skimage-linseg {version}.</p>{failures}</header><main>
"""


class Page:
    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._cards: list[tuple[float, int, int]] = []
        self._failures: list[str] = []

    def __del__(self) -> None:
        self._file.close()

    def add(self, card: Card) -> None:
        start = self._file.tell()
        self._cards.append((-card.doubt, start, self._file.write(card.html().encode())))

    def note_failure(self, name: str, reason: str) -> None:
        self._failures.append(f"<li><b>{text(name)}</b>: {text(reason)}")

    def write(self, file: BinaryIO) -> None:
        count, ranked = len(self._cards), any(doubt for doubt, *_ in self._cards)
        failures = "".join(self._failures)
        head = _HEAD.format(
            style=(resources.files(__package__) / "style.css").read_text("utf-8"),
            count=f"{count:,} file{'s' * (count != 1)}",
            order="The most doubtful come first. " * ranked,
            version=__version__,
            failures=failures and f"<p>Not measured in full:</p><ul>{failures}</ul>",
        )
        file.write(head.encode())
        for _, start, length in sorted(self._cards):
            self._file.seek(start)
            file.write(self._file.read(length) + b"\n")
        file.write(b"</main></html>\n")
