"""Work through the pictures. One that fails does not stop the others."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base import memory
from .._base.threads import check_workers
from .._base.units import STATED_SIZE, Units
from .._materials.classes import Classes
from ..io._files.photo import Frame, Photo
from ..io._files.reading import Source
from ..io._resolution import stated_units
from ..io._zones import open_zones
from ._checksums import checksum_of, states_of
from ._events import Reporter
from ._inputs import Input, find_inputs
from ._ledger import Ledger
from ._measured import Measured
from ._outputs import Outputs
from ._settings import Settings
from ._summary import Result, Summary
from ._targets import Targets
from ._truth import find_masks

if TYPE_CHECKING:
    from ._materials import Materials

# A file that needs more of the memory than this is never held beside another.
_SHARED_MEMORY = 0.15


@dataclass
class _Job:
    """An input on its way from being read to being recorded."""

    input: Input
    begun: Any = None  # what `Ledger.begin` gave
    states: Any = None  # of its files, before they were read
    outputs: Outputs | None = None
    written: bool = False


class Batch:
    def __init__(self, settings: Settings, report: Reporter) -> None:
        """Check all that the whole batch needs, before the folder is changed."""
        self._settings, self._report = settings, report
        self._ledger = ledger = Ledger(settings, report)
        model = None
        if settings.materials:
            from . import _materials  # scikit-learn is slow to import

            model = _materials.load_model(settings, report)
        self._mask = settings.mask and self._read_mask(settings.mask)
        drawn = [own for _, own in settings.example]
        drawn += [x for x in (settings.markers, settings.zones) if isinstance(x, Path)]
        self._inputs = inputs = find_inputs(ledger.given, settings, drawn, report)
        if settings.truth and (sound := [x for x in inputs if not x.error]):
            find_masks(settings.truth, sound)
        named = [x for own in inputs for x in (own.source.path, own.truth)]
        named += [
            *drawn,
            *(x for x, _ in settings.example),
            settings.mask,
            settings.model,
        ]
        self._targets = Targets(filter(None, named))
        self._summary = Summary(settings, report, self._targets, ledger, inputs)
        self._zones: Any = lambda _: settings.zones
        if isinstance(settings.zones, Path):
            with report.needing(settings.zones):
                zones = open_zones(
                    settings.zones, settings.tiled, settings.zone_property
                )
            self._zones = zones.for_map
            if zones.named_by:
                report("info", f"Zones are named by their {zones.named_by}")
        self._materials: Materials | None = None
        if settings.materials:
            self._materials = _materials.Materials(
                settings, report, model, inputs, self._targets
            )

    def work(self) -> Result:
        """Do what is not done yet, and write the tables even if that is cut short."""
        classes = self._materials.classes if self._materials else Classes()
        done = self._ledger.prune(self._inputs)
        self._targets.protect(x for files in done.values() for x in files)
        left = deque(x for x in self._inputs if x not in done)
        self._total = len(left)
        try:
            if done:
                self._report(
                    "info",
                    f"Skipped {len(done):,} of {len(self._inputs):,}: done before",
                )
            self._report("pictures", done=0, total=len(left))
            self._work_through(left)
        except BaseException:
            self._summary.write(classes, [x for x in left if not x.error])
            raise
        return self._summary.write(classes, None)

    def _work_through(self, left: deque[Input]) -> None:
        """While this thread labels a picture, another writes and reads its neighbours.

        Each is taken from `left` once it has been recorded.
        """
        inputs, overlap = list(left), check_workers(self._settings.workers) > 1
        files, writes = ThreadPoolExecutor(1), deque[Future[_Job]]()
        coming: Future[_Job] | None = None
        labelling: _Job | None = None

        def finish(waiting: bool) -> None:
            while writes and (waiting or writes[0].done()):
                job = writes[0].result()
                self._record(job)
                writes.popleft()
                left.popleft()
                self._announce(job, len(inputs) - len(left))

        try:
            for index, own in enumerate(inputs):
                job = (coming or files.submit(self._read, own)).result()
                # The first picture is alone too, since compiling needs the interpreter.
                shared = overlap and index > 0 and _is_small(job.outputs)
                coming = None
                finish(waiting=not shared)
                if shared and index + 1 < len(inputs):
                    coming = files.submit(self._read, inputs[index + 1])
                labelling = job
                self._label(job)
                labelling = None
                writes.append(files.submit(self._write, job))
                del job
                finish(waiting=not shared)
            finish(waiting=True)
        finally:
            if coming is not None:
                coming.cancel()
            files.shutdown()
            finish(waiting=True)
            if labelling is not None:
                self._keep_frames(labelling)

    def _read(self, own: Input) -> _Job:
        job = _Job(own)
        if not own.error:
            with own.attempting():
                job.states, job.begun = (
                    states_of(own.source.path),
                    self._ledger.begin(own),
                )
                outputs = self._open(own)
                for ending in outputs.endings:  # refuse before the work, if possible
                    self._targets.claim(
                        self._target(own, ending), self._ledger.if_exists
                    )
                job.outputs = outputs
        return job

    def _open(self, own: Input) -> Outputs:
        settings, source, units = self._settings, own.source, None
        if settings.pixel_size == STATED_SIZE:
            units = stated_units(source)
        elif settings.pixel_size is not None:
            units = Units.of_size(settings.pixel_size)
        rest = source.sequence(settings.every) if settings.marked else None
        if rest is None:
            first = Frame(self._masked(source.photo(settings.tiled)))
        else:
            rest = rest._replace(frames=self._each_masked(rest.frames))
            first = next(rest.frames)
        if self._materials is None:
            return Outputs(first.photo, settings, units, self._report)
        return Measured(
            own,
            first,
            rest,
            settings,
            units,
            self._report,
            self._materials,
            self._zones,
        )

    def _read_mask(self, path: Path) -> Any:
        with self._report.needing(path):
            picture = Source(path).photo().picture()
        return picture.pixels.any(axis=-1) & (
            True if picture.valid is None else picture.valid
        )

    def _each_masked(self, frames: Iterator[Frame]) -> Iterator[Frame]:
        return (frame._replace(photo=self._masked(frame.photo)) for frame in frames)

    def _masked(self, photo: Photo) -> Photo:
        if self._mask is not None and self._mask.shape != photo.pixels.shape[:2]:
            raise ValueError(
                f"The mask has shape {self._mask.shape}, but must have the image's "
                f"rows and columns, {photo.pixels.shape[:2]}."
            )
        return photo.masked(self._mask, "`mask`")

    def _target(self, own: Input, ending: str) -> Path:
        target: Path = self._settings.output / own.stem.with_name(
            f"{own.stem.name}.{ending}"
        )
        return target

    def _label(self, job: _Job) -> None:
        if job.outputs is not None:
            with job.input.attempting():
                job.outputs.label()

    def _write(self, job: _Job) -> _Job:
        own, outputs = job.input, job.outputs
        if outputs is None:
            return job
        if not own.error:
            with own.attempting():
                writers = {
                    self._target(own, x): outputs.writer(x) for x in outputs.endings
                }
                if states_of(own.source.path) != job.states:
                    raise ValueError(
                        "It changed while it was measured. Pass `resume` to do it "
                        "again."
                    )
                self._targets.write(writers, self._ledger.if_exists)
                outputs.written = {path: checksum_of(path) for path in writers}
                self._draw_card(job)
                job.written = True
        outputs.close()
        return job

    def _draw_card(self, job: _Job) -> None:
        if (
            (outputs := job.outputs)
            and outputs.results
            and (card := outputs.results.card)
        ):
            said = [
                job.input.for_others(x, self._settings.output)
                for x in job.input.warnings
            ]
            outputs.card = card.html(said)

    def _record(self, job: _Job) -> None:
        if job.written and job.outputs is not None:
            with job.input.attempting():
                self._ledger.add(job.input, job.begun, job.outputs)
                job.input.error = job.outputs.error

    def _announce(self, job: _Job, done: int) -> None:
        own, outputs, path = job.input, job.outputs, job.input.source.path
        series = f"series {own.source.series}: " * (own.source.series is not None)
        for message in own.warnings:
            self._report("warning", series + message, path)
        if job.written and outputs is not None:
            names = " -> " * bool(outputs.written) + ", ".join(
                map(str, outputs.written)
            )
            self._report("info", series + outputs.outcome + names, path)
        if own.error:
            self._report("error", series + own.error, path)
        self._report("pictures", done=done, total=self._total)

    def _keep_frames(self, job: _Job) -> None:
        """Keep the rows of a sequence that was interrupted, unless it has better."""
        if (outputs := job.outputs) is None:
            return
        outputs.close()
        results, known = outputs.results, self._ledger.record.entry_of(job.input.title)
        if results and results.doubtful_frame is not None and not known:
            outputs.error = f"The run was interrupted after {results.frames:,} frames."
            self._draw_card(job)
            job.written = True
            self._record(job)


def _is_small(outputs: Outputs | None) -> bool:
    if outputs is None:
        return True
    pixels = outputs.photo.pixels
    area = pixels.shape[0] * pixels.shape[1]
    needed = memory.needed(area, pixels.size // area, 8 * pixels.dtype.itemsize)
    return not outputs.tiled and needed < _SHARED_MEMORY * memory.available()
