"""Work through the files. One that fails does not stop the others."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from .._api.options import Options
from .._compile import on_first_compilation
from .._input.forms import Picture
from .._io import limits, memory
from .._io.formats import GEO
from .._io.photo import Photo
from .._io.reading import check_file, read_photo
from .._io.writing import write_table
from .._threads import check_workers
from .arguments import OPTIONS
from .folders import SUMMARY, scan
from .outputs import Outputs
from .report import Report
from .targets import Targets, identity

_FAILED, _WRONG_USE = 1, 2
_DEMO = Path("coffee")
# A file that needs more of the memory than this is never held beside another.
_SHARED_MEMORY = 0.15


def run(settings: Namespace) -> int:
    """Segment everything that was named, and return the exit status."""
    report = Report(settings.quiet)
    notice = "Compiling, for this first run only. It takes a few seconds."
    announce = on_first_compilation(lambda: report.say(notice, sys.stderr))
    with report.gathering_warnings(), announce:
        try:
            batch = _Batch(settings, report)
        except (OSError, TypeError, ValueError) as error:
            report.complain(getattr(error, "filename", None), error)
            return _WRONG_USE
        batch.work()
    return _FAILED if report.failed else 0


class _Batch:
    def __init__(self, settings: Namespace, report: Report) -> None:
        """Check the flags and the files, before anything is compiled."""
        self._settings, self._report = settings, report
        options = {name: getattr(settings, name) for name in OPTIONS}
        self._overlap = check_workers(options.pop("workers")) > 1
        del options["exact"]
        with warnings.catch_warnings(action="ignore"):  # each file will give them
            Options.checked(**options)
        if settings.polygons and GEO.lacking:
            raise ValueError(f"--polygons needs an extra: {GEO.lacking}.")
        self._mask = None
        if settings.mask is not None:
            with self._about(settings.mask):
                self._mask = _as_mask(read_photo(settings.mask).picture())
        markers = [own for _, own in settings.example]
        markers += filter(None, [settings.markers])
        self._paths = [_DEMO] if settings.demo else self._find_paths(markers)
        named = [*self._paths, *markers, *(own for own, _ in settings.example)]
        named += filter(None, [settings.mask])
        self._targets = Targets(settings.output, named, settings.force)
        self._materials = None
        if settings.materials:
            from .materials import Materials  # SciPy is slow to import

            if settings.table:
                self._targets.claim(SUMMARY)
            self._materials = Materials(settings, self._read_example, self._about)
            for label, colour in self._materials.colours.items():
                report.say(f"Label {label} is the strokes in {colour}")
        settings.output.mkdir(parents=True, exist_ok=True)

    def work(self) -> None:
        """While this thread labels a file, another writes and reads its neighbours."""
        paths, files = self._paths, ThreadPoolExecutor(1)
        coming: Future[Outputs | None] | None = None
        writes: list[Future[None]] = []
        try:
            with self._report.progress(len(paths)) as bar:
                for index, path in enumerate(paths):
                    outputs = (coming or files.submit(self._read, path)).result()
                    # The first file is alone too: compiling meddles with warnings.
                    shared = self._overlap and index > 0 and _is_small(outputs)
                    coming = None
                    if not shared:
                        wait(writes[-1:])
                    elif index + 1 < len(paths):
                        coming = files.submit(self._read, paths[index + 1])
                    self._label(path, outputs)
                    writes.append(files.submit(self._write, path, outputs, bar))
                    del outputs
                for write in writes:
                    write.result()
        finally:
            files.shutdown(cancel_futures=True)
        if self._materials is not None and self._settings.table:
            self._write_summary(self._materials.summary())

    def _find_paths(self, markers: list[Path]) -> list[Path]:
        report, paths, skipped = self._report, [], set(map(identity, markers))
        for path in self._settings.inputs:
            with report.attempting(path):
                if not path.is_dir():
                    paths.append(path)
                    continue
                images, notes = scan(path)
                paths += [x for x in images if identity(x) not in skipped - {None}]
                for note in notes:
                    report.say(f"{path}: {note}", sys.stderr)
        paths = list({os.path.abspath(path): path for path in paths}.values())
        for path in paths:
            with report.attempting(path):
                check_file(path)
        return paths

    @contextmanager
    def _about(self, path: Path) -> Iterator[None]:
        """Name a file that the whole batch needs, in its warnings and errors."""
        try:
            with self._report.about(path):
                yield
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path}: {error}") from None

    def _read(self, path: Path) -> Outputs | None:
        if path not in self._report.failed:
            with self._report.attempting(path):
                outputs = Outputs(self._read_photo(path), self._settings)
                for ending in outputs.endings:  # refuse before the work, if possible
                    self._targets.claim(f"{path.stem}.{ending}")
                return outputs
        return None

    def _read_photo(self, path: Path) -> Photo:
        settings = self._settings
        if settings.demo:
            from skimage import data

            photo = Photo(data.coffee())
        else:
            with self._report.terminal:
                photo = read_photo(path, settings.tiled, settings.alpha)
        if self._mask is not None and self._mask.shape != photo.pixels.shape[:2]:
            raise ValueError(
                f"The mask has shape {self._mask.shape}, but must have the image's "
                f"rows and columns, {photo.pixels.shape[:2]}."
            )
        return photo.masked(self._mask)

    def _read_example(self, path: Path) -> Picture:
        return read_photo(path, alpha=self._settings.alpha).picture()

    def _label(self, path: Path, outputs: Outputs | None) -> None:
        if outputs is not None:
            with self._report.attempting(path):
                outputs.label(self._materials)

    def _write(self, path: Path, outputs: Outputs | None, bar: Any) -> None:
        if outputs is not None and path not in self._report.failed:
            with self._report.attempting(path):
                names = self._targets.write(
                    {f"{path.stem}.{x}": outputs.writer(x) for x in outputs.endings}
                )
                self._report.say(f"{path}: {outputs.outcome} -> {names}")
                if self._materials is not None:
                    self._materials.note(path, outputs.areas)
        with self._report.terminal:
            bar.update()

    def _write_summary(self, table: dict[str, list[Any]]) -> None:
        if table["image"]:
            with self._report.attempting(self._settings.output / SUMMARY):
                name = self._targets.write({SUMMARY: partial(write_table, table)})
                self._report.say(f"Areas -> {name}")


def _is_small(outputs: Outputs | None) -> bool:
    if outputs is None:
        return True
    pixels = outputs.photo.pixels
    area = pixels.shape[0] * pixels.shape[1]
    needed = limits.memory_needed(area, pixels.size // area, 8 * pixels.dtype.itemsize)
    return not outputs.tiled and needed < _SHARED_MEMORY * memory.available()


def _as_mask(picture: Picture) -> Any:
    return picture.pixels.any(axis=-1) & (
        True if picture.valid is None else picture.valid
    )
