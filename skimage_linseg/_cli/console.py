"""What the command says, from any thread, about any file name."""

import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..io._text import printable

_DECODERS = "PIL|tifffile|imagecodecs|rasterio|zarr"
#: The library's messages name its arguments. These patterns turn them into flags.
_AS_FLAGS = {
    "alpha=False": "--no-alpha",
    "alpha=True": "--alpha",
    r"zero_is_class=True|\(mask > 0\) \+ 1": "--zero-is-class",
    r'pixel_size="(.*?)"': r"--pixel-size \1",
    "pass pixel_size": "pass --pixel-size",
    "or reference": "or --reference",
    "ignore_value=": "--ignore-value ",
    "name_by": "--zone-property",
    r"bands=range\(1, (\d+) \+ 1\)": r"--bands 1-\1",
    "min_object": "--min-object",
    "read_frames": "--example, --markers or --model",
    "Save them as TIFF or NPY": "Use --format tiff or --format npy",
}


class Console:
    def __init__(self, quiet: bool) -> None:
        self.failed: dict[Path, str] = {}
        #: Held while printing, and while a decoder has the terminal switched off.
        self.terminal = threading.RLock()
        self._quiet, self._local = quiet, threading.local()

    def say(self, text: str, stream: Any = None) -> None:
        if not self._quiet:
            self._print(text, stream or sys.stdout)

    def insist(self, text: str) -> None:
        """Say what must be heard even with --quiet."""
        self._print(f"skimage-linseg: {text}", sys.stderr)

    def complain(self, path: Path | None, error: Exception) -> str:
        reason = getattr(error, "strerror", None) or str(error)
        if isinstance(error, MemoryError):
            reason = "Out of memory. Save the image as a TIFF, and pass --tiled."
        elif not isinstance(error, OSError | TypeError | ValueError):
            reason = (
                f"An unforeseen {type(error).__name__} ({reason}). Please report it."
            )
        where = "" if path is None else f"{path}: "
        reason = _with_flags(" ".join(reason.split()))
        self.insist(f"{where}{reason}")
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
            self.say(f"{path}: {_with_flags(message)}", sys.stderr)

    @contextmanager
    def attempting(self, path: Path) -> Iterator[None]:
        """Report what goes wrong with a file in one line, and go on."""
        try:
            with self.about(path):
                yield
        except Exception as error:  # even one that is a fault of ours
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
            try:
                tqdm.write(text, stream)
                stream.flush()
            except OSError:  # nobody is reading, as after "| head". The work goes on
                with suppress(OSError), open(os.devnull, "wb") as void:
                    os.dup2(void.fileno(), stream.fileno())


def _with_flags(message: str) -> str:
    for argument, flag in _AS_FLAGS.items():
        message = re.sub(argument, flag, message)
    return message
