"""What the command says, from any thread, about any file name."""

import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .._measuring.text import printable

_DECODERS = "PIL|tifffile|imagecodecs|rasterio|zarr"
_AS_FLAGS = {"alpha=False": "--no-alpha", "alpha=True": "--alpha"}


class Console:
    def __init__(self, quiet: bool) -> None:
        self.failed: dict[Path, str] = {}
        #: Held while printing, and while a decoder has the terminal switched off.
        self.terminal = threading.RLock()
        self._quiet, self._local = quiet, threading.local()

    def say(self, text: str, stream: Any = None) -> None:
        if not self._quiet:
            self._print(text, stream or sys.stdout)

    def complain(self, path: Path | None, error: Exception) -> str:
        reason = getattr(error, "strerror", None) or str(error)
        if isinstance(error, MemoryError):
            reason = "Out of memory. Save the image as a TIFF, and pass --tiled."
        where = "" if path is None else f"{path}: "
        reason = " ".join(reason.split())
        self._print(f"skimage-linseg: {where}{reason}", sys.stderr)
        return reason

    def progress(self, total: int | None, unit: str = "image") -> Any:
        """Return a bar, which is drawn only on a terminal."""
        hidden = self._quiet or total in (0, 1) or None
        return tqdm(total=total, unit=unit, disable=hidden, leave=None)

    @contextmanager
    def gathering_warnings(self) -> Iterator[None]:
        """Within this, a warning goes to the file that its thread is working on."""

        def keep(message: Any, *_: Any) -> None:
            getattr(self._local, "warnings", {})[str(message)] = None

        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.filterwarnings("ignore", module=_DECODERS)
            warnings.showwarning = keep  # type: ignore[assignment]
            yield

    @contextmanager
    def about(self, path: Path) -> Iterator[None]:
        self._local.warnings = caught = dict[str, None]()
        yield
        for message in caught:
            for argument, flag in _AS_FLAGS.items():
                message = message.replace(argument, flag)
            self.say(f"{path}: {message}", sys.stderr)

    @contextmanager
    def attempting(self, path: Path) -> Iterator[None]:
        """Report what goes wrong with a file in one line, and go on."""
        try:
            with self.about(path):
                yield
        except (MemoryError, OSError, TypeError, ValueError) as error:
            self.failed[path] = self.complain(path, error)

    @contextmanager
    def needing(self, path: Path) -> Iterator[None]:
        """Name a file that the whole batch needs, in its warnings and errors."""
        try:
            with self.about(path):
                yield
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path}: {error}") from None

    def _print(self, text: str, stream: Any) -> None:
        """Print above the progress bar, whatever the terminal can encode."""
        encoding = stream.encoding or "utf-8"
        text = printable(text).encode(encoding, "backslashreplace").decode(encoding)
        with self.terminal:
            tqdm.write(text, stream)
