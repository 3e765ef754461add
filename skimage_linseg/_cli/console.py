"""Print a run's events, whatever its files are called."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from tqdm import tqdm

from ..batch import Event
from ..io._text import printable
from .arguments import with_flags


class Console:
    """Lines for the news, and on a terminal, bars for the progress."""

    def __init__(self, quiet: bool, hidden: Path | None) -> None:
        """Paths in the `hidden` folder are printed without it."""
        self._quiet, self._hidden = quiet, hidden
        self._bars: dict[str, Any] = {}
        self.has_begun = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        for kind in list(self._bars):
            self._close(kind)

    def show(self, event: Event) -> None:
        if event.kind in ("pictures", "steps"):
            self.has_begun = True
            self._advance(event)
            return
        path = event.path
        if path is not None and path.parent == self._hidden:
            path = Path(path.name)
        where = "" if path is None else f"{path}: "
        if event.kind == "info":
            self._print(where + event.text, sys.stdout)
        else:
            start = "" if event.kind == "warning" else "skimage-linseg: "
            self._print(start + where + with_flags(event.text), sys.stderr)

    def remark(self, text: str) -> None:
        if not self._quiet:
            self._print(text, sys.stderr)

    def complain(self, error: Exception) -> None:
        """Say why the whole run failed."""
        name, reason = (
            getattr(error, "filename", None),
            getattr(error, "strerror", None),
        )
        self.show(
            Event(
                "error", " ".join((reason or str(error)).split()), name and Path(name)
            )
        )

    def _advance(self, event: Event) -> None:
        kind, bar = event.kind, self._bars.get("steps")
        if bar is not None and (kind == "pictures" or event.done < bar.n):
            self._close("steps")
        if kind not in self._bars:
            hidden = self._quiet or event.total in (0, 1) or None
            unit = "image" if kind == "pictures" else "step"
            self._bars[kind] = tqdm(
                desc=event.text,
                total=event.total,
                unit=unit,
                disable=hidden,
                leave=None,
            )
        self._bars[kind].update(event.done - self._bars[kind].n)

    def _close(self, kind: str) -> None:
        self._bars.pop(kind).close()

    def _print(self, text: str, stream: Any) -> None:
        """Print above the bars, whatever the terminal can encode."""
        encoding = stream.encoding or "utf-8"
        text = printable(text).encode(encoding, "backslashreplace").decode(encoding)
        try:
            tqdm.write(text, stream)
            stream.flush()
        except OSError:  # nobody is reading, as after "| head". The work goes on
            with suppress(OSError), open(os.devnull, "wb") as void:
                os.dup2(void.fileno(), stream.fileno())
