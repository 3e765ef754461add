"""Measure the materials in one file: a photograph, a mosaic or a sequence."""

import math
import shutil
import tempfile
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._input.forms import admit
from .._io import writing
from .._io.photo import Frame, Sequence
from .._measuring.classes import as_rgb
from .._measuring.pieces import pieces_of
from .._measuring.tally import Tally
from .._measuring.units import Units
from .._measuring.zones import Laying
from .._threads import check_workers
from .arguments import PIECES
from .materials import Materials
from .outputs import Columns, Outputs
from .record import Record
from .tiled import on_dask
from .tints import tinted


class Measured(Outputs):
    """A sequence's labels go into one TIFF. Its other files are its first frame's."""

    def __init__(
        self,
        first: Frame,
        rest: Sequence | None,
        settings: Namespace,
        units: Units | None,
        materials: Materials,
        zones: Laying | None,
        record: Record,
    ) -> None:
        super().__init__(first.photo, settings, units)
        self._first, self._rest, self._record = first, rest, record
        self._materials, self._zones = materials, zones
        self._pages: BinaryIO | None = None
        self._failure: Exception | None = None
        self._tally: Tally
        if self.tiled and (settings.markers or not settings.example):
            raise ValueError(
                "This image is worked on in tiles, which takes --example and no "
                "--markers. Cut out a part of it, and mark that as the example."
            )
        if rest is not None and not settings.only_table:
            # Loose pages may be no sequence, so the first keeps its own labels.
            own = self.endings[not rest.loose :]
            self.endings = list(dict.fromkeys(["labels.tiff", *own]))

    def _find(self) -> None:
        if self.tiled:
            self._find_in_tiles()
        else:
            find = self._materials.finder()
            self._labels, doubt = find(self.photo, self._picture)
            self._tally = self._count(self._labels, doubt)
        self._record.add(self._first, self._labels, self._tally)
        present = sum(row["area"] > 0 for row in self._tally.totals())
        if not present:
            self._explain_emptiness()
        self.outcome = f"{present} materials"
        if self._rest is not None:
            self._find_in_frames(self._rest, find)

    def _find_in_tiles(self) -> None:
        from .._api.mosaic import Mosaic  # Dask is an extra

        settings, course = self._settings, self._materials.course
        assert course is not None
        working = partial(
            on_dask, check_workers(settings.workers), quiet=settings.quiet
        )
        with working("Reading"):
            admitted = admit(self.photo.pixels, **self.photo.form)
            mosaic = Mosaic(admitted, course, settings.white_level, self.photo.bands)
        with working("Labelling"):
            if settings.zones == PIECES:
                mosaic.visit(lambda *_: None)
            self._labels, self._tally = mosaic.labels, self._blank_tally(mosaic.labels)
            mosaic.visit(self._tally.add)

    def _find_in_frames(self, rest: Sequence, find: Callable[..., Any]) -> None:
        count, tags = 1, self.photo.georeferencing
        with ExitStack() as stack:
            add: Callable[..., None] = lambda *_: None  # noqa: E731
            if "labels.tiff" in self.endings:
                self._pages = _draft_in(self._settings.output)
                size = (rest.length or math.inf) * self._labels.nbytes
                add = stack.enter_context(writing.label_pages(self._pages, size))
            add(self._labels, tags)
            try:
                for frame in rest.frames:
                    if frame.photo.pixels.shape != self.photo.pixels.shape:
                        raise ValueError("The frames change their size. Cut it there.")
                    labels, doubt = find(frame.photo, frame.photo.picture())
                    add(labels, tags)
                    self._record.add(frame, labels, self._count(labels, doubt))
                    count += 1
            except ValueError as error:
                self._failure = ValueError(
                    f"{error} The {count:,} frames before are kept."
                )
        self.outcome = f"{count} frames"

    def _count(self, labels: NDArray[Any], doubt: Any) -> Tally:
        return self._blank_tally(labels).add_all(labels, doubt)

    def _blank_tally(self, labels: Any) -> Tally:
        classes, zones = self._materials.classes, None
        if not self._materials.marked:
            classes = classes.including(range(labels.max() + 1))
        if self._zones is not None:
            zones = self._zones(labels.shape, self.photo.georeferencing)
        elif self._settings.zones == PIECES:
            zones = pieces_of(labels, classes)
        return Tally(classes, self._units if self._settings.summary else None, zones)

    def writer(self, ending: str) -> writing.Writer:
        if ending == "labels.tiff" and self._pages is not None:
            return partial(_move, self._pages)
        return super().writer(ending)

    def close(self) -> None:
        self._record.hand_in()
        if self._failure is not None:
            raise self._failure

    def _overlay(self) -> NDArray[np.uint8]:
        return tinted(self._rgb, self._labels, self._tally)

    def _features(self) -> Columns:
        classes, table = self._tally.classes, self._regions
        numbers, rows = table["label"], {x["label"]: x for x in self._tally.totals()}
        more: Columns = {"percent": [rows[n]["percent"] for n in numbers]}
        if classes.names:
            more["name"] = [classes.title(n) for n in numbers]
        # These two are what QuPath reads.
        more["objectType"] = ["annotation"] * len(numbers)
        more["classification"] = [
            {"name": classes.title(n), "color": as_rgb(classes.tints[n])}
            for n in numbers
        ]
        return table | more


def _draft_in(folder: Path) -> Any:
    """It has a name, which tifffile needs, and is deleted when it is closed."""
    return tempfile.NamedTemporaryFile(dir=folder, prefix=".", suffix=".part")


def _move(source: BinaryIO, target: BinaryIO) -> None:
    with source:
        source.seek(0)
        shutil.copyfileobj(source, target)
