"""Work through the files. One that fails does not stop the others."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from .. import _memory
from .._compile import on_first_compilation
from .._input.forms import Picture
from .._materials.classes import Classes
from .._pipeline.options import Options
from .._threads import check_workers
from ..io._files.formats import GEO
from ..io._files.photo import Frame, Photo
from ..io._files.reading import check_file, read_photo, read_sequence
from ..io._resolution import stated_units
from ..io._zones import open_zones
from ..measure._units import Units
from .arguments import OPTIONS, PIECES, STATED
from .console import Console
from .folders import scan
from .materials import Materials, load_model
from .measured import Measured
from .outputs import Outputs
from .progress import Progress
from .signals import undisturbed
from .summary import Summary
from .targets import Targets, identity

_FAILED, _WRONG_USE = 1, 2
_DEMO = Path("coffee")
# A file that needs more of the memory than this is never held beside another.
_SHARED_MEMORY = 0.15


def run(settings: Namespace) -> int:
    """Segment everything that was named, and return the exit status."""
    console = Console(settings.quiet)
    notice = "Compiling, for this first run only. It takes a few seconds."
    announce = on_first_compilation(lambda: console.say(notice, sys.stderr))
    with console.gathering_warnings(), announce:
        try:
            batch = _Batch(settings, console)
        except (OSError, TypeError, ValueError) as error:
            console.complain(getattr(error, "filename", None), error)
            return _WRONG_USE
        batch.work()
    return _FAILED if console.failed else 0


class _Batch:
    def __init__(self, settings: Namespace, console: Console) -> None:
        """Check the flags and the files, before anything is compiled."""
        self._settings, self._console = settings, console
        options = {name: getattr(settings, name) for name in OPTIONS}
        self._overlap = check_workers(options.pop("workers")) > 1
        del options["exact"]
        with warnings.catch_warnings(action="ignore"):  # each file will give them
            Options.checked(**options)
        if settings.polygons and GEO.lacking:
            raise ValueError(f"--polygons needs an extra: {GEO.lacking}.")
        self._mask = None
        if settings.mask is not None:
            with console.needing(settings.mask):
                self._mask = _as_mask(read_photo(settings.mask).picture())
        drawn = [own for _, own in settings.example]
        drawn += [
            Path(x) for x in (settings.markers, settings.zones) if x and x != PIECES
        ]
        self._paths = [_DEMO] if settings.demo else self._find_paths(drawn)
        named = [*self._paths, *drawn, *(own for own, _ in settings.example)]
        self._progress, model = Progress(settings, console, self._paths), None
        named += [*self._progress.masks.values(), settings.mask, settings.model]
        self._targets = Targets(filter(None, named))
        if settings.model:
            with console.needing(settings.model):
                model = load_model(settings)
        size = settings.pixel_size
        self._units = None if size in (None, STATED) else Units.of_size(size)
        self._summary = Summary(settings, console, self._targets, self._progress)
        self._zones: Any = lambda _: settings.zones
        if settings.zones not in (None, PIECES):
            with console.needing(path := Path(settings.zones)):
                zones = open_zones(path, settings.tiled, settings.zone_property)
            self._zones = zones.for_map
            if zones.named_by:
                console.say(f"Zones are named by their {zones.named_by}")
        self._materials = self._fitted(model) if settings.materials else None
        settings.output.mkdir(parents=True, exist_ok=True)

    def _fitted(self, model: Any) -> Materials:
        """Fit the classifier to any examples, and save it if that is asked for."""
        settings, console = self._settings, self._console
        if_exists: Any = "replace" if settings.force else "match"
        if settings.save_model:
            self._targets.claim(settings.save_model, if_exists)
        first = next((x for x in self._paths if x not in console.failed), None)
        materials = Materials(settings, console, model, first, self._read_frames)
        materials.introduce()
        materials.fit()
        materials.cross_validate()
        if settings.save_model:
            writers = {settings.save_model: materials.model._writer()}
            console.say(f"Model -> {self._targets.write(writers, if_exists)}")
        return materials

    def work(self) -> None:
        """While this thread labels a file, another writes and reads its neighbours."""
        paths, files = self._still_to_do(), ThreadPoolExecutor(1)
        coming: Future[Outputs | None] | None = None
        writes: list[Future[None]] = []
        unfinished: tuple[Path, Outputs | None] | None = None
        finished = False
        try:
            with self._console.progress(len(paths)) as bar:
                for index, path in enumerate(paths):
                    outputs = (coming or files.submit(self._read, path)).result()
                    # The first file is alone too: compiling meddles with warnings.
                    shared = self._overlap and index > 0 and _is_small(outputs)
                    coming = None
                    if not shared:
                        wait(writes[-1:])
                    elif index + 1 < len(paths):
                        coming = files.submit(self._read, paths[index + 1])
                    unfinished = path, outputs
                    self._label(path, outputs)
                    unfinished = None
                    writes.append(files.submit(self._write, path, outputs, bar))
                    del outputs
                for write in writes:
                    write.result()
            finished = True
        finally:
            with undisturbed():
                if coming is not None:
                    coming.cancel()
                files.shutdown()
                if unfinished and unfinished[1]:
                    unfinished[1].close()
                    self._progress.add_unfinished(unfinished[0], unfinished[1])
                classes = self._materials.classes if self._materials else Classes()
                self._summary.write(classes, finished)

    def _still_to_do(self) -> list[Path]:
        paths = []
        for path in self._paths:
            files = None
            if path not in self._console.failed:
                with self._console.attempting(path):
                    files = self._progress.files_done(path)
            self._targets.protect(files or ())
            paths += [path] * (files is None)
        if skipped := len(self._paths) - len(paths):
            self._console.say(
                f"Skipped {skipped:,} of {len(self._paths):,}: done before"
            )
        return paths

    def _find_paths(self, drawn: list[Path]) -> list[Path]:
        console, paths, skipped = self._console, [], set(map(identity, drawn))
        for path in self._settings.inputs:
            with console.attempting(path):
                if not path.is_dir():
                    paths.append(path)
                    continue
                images, notes = scan(path, self._settings.marked)
                paths += [x for x in images if identity(x) not in skipped - {None}]
                for note in notes:
                    console.say(f"{path}: {note}", sys.stderr)
        paths = list({os.path.abspath(path): path for path in paths}.values())
        for path in paths:
            with console.attempting(path):
                check_file(path)
        return paths

    def _read(self, path: Path) -> Outputs | None:
        if path not in self._console.failed:
            with self._console.attempting(path):
                with self._console.terminal:
                    outputs = self._open(path)
                for ending in outputs.endings:  # refuse before the work, if possible
                    target = self._target(path, ending)
                    self._targets.claim(target, self._progress.if_exists(path))
                return outputs
        return None

    def _open(self, path: Path) -> Outputs:
        settings, units, rest = self._settings, self._units, None
        if settings.pixel_size == STATED:
            units = stated_units(path)
        if settings.marked and not settings.demo:
            rest = read_sequence(path, settings.every, settings.alpha, settings.bands)
        if rest is None:
            first = Frame(self._masked(self._read_photo(path, settings.tiled)))
        else:
            rest = rest._replace(frames=self._in_turn(rest.frames, rest.length))
            first = next(rest.frames)
        if self._materials is None:
            return Outputs(first.photo, settings, units)
        name = self._progress.names[path].as_posix()
        truth = self._progress.masks.get(path)
        return Measured(
            name, first, rest, settings, units, self._materials, self._zones, truth
        )

    def _read_photo(self, path: Path, tiled: bool | None) -> Photo:
        if self._settings.demo and path is _DEMO:
            from skimage import data

            return Photo(data.coffee())
        return read_photo(path, tiled, self._settings.alpha, self._settings.bands)

    def _read_frames(self, path: Path) -> Iterator[Frame]:
        """Yield an example's frames. A still is one that has no number."""
        alpha, bands = self._settings.alpha, self._settings.bands
        sequence = None if path is _DEMO else read_sequence(path, 1, alpha, bands)
        yield from (
            sequence.frames if sequence else [Frame(self._read_photo(path, False))]
        )

    def _in_turn(self, frames: Iterator[Frame], length: int | None) -> Iterator[Frame]:
        """A decoder switches the terminal off, so it must wait for other threads."""
        yield (first := next(frames))._replace(photo=self._masked(first.photo))
        with self._console.progress(length, "frame") as bar:
            while True:
                with self._console.terminal:
                    bar.update()
                    frame = next(frames, None)
                if frame is None:
                    return
                yield frame._replace(photo=self._masked(frame.photo))

    def _masked(self, photo: Photo) -> Photo:
        if self._mask is not None and self._mask.shape != photo.pixels.shape[:2]:
            raise ValueError(
                f"The mask has shape {self._mask.shape}, but must have the image's "
                f"rows and columns, {photo.pixels.shape[:2]}."
            )
        return photo.masked(self._mask, "--mask")

    def _target(self, path: Path, ending: str) -> Path:
        name = self._progress.names[path].with_name(f"{path.stem}.{ending}")
        target: Path = self._settings.output / name
        return target

    def _label(self, path: Path, outputs: Outputs | None) -> None:
        if outputs is not None:
            with self._console.attempting(path):
                outputs.label()

    def _write(self, path: Path, outputs: Outputs | None, bar: Any) -> None:
        if outputs is not None and path not in self._console.failed:
            with self._console.attempting(path):
                writers = {
                    self._target(path, x): outputs.writer(x) for x in outputs.endings
                }
                names = self._targets.write(writers, self._progress.if_exists(path))
                self._progress.add(path, outputs, list(writers))
                self._console.say(f"{path}: {outputs.outcome}{names and ' -> '}{names}")
                if outputs.error:
                    raise ValueError(outputs.error)
        if outputs is not None:
            outputs.close()
        with self._console.terminal:
            bar.update()


def _is_small(outputs: Outputs | None) -> bool:
    if outputs is None:
        return True
    pixels = outputs.photo.pixels
    area = pixels.shape[0] * pixels.shape[1]
    needed = _memory.needed(area, pixels.size // area, 8 * pixels.dtype.itemsize)
    return not outputs.tiled and needed < _SHARED_MEMORY * _memory.available()


def _as_mask(picture: Picture) -> Any:
    return picture.pixels.any(axis=-1) & (
        True if picture.valid is None else picture.valid
    )
