"""Segment one photo, and say how each of its outputs is written."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from .._api.region_models import region_models
from .._api.segmentation import linear_colour_segmentation
from .._api.tiled import segment_tiled
from .._io import writing
from .._io.photo import Photo
from .._io.writing import Writer
from . import pictures
from .arguments import OPTIONS

_PICTURES = {"overlay.png": pictures.overlay, "mean.png": pictures.mean_colours}


class Outputs:
    """`endings` is known at once, and `segments` when the files have been written."""

    def __init__(self, photo: Photo, settings: Namespace) -> None:
        self._photo, self._settings = photo, settings
        self._options = {name: getattr(settings, name) for name in OPTIONS}
        self._options["mask"] = photo.mask
        self.tiled = not isinstance(photo.pixels, np.ndarray)
        self.segments = 0
        self._format = settings.format or ("tiff" if self.tiled else "png")
        whole = settings.exact or settings.mean_colour or settings.table
        if self.tiled and (whole or self._format != "tiff"):
            raise ValueError(
                "This image is segmented in tiles, into a TIFF of labels alone. Leave "
                "out --format, --exact, --mean-colour and --table."
            )
        wanted = {
            f"labels.{self._format}": True,
            "overlay.png": not (settings.no_overlay or self.tiled),
            "mean.png": settings.mean_colour,
            "regions.csv": settings.table,
        }
        self.endings = [ending for ending in wanted if wanted[ending]]

    def writers(self) -> dict[str, Writer]:
        if self.tiled:
            return {"labels.tiff": self._tiff(self._strips())}
        photo, white_level = self._photo, self._settings.white_level
        labels = linear_colour_segmentation(
            photo.pixels, alpha=photo.alpha, **self._options
        )
        self.segments = int(labels.max())
        # The fourth channel has been judged, and one warning is enough.
        alpha = photo.alpha is not False and photo.pixels.shape[2:] == (4,)
        writers: dict[str, Writer] = {
            "labels.png": partial(writing.write_png_labels, labels),
            "labels.npy": partial(writing.write_npy_labels, labels),
            "labels.tiff": self._tiff(iter([labels])),
        }
        if drawn := _PICTURES.keys() & self.endings:
            rgb = pictures.as_rgb8(photo._replace(alpha=alpha), labels, white_level)
            for ending in drawn:
                writers[ending] = partial(
                    writing.write_png, _PICTURES[ending](rgb, labels)
                )
        if "regions.csv" in self.endings:
            table = region_models(
                photo.pixels,
                labels,
                mask=labels > 0,
                white_level=white_level,
                alpha=alpha,
            )
            areas = np.bincount(labels.ravel())[table["label"]]
            table = {"label": table["label"], "area": areas} | table
            writers["regions.csv"] = partial(writing.write_table, table)
        return {ending: writers[ending] for ending in self.endings}

    def _tiff(self, strips: Iterator[NDArray[Any]]) -> Writer:
        shape, georeferencing = self._photo.pixels.shape[:2], self._photo.georeferencing
        return partial(writing.write_tiff_labels, strips, shape, georeferencing)

    def _strips(self) -> Iterator[NDArray[Any]]:
        import dask
        from tqdm.dask import TqdmCallback

        options, quiet = dict(self._options), self._settings.quiet
        del options["exact"]
        workers = options.pop("workers")
        with dask.config.set(num_workers=None if workers == -1 else workers):
            with TqdmCallback(
                tqdm_class=tqdm, desc="Reading", unit="task", disable=quiet
            ):
                labels = segment_tiled(
                    self._photo.pixels, alpha=self._photo.alpha, **options
                )
            labels = labels.astype(np.int32)
            for row in tqdm(
                range(labels.numblocks[0]), "Labelling", unit="strip", disable=quiet
            ):
                strip = labels.blocks[row].compute()
                self.segments = max(self.segments, int(strip.max()))
                yield strip
