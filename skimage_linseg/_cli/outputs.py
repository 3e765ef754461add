"""Label one photo, and say how each of its outputs is written."""

import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._api.region_models import region_models
from .._api.segmentation import linear_colour_segmentation
from .._input.forms import Picture
from .._io import geo, writing
from .._io.photo import Photo
from .._io.polygons import write_polygons
from .._io.writing import Writer
from . import pictures
from .arguments import OPTIONS
from .tiled import label_in_strips

if TYPE_CHECKING:
    from .materials import Materials


class Outputs:
    """`endings` is known at once. The rest is after `label`."""

    def __init__(self, photo: Photo, settings: Namespace) -> None:
        self.photo, self._settings = photo, settings
        self._options = {name: getattr(settings, name) for name in OPTIONS}
        if settings.method == "paper" and settings.white_level is None:
            self._options["white_level"] = _unusual_white(photo)
        self.tiled = not isinstance(photo.pixels, np.ndarray)
        self._format = settings.format or ("tiff" if self.tiled else "png")
        whole = ("exact", "mean_colour", "table", "polygons", "materials")
        if self.tiled and (
            any(getattr(settings, name) for name in whole) or self._format != "tiff"
        ):
            raise ValueError(
                "This image is segmented in tiles, into a TIFF of labels alone. Leave "
                "out --format, --exact, --mean-colour, --table, --polygons and the "
                "flags for materials."
            )
        wanted = {
            f"labels.{self._format}": True,
            "overlay.png": not (settings.no_overlay or self.tiled),
            "mean.png": settings.mean_colour,
            "regions.csv": settings.table,
            "geojson": settings.polygons,
        }
        self.endings = [ending for ending in wanted if wanted[ending]]

    def label(self, materials: "Materials | None") -> None:
        photo = self.photo
        if geo.is_placed(photo.georeferencing) and self._format != "tiff":
            message = "These labels lose its georeferencing. --format tiff keeps it."
            warnings.warn(message, stacklevel=1)
        self._strips: Iterator[NDArray[Any]]
        if self.tiled:
            self._strips, count = label_in_strips(
                photo, self._options, self._settings.quiet
            )
            self.outcome = f"{count} segments"
            return
        self._picture = photo.picture()
        if materials is None:
            self._labels = linear_colour_segmentation(
                photo.pixels, **photo.form, **self._options
            )
            self.outcome = f"{self._labels.max()} segments"
        else:
            self._labels = materials.find(self._picture)
            self.outcome = f"{len(self.areas)} materials"
        self._labels = self._labels.astype(np.min_scalar_type(self._labels.max()))
        self._strips = iter([self._labels])

    @cached_property
    def areas(self) -> dict[int, int]:
        names, areas = np.unique(self._labels, return_counts=True)
        return {
            n: area for n, area in zip(names.tolist(), areas.tolist(), strict=True) if n
        }

    def writer(self, ending: str) -> Writer:
        tags = self.photo.georeferencing
        if ending == "labels.tiff":
            shape = self.photo.pixels.shape[:2]
            return partial(writing.write_tiff_labels, self._strips, shape, tags)
        labels = self._labels
        writers: dict[str, Callable[[BinaryIO], object]] = {
            "labels.png": partial(writing.write_png_labels, labels),
            "labels.npy": partial(writing.write_npy_labels, labels),
            "overlay.png": partial(self._draw, pictures.overlay),
            "mean.png": partial(self._draw, pictures.mean_colours),
            "regions.csv": lambda file: writing.write_table(self._table, file),
            "geojson": lambda file: write_polygons(labels, self._table, tags, file),
        }
        return writers[ending]

    def _draw(self, draw: Callable[..., NDArray[np.uint8]], file: BinaryIO) -> None:
        writing.write_png(draw(self._rgb, self._labels), file)

    @cached_property
    def _rgb(self) -> NDArray[np.uint8]:
        return pictures.as_rgb8(
            self._picture, self.photo.rgb, self._settings.white_level
        )

    @cached_property
    def _table(self) -> dict[str, list[Any]]:
        picture: Picture = self._picture
        table = region_models(
            picture.pixels,
            self._labels,
            mask=picture.valid,
            white_level=self._settings.white_level,
            channel_axis=2,
            alpha=False,
        )
        areas = {"label": list(self.areas), "area": list(self.areas.values())}
        return areas | {name: column.tolist() for name, column in table.items()}


def _unusual_white(photo: Photo) -> float | None:
    """Return the file's full scale, where the paper's method would take another."""
    dtype = photo.pixels.dtype
    usual = dtype.kind not in "iu" or photo.full_scale == np.iinfo(dtype).max
    return None if usual else photo.full_scale
