"""Label one photo, and say how each of its outputs is written."""

from argparse import Namespace
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._api import pipeline
from .._api.options import Options
from .._api.region_models import models_in
from .._checks import warn
from .._input.forms import Picture
from .._io import geo, writing
from .._io.photo import Photo
from .._io.polygons import write_polygons
from .._io.writing import Writer
from .._measuring.classes import Classes
from .._measuring.tally import Tally
from .._measuring.units import Units
from .._pixels.source import InMemory
from .._threads import check_workers
from . import pictures
from .arguments import OPTIONS
from .matte import matte_of
from .tiled import segment_in_tiles

Columns = dict[str, list[Any]]


class Outputs:
    """Those of segments. `endings` is known at once, and the rest after `label`."""

    def __init__(self, photo: Photo, settings: Namespace, units: Units | None) -> None:
        self.photo, self._settings, self._given_units = photo, settings, units
        self.tiled = not isinstance(photo.pixels, np.ndarray)
        self._format = settings.format or ("tiff" if self.tiled else "png")
        self._labels: Any
        self.outcome: str
        tables = settings.table and not settings.materials
        whole = (
            settings.exact,
            settings.mean_colour,
            settings.matte,
            settings.polygons,
            tables,
        )
        if self.tiled and (any(whole) or self._format != "tiff"):
            raise ValueError(
                "This image is worked on in tiles, into a TIFF of labels. Leave out "
                "--format, --exact, --mean-colour, --matte, --polygons and, for "
                "segments, --table."
            )
        wanted = {
            f"labels.{self._format}": not settings.only_table,
            "overlay.png": not (
                settings.only_table or settings.no_overlay or self.tiled
            ),
            "mean.png": settings.mean_colour,
            "matte.png": settings.matte,
            "regions.csv": settings.table and not (settings.only_table or self.tiled),
            "geojson": settings.polygons,
        }
        self.endings = [ending for ending in wanted if wanted[ending]]

    def label(self) -> None:
        lossy = {"labels.png", "labels.npy"}.intersection(self.endings)
        if lossy and geo.is_placed(self.photo.georeferencing):
            warn("These labels lose its georeferencing. --format tiff keeps it.")
        self._find()
        if self._settings.matte:
            segments = None if self._settings.materials else self._labels
            self._matte = matte_of(self.photo, self._picture, segments, self._settings)

    def _find(self) -> None:
        photo, settings = self.photo, self._settings
        given = {name: getattr(settings, name) for name in OPTIONS}
        workers, exact = check_workers(given.pop("workers")), given.pop("exact")
        options = Options.checked(**given)
        if settings.white_level is None and options.method.needs_full_scale:
            options = replace(options, white_level=_unusual_white(photo))
        if self.tiled:
            self._labels, count = segment_in_tiles(
                photo, options, workers, settings.quiet
            )
        else:
            labels = pipeline.segment(InMemory(self._picture, workers, exact), options)
            self._labels = labels.astype(np.min_scalar_type(count := labels.max()))
        if not count:
            self._explain_emptiness()
        self.outcome = f"{count} segments"

    def _explain_emptiness(self) -> None:
        photo = self.photo
        if photo.mask is not None and not photo.mask.any():
            alone = [cause for cause, mask in photo.masks if not mask.any()]
            partly = [cause for cause, mask in photo.masks if not mask.all()]
            warn(f"Nothing is left unmasked, by {' and by '.join(alone or partly)}.")
        elif self.tiled:  # a whole picture has said so itself
            warn("Nothing is left unmasked, by alpha. For a band, pass --no-alpha.")

    def writer(self, ending: str) -> Writer:
        tags, labels = self.photo.georeferencing, self._labels
        writers: dict[str, Writer] = {
            "labels.png": partial(writing.write_png_labels, labels),
            "labels.npy": partial(writing.write_npy_labels, labels),
            "labels.tiff": partial(writing.write_tiff_labels, labels, tags),
            "overlay.png": lambda file: writing.write_png(self._overlay(), file),
            "mean.png": self._write_means,
            "matte.png": lambda file: writing.write_png(self._matte, file),
            "regions.csv": lambda file: writing.write_table(self._regions, file),
            "geojson": lambda file: write_polygons(
                labels, self._features(), tags, file
            ),
        }
        return writers[ending]

    def close(self) -> None:
        """Do what is left once the files are written."""

    def _overlay(self) -> NDArray[np.uint8]:
        return pictures.overlay(self._rgb, self._labels)

    def _write_means(self, file: BinaryIO) -> None:
        writing.write_png(pictures.mean_colours(self._rgb, self._labels), file)

    def _features(self) -> Columns:
        return self._regions

    @cached_property
    def _picture(self) -> Picture:
        return self.photo.picture()

    @cached_property
    def _rgb(self) -> NDArray[np.uint8]:
        return pictures.shown(self.photo, self._picture, self._settings.white_level)

    @cached_property
    def _units(self) -> Units | None:
        shape = self.photo.pixels.shape[:2]
        return self._given_units or Units.of_map(self.photo.georeferencing, shape)

    @cached_property
    def _regions(self) -> Columns:
        models = models_in(
            self._picture, self._labels, self._settings.white_level, None
        )
        table = {name: column.tolist() for name, column in models.items()}
        tally = Tally(Classes(tuple(table["label"])), self._units).add_all(self._labels)
        rows = list(tally.totals())
        table = {"label": [], "area": [row["area"] for row in rows]} | table
        if self._units is not None:
            table[self._units.column] = [row[self._units.column] for row in rows]
        return table


def _unusual_white(photo: Photo) -> float | None:
    """Return the file's full scale, if its type suggests another."""
    dtype = photo.pixels.dtype
    usual = dtype.kind not in "iu" or photo.full_scale == np.iinfo(dtype).max
    return None if usual else photo.full_scale
