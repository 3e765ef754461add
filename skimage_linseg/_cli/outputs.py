"""Label one photo, and say how each of its outputs is written."""

from argparse import Namespace
from functools import cached_property, partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._api.region_models import region_models
from .._api.segmentation import linear_colour_segmentation
from .._checks import warn
from .._input.forms import Picture
from .._io import geo, writing
from .._io.photo import Photo
from .._io.polygons import write_polygons
from .._io.writing import Writer
from .._measuring.classes import Classes
from .._measuring.tally import Tally
from .._measuring.units import Units
from . import pictures
from .arguments import OPTIONS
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
        whole = settings.exact, settings.mean_colour, settings.polygons, tables
        if self.tiled and (any(whole) or self._format != "tiff"):
            raise ValueError(
                "This image is worked on in tiles, into a TIFF of labels. Leave out "
                "--format, --exact, --mean-colour, --polygons and, for segments, "
                "--table."
            )
        wanted = {
            f"labels.{self._format}": not settings.only_table,
            "overlay.png": not (
                settings.only_table or settings.no_overlay or self.tiled
            ),
            "mean.png": settings.mean_colour,
            "regions.csv": settings.table and not (settings.only_table or self.tiled),
            "geojson": settings.polygons,
        }
        self.endings = [ending for ending in wanted if wanted[ending]]

    def label(self) -> None:
        lossy = {"labels.png", "labels.npy"}.intersection(self.endings)
        if lossy and geo.is_placed(self.photo.georeferencing):
            warn("These labels lose its georeferencing. --format tiff keeps it.")
        self._find()

    def _find(self) -> None:
        photo, settings = self.photo, self._settings
        options = {name: getattr(settings, name) for name in OPTIONS}
        if settings.method == "paper" and settings.white_level is None:
            options["white_level"] = _unusual_white(photo)
        if self.tiled:
            self._labels, count = segment_in_tiles(photo, options, settings.quiet)
        else:
            labels = linear_colour_segmentation(photo.pixels, **photo.form, **options)
            self._labels = labels.astype(np.min_scalar_type(count := labels.max()))
        self.outcome = f"{count} segments"

    def writer(self, ending: str) -> Writer:
        tags, labels = self.photo.georeferencing, self._labels
        writers: dict[str, Writer] = {
            "labels.png": partial(writing.write_png_labels, labels),
            "labels.npy": partial(writing.write_npy_labels, labels),
            "labels.tiff": partial(writing.write_tiff_labels, labels, tags),
            "overlay.png": lambda file: writing.write_png(self._overlay(), file),
            "mean.png": self._write_means,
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
        return pictures.as_rgb8(
            self._picture, self.photo.rgb, self._settings.white_level
        )

    @cached_property
    def _units(self) -> Units | None:
        shape = self.photo.pixels.shape[:2]
        return self._given_units or Units.of_map(self.photo.georeferencing, shape)

    @cached_property
    def _regions(self) -> Columns:
        models = region_models(
            self._picture.pixels,
            self._labels,
            mask=self._picture.valid,
            white_level=self._settings.white_level,
            channel_axis=2,
            alpha=False,
        )
        table = {name: column.tolist() for name, column in models.items()}
        tally = Tally(Classes(tuple(table["label"])), self._units).add_all(self._labels)
        rows = list(tally.totals())
        table = {"label": [], "area": [row["area"] for row in rows]} | table
        if self._units is not None:
            table[self._units.column] = [row[self._units.column] for row in rows]
        return table


def _unusual_white(photo: Photo) -> float | None:
    """Return the file's full scale, where the paper's method would take another."""
    dtype = photo.pixels.dtype
    usual = dtype.kind not in "iu" or photo.full_scale == np.iinfo(dtype).max
    return None if usual else photo.full_scale
