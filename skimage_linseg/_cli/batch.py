"""Work through the files. One that fails does not stop the others."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skimage import data
from tqdm import tqdm

from .._api.options import Options
from .._compile import on_first_compilation
from .._io.photo import Photo
from .._io.reading import check_file, read_photo
from .._io.writing import write_all
from .._threads import check_workers
from .arguments import OPTIONS
from .folders import scan
from .outputs import Outputs

_FAILED, _WRONG_USE = 1, 2
_DEMO = Path("coffee")


def run(settings: Namespace) -> int:
    """Segment everything that was named, and return the exit status."""
    batch = _Batch(settings)
    try:
        batch.prepare()
    except (OSError, TypeError, ValueError) as error:
        _complain(getattr(error, "filename", None), error)
        return _WRONG_USE
    notice = "Compiling, for this first run only. It takes a few seconds."
    with on_first_compilation(lambda: batch.say(notice, sys.stderr)):
        quiet = settings.quiet or len(batch.paths) < 2
        for path in tqdm(batch.paths, unit="image", disable=quiet):
            if path not in batch.refused:
                with batch.attempting(path):
                    batch.process(path)
    return _FAILED if batch.failed else 0


class _Batch:
    def __init__(self, settings: Namespace) -> None:
        self.settings = settings
        self.paths: list[Path] = [_DEMO] if settings.demo else []
        self.refused: set[Path] = set()
        self.failed = False
        self._mask: NDArray[Any] | None = None
        self._inputs: set[tuple[int, int] | None] = set()
        self._written: set[tuple[int, int] | None] = set()

    def say(self, text: str, stream: Any = None) -> None:
        if not self.settings.quiet:
            _print(text, stream or sys.stdout)

    @contextmanager
    def attempting(self, path: Path) -> Iterator[None]:
        """Report what goes wrong with a file in one line, and go on."""
        try:
            with self._reporting_warnings(f"{path}: "):
                yield
        except (MemoryError, OSError, TypeError, ValueError) as error:
            self.failed = True
            self.refused.add(path)
            _complain(path, error)

    @contextmanager
    def _reporting_warnings(self, prefix: str) -> Iterator[None]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
        for message in dict.fromkeys(str(warning.message) for warning in caught):
            message = message.replace("alpha=False", "--no-alpha")
            self.say(prefix + message.replace("alpha=True", "--alpha"), sys.stderr)

    def prepare(self) -> None:
        """Check the flags and the files, before anything is compiled."""
        settings = self.settings
        options = {name: getattr(settings, name) for name in OPTIONS}
        check_workers(options.pop("workers"))
        del options["exact"]
        with warnings.catch_warnings(action="ignore"):  # each file will give them
            Options.checked(**options)
        if settings.mask is not None:
            self._mask = _read_mask(settings.mask)
        for path in settings.inputs:
            with self.attempting(path):
                images, notes = scan(path) if path.is_dir() else ([path], [])
                self.paths += images
                for note in notes:
                    self.say(f"{path}: {note}", sys.stderr)
        self.paths = list({os.path.abspath(path): path for path in self.paths}.values())
        for path in [] if settings.demo else self.paths:
            with self.attempting(path):
                check_file(path)
        named = [*self.paths, settings.mask]
        self._inputs = {_identity(path) for path in named if path is not None}
        settings.output.mkdir(parents=True, exist_ok=True)

    def process(self, path: Path) -> None:
        outputs = Outputs(self._read(path), self.settings)
        targets = {ending: self._target(path, ending) for ending in outputs.endings}
        writers = {
            targets[ending]: write for ending, write in outputs.writers().items()
        }
        write_all(writers, replace=self.settings.force)
        self._written.update(map(_identity, targets.values()))
        names = ", ".join(map(str, targets.values()))
        self.say(f"{path}: {outputs.segments} segments -> {names}")

    def _read(self, path: Path) -> Photo:
        settings = self.settings
        photo = (
            Photo(data.coffee()) if settings.demo else read_photo(path, settings.tiled)
        )
        if settings.alpha is not None and photo.pixels.shape[2:] == (4,):
            photo = photo._replace(alpha=settings.alpha)
        if self._mask is None:
            return photo
        if self._mask.shape != photo.pixels.shape[:2]:
            raise ValueError(
                f"The mask has shape {self._mask.shape}, but must have the image's "
                f"rows and columns, {photo.pixels.shape[:2]}."
            )
        return photo._replace(
            mask=self._mask if photo.mask is None else photo.mask & self._mask
        )

    def _target(self, path: Path, ending: str) -> Path:
        target = self.settings.output / f"{path.stem}.{ending}"
        if os.path.lexists(target):
            identity = _identity(target)
            if identity is not None and identity in self._inputs:
                raise ValueError(
                    f"{target} is an input. Choose another --output folder."
                )
            if identity in self._written:
                raise ValueError(
                    f"{target} was just written for another image of that name. "
                    "Rename one, or run them with different --output folders."
                )
            if not self.settings.force:
                raise ValueError(f"{target} exists. Pass --force to replace it.")
        return target


def _read_mask(path: Path) -> NDArray[np.bool_]:
    try:
        photo = read_photo(path)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    lit = np.atleast_3d(photo.pixels) != 0
    if lit.shape[-1] == 4 and photo.alpha is not False:
        lit = lit[..., :3] & lit[..., 3:]
    return lit.any(axis=-1) & (True if photo.mask is None else photo.mask)


def _identity(path: Path) -> tuple[int, int] | None:
    """Return what all names of one file have in common."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _complain(path: Path | None, error: Exception) -> None:
    reason = getattr(error, "strerror", None) or str(error)
    if isinstance(error, MemoryError):
        reason = "Out of memory. Save the image as a TIFF, and pass --tiled."
    where = "" if path is None else f"{path}: "
    _print(f"skimage-linseg: {where}{' '.join(reason.split())}", sys.stderr)


def _print(text: str, stream: Any) -> None:
    """Print above the progress bar, whatever the terminal can encode."""
    encoding = stream.encoding or "utf-8"
    tqdm.write(text.encode(encoding, "backslashreplace").decode(encoding), stream)
