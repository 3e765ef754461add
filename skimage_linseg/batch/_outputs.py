"""Label one photo, and say how each of its outputs is written."""

from functools import cached_property, partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .. import linear_colour_segmentation, region_models, segment_tiled
from .._base.atomic import Writer
from .._base.checks import warn
from .._base.chunks.packed import Packed
from .._base.input.blocks import Box, blocks_of
from .._base.input.forms import Picture
from .._base.threads import check_workers
from .._base.units import Units
from .._segment.methods import choose_method
from .._segment.pipeline.options import Options
from ..io import _display, _writing
from ..io._files import geo
from ..io._files.photo import Photo
from ..io._resolution import map_units
from ..io._table import rounded, write_columns
from ..measure import material_table
from ._events import Reporter
from ._matte import matte_of
from ._polygons import write_polygons
from ._results import Results
from ._settings import OPTIONS, Settings

Columns = dict[str, list[Any]]


def endings_of(settings: Settings, tiled: bool = False) -> list[str]:
    """Return how the names of one image's outputs end."""
    kind = settings.format or ("tiff" if tiled else "png")
    wanted = {
        f"labels.{kind}": not settings.only_table,
        f"objects.{kind}": settings.objects and not settings.only_table,
        "overlay.png": not (settings.only_table or settings.no_overlay or tiled),
        "mean.png": settings.mean_colour,
        "matte.png": settings.matte,
        "regions.csv": settings.table and not (settings.only_table or tiled),
        "geojson": settings.polygons,
    }
    return [ending for ending in wanted if wanted[ending]]


class Outputs:
    """Those of segments. `endings` is known at once, and the rest after `label`."""

    results: Results | None = None  # for the batch's table
    error: str | None = None  # why only a part of the file has results
    card: str | None = None  # its part of the report, once that is drawn

    def __init__(
        self, photo: Photo, settings: Settings, units: Units | None, report: Reporter
    ) -> None:
        self._report = report
        #: The checksum of each of its files, once they are written.
        self.written: dict[Path, str] = {}
        self.photo, self._settings, self._given_units = photo, settings, units
        self.tiled = not isinstance(photo.pixels, np.ndarray)
        self.endings = endings_of(settings, self.tiled)
        self._labels: Any
        self.outcome: str
        whole = [
            settings.exact,
            settings.mean_colour,
            settings.matte,
            settings.polygons and not settings.objects,
        ]
        whole += [settings.table and not settings.materials]
        if self.tiled and (any(whole) or settings.format not in (None, "tiff")):
            raise ValueError(
                "This image is worked on in tiles, into a TIFF of labels. Leave out "
                "`format`, `exact`, `mean_colour`, `matte`, `polygons` without "
                "`objects` and, for segments, `table`."
            )

    def label(self) -> None:
        lossy = {"labels.png", "labels.npy"}.intersection(self.endings)
        if lossy and geo.is_placed(self.photo.georeferencing):
            warn('These labels lose its georeferencing. format="tiff" keeps it.')
        if not self.tiled:
            _ = self._picture  # here, its warnings coincide with those of the labelling
        self._find()
        if (settings := self._settings).matte:
            options = Options.checked(
                transfer=settings.transfer, white_level=settings.white_level
            )
            segments = None if settings.materials else self._labels
            workers = check_workers(settings.workers)
            self._matte = matte_of(
                self.photo, self._picture, segments, options, workers
            )

    def _find(self) -> None:
        photo: Any = self.photo
        settings = self._settings
        given = {name: getattr(settings, name) for name in OPTIONS}
        if (
            settings.white_level is None
            and choose_method(given["method"]).needs_full_scale
        ):
            given["white_level"] = photo.full_scale
        if self.tiled:
            del given["workers"], given["exact"]
            with self._report.on_dask(settings.workers, "Reading"):
                labels = segment_tiled(photo, **given)
            with self._report.on_dask(settings.workers, "Labelling"):
                self._labels = Packed.of_lazy(labels, np.int32)
            count = max(self._labels[x.slices].max() for x in blocks_of(labels.shape))
        else:
            labels = linear_colour_segmentation(photo, **given)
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
            warn("Nothing is left unmasked, by alpha. For a band, pass alpha=False.")

    def writer(self, ending: str) -> Writer:
        if ending.startswith("labels."):
            return self._label_writer(self._labels, ending)
        writers: dict[str, Writer] = {
            "overlay.png": lambda file: _writing.write_png(self._overlay(), file),
            "mean.png": self._write_means,
            "matte.png": lambda file: _writing.write_png(self._matte, file),
            "regions.csv": lambda file: write_columns(self._regions, file),
            "geojson": self._write_polygons,
        }
        return writers[ending]

    def close(self) -> None:
        """Delete any temporary files."""

    def _label_writer(self, labels: Any, ending: str) -> Writer:
        if ending.endswith(".tiff"):
            return partial(
                _writing.write_tiff_labels, labels, self.photo.georeferencing
            )
        is_png = ending.endswith(".png")
        write = _writing.write_png_labels if is_png else _writing.write_npy_labels
        return lambda file: write(labels[:, :], file)

    def _write_polygons(self, file: BinaryIO) -> None:
        whole = Box(0, 0, *self._labels.shape), self._labels
        write_polygons(
            [whole], self._features(), "label", self.photo.georeferencing, file
        )

    def _overlay(self) -> NDArray[np.uint8]:
        return _display.overlay(self._rgb, self._labels)

    def _write_means(self, file: BinaryIO) -> None:
        _writing.write_png(_display.mean_colours(self._rgb, self._labels), file)

    def _features(self) -> Columns:
        return self._regions

    @cached_property
    def _picture(self) -> Picture:
        return self.photo.picture()

    @cached_property
    def _rgb(self) -> NDArray[np.uint8]:
        return _display.shown(self.photo, self._picture, self._settings.white_level)

    @cached_property
    def _units(self) -> Units | None:
        shape = self.photo.pixels.shape[:2]
        return self._given_units or map_units(self.photo.georeferencing, shape)

    @cached_property
    def _regions(self) -> Columns:
        photo: Any = self.photo
        models = region_models(
            photo, self._labels, white_level=self._settings.white_level
        )
        areas = material_table(self._labels, pixel_size=self._units)
        table = {"label": [], "area": areas["area"].tolist()}
        table |= {name: column.tolist() for name, column in models.items()}
        if self._units is not None:
            name = self._units.column
            table[name] = [
                rounded(name, x) for x in np.array(areas.get(name, [])).tolist()
            ]
        return table
