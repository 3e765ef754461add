"""The outputs of materials in one file: a photograph, a mosaic or a sequence."""

import math
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._base.atomic import Writer
from .._base.checks import warn
from .._base.chunks.packed import as_array
from .._base.units import Units
from .._materials.classes import as_rgb
from ..io._files.photo import Frame, Sequence, Tags
from ..io._report import Card
from ..io._table import rounded
from ..io._tints import tinted
from ..io._writing import label_pages
from ..measure._columns import Row, in_order
from ..measure._measuring import tally_of
from ..measure._tally import Tally
from ._events import Reporter
from ._folders import AGREEMENT
from ._inputs import Input
from ._outputs import Columns, Outputs
from ._polygons import write_polygons
from ._results import Results
from ._settings import Settings

if TYPE_CHECKING:  # scikit-learn is slow to import
    from ._materials import Materials

_PAGED = "labels.", "objects."


class Measured(Outputs):
    """A sequence's labels go into one TIFF. Its other files are its first frame's."""

    results: Results

    def __init__(
        self,
        own: Input,
        first: Frame,
        rest: Sequence | None,
        settings: Settings,
        units: Units | None,
        report: Reporter,
        materials: "Materials",
        zones: Callable[[Tags], Any],
    ) -> None:
        super().__init__(first.photo, settings, units, report)
        self._input, self._first, self._rest = own, first, rest
        self._materials, self._zones = materials, zones
        card = Card(own.title, settings.white_level) if settings.report else None
        about: Row = {"image": own.name.as_posix()}
        if own.source.series is not None:
            about["series"] = own.source.series
        self.results, self._pages = Results(about, card, settings.output), ExitStack()
        self._drafts: dict[str, Any] = {}
        self._tally: Tally
        if self.tiled and (settings.markers or not settings.marked):
            raise ValueError(
                "This image is worked on in tiles, which takes `example` or `model`, "
                "and no `markers`. Cut out a part of it, and mark that as the example."
            )
        if rest is not None and not settings.only_table:
            # Loose pages may be no sequence, so the first keeps its own labels.
            kept = [x for x in self.endings if rest.loose or not x.startswith(_PAGED)]
            stacks = [f"{x}tiff" for x in _PAGED[: 1 + bool(settings.objects)]]
            self.endings = list(dict.fromkeys([*stacks, *kept]))

    def _find(self) -> None:
        found = self._materials.label(self._input.source, self._frames())
        with self._working("Reading"):
            first = next(found)
        with self._working("Labelling"):
            self._tally = self._measure(*first)
        del first
        self._labels = self._tally.labels
        present = sum(row["area"] > 0 for row in self._tally.totals())
        if not present:
            self._explain_emptiness()
        self.outcome = f"{present} materials"
        objects = self._tally.objects
        for kind, things, specks in () if objects is None else objects.layers:
            plural = "s" * (things.count != 1)
            self.outcome += f", {things.count:,} object{plural} of {kind.name}"
            self.outcome += f" ({specks.count:,} too small)" * bool(specks.count)
        if self._input.truth is not None:
            self._compare(self._input.truth)
        if self._rest is not None:
            self._find_in_frames(self._rest, found)

    def _compare(self, mask: Path) -> None:
        """A mask that is of no use costs the picture none of its other results."""
        model, shape = self._materials.model, self.photo.pixels.shape[:2]
        may_be = shape in {x.picture.shape for x in model._examples}  # or is not read
        if may_be and model._has_example(self._picture):
            warn(f"It is an example, so it is left out of {AGREEMENT}.")
            return
        try:
            self.results.overlap = self._materials.compare(
                self.photo, self._tally, mask, self._first.number
            )
        except (OSError, TypeError, ValueError) as error:
            self.error = f"It was not compared with {mask}: {error}"

    def _frames(self) -> Iterator[Frame]:
        yield self._first
        for frame in self._rest.frames if self._rest else ():
            if frame.photo.pixels.shape != self.photo.pixels.shape:
                raise ValueError("The frames change their size. Cut it there.")
            yield frame

    def _working(self, doing: str) -> Any:
        workers = self._settings.workers
        return self._report.on_dask(workers, doing) if self.tiled else nullcontext()

    def _find_in_frames(self, rest: Sequence, found: Iterator[Any]) -> None:
        tags = self.photo.georeferencing
        with ExitStack() as stack:
            stacks, folder = {}, self._settings.output
            for ending in {f"{x}tiff" for x in _PAGED}.intersection(self.endings):
                self._drafts[ending] = self._pages.enter_context(_draft_in(folder))
                size = (rest.length or math.inf) * _page(self._tally, ending).nbytes
                stacks[ending] = stack.enter_context(
                    label_pages(self._drafts[ending], size)
                )

            def add(tally: Tally) -> None:
                for ending, add_page in stacks.items():
                    add_page(_page(tally, ending), tags)

            add(self._tally)
            try:
                for frame, labels, doubt in found:
                    add(self._measure(frame, labels, doubt))
                    self._report(
                        "steps", "Frames", done=self.results.frames, total=rest.length
                    )
            except ValueError as error:
                self.error = (
                    f"{error} The {self.results.frames:,} frames before are kept."
                )
        self.outcome = f"{self.results.frames} frames"

    def _measure(self, frame: Frame, labels: Any, doubt: Any) -> Tally:
        classes, settings = self._materials.classes, self._settings
        if not settings.marked:
            classes = classes.including(range(labels.max() + 1))
        tally = tally_of(
            labels.astype(np.min_scalar_type(max(classes.numbers, default=0))),
            classes=classes,
            model=self._materials.model,
            pixel_size=None if settings.reference else self._units,
            objects=settings.objects or None,
            image=frame.photo if settings.objects else None,
            split=settings.split,
            min_object=settings.min_object,
            fill_holes=settings.fill_holes,
            zones=self._zones(self.photo.georeferencing),
            doubt=doubt,
        )
        self.results.add(frame, tally)
        return tally

    def writer(self, ending: str) -> Writer:
        if ending in self._drafts:
            return partial(_copy, self._drafts[ending])
        if ending.startswith("objects.") and self._tally.objects is not None:
            return self._label_writer(self._tally.objects.image, ending)
        return super().writer(ending)

    def close(self) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._pages.close()

    def _overlay(self) -> NDArray[np.uint8]:
        return tinted(self._rgb, self._tally)

    def _write_polygons(self, file: BinaryIO) -> None:
        """With objects, those are the features, in place of the classes."""
        if (objects := self._tally.objects) is None:
            return super()._write_polygons(file)
        table = {
            name: [rounded(name, x) for x in objects.columns[name].tolist()]
            for name in in_order(objects.columns)
        }
        tints = {
            x.kind.name: self._tally.classes.tints[x.kind.numbers[0]]
            for x in objects.layers
        }
        table |= _for_qupath([(x, tints[x]) for x in table["class"]])
        windows = (x for _, things in objects.numbered() for x in things.windows())
        parts = ((box, own[box.slices]) for box, own in windows)
        return write_polygons(parts, table, "number", self.photo.georeferencing, file)

    def _features(self) -> Columns:
        classes, table = self._tally.classes, self._regions
        numbers, rows = table["label"], {x["label"]: x for x in self._tally.totals()}
        more: Columns = {
            "percent": [rounded("percent", rows[n]["percent"]) for n in numbers]
        }
        if classes.names:
            more["name"] = [classes.title(n) for n in numbers]
        named = [(classes.title(n), classes.tints[n]) for n in numbers]
        return table | more | _for_qupath(named)


def _for_qupath(classes: list[tuple[str, int]]) -> Columns:
    """Return the properties that it reads, given each feature's class and colour."""
    return {
        "objectType": ["annotation"] * len(classes),
        "classification": [{"name": x, "color": as_rgb(tint)} for x, tint in classes],
    }


def _page(tally: Tally, ending: str) -> Any:
    if ending.startswith("objects.") and tally.objects is not None:
        return as_array(tally.objects.image, np.int32)
    return tally.labels


def _draft_in(folder: Path) -> Any:
    """It has a name, which tifffile needs, and is deleted when it is closed."""
    return tempfile.NamedTemporaryFile(dir=folder, prefix=".", suffix=".part")


def _copy(source: BinaryIO, target: BinaryIO) -> None:
    source.seek(0)
    shutil.copyfileobj(source, target)
