"""A picture beside its superpixels, from which single pixels can be read."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.input.blocks import Box, split
from .._base.input.forms import Picture
from .._base.threads import map_threads
from .._segment.graph.regions.edges import Indices
from .._segment.graph.state import RegionGraph
from .colour_features import Floats
from .ridges import Ridges, ridge_cells
from .superpixels import Superpixels

_PART = 512, 640  # pixels whose ridges are found at once


class Points(NamedTuple):
    """All that is known of some pixels. The last axis of each array is the pixels."""

    colours: Floats  # smoothed, in 8-bit levels, before the homography
    ridges: Ridges
    regions: Indices  # each one's superpixel

    def some(self, columns: slice | NDArray[np.intp]) -> "Points":
        return Points._make(table[..., columns] for table in self)


class Pixels:
    """The pixels of one image. Some must be unmasked.

    Attributes
    ----------
    picture : Picture
    labels : (rows, columns) array
        Each pixel's superpixel, or -1 where it is masked.
    superpixels : Superpixels
    """

    def __init__(
        self, picture: Picture, graph: RegionGraph, labels: Indices, workers: int
    ) -> None:
        self.picture, self.labels, self._workers = picture, labels, workers
        self.superpixels, self.space = Superpixels(graph, labels), graph.context.space

    @cached_property
    def ridges(self) -> Ridges:
        """Those of each cell of 2 x 2 pixels."""
        shape = self.picture.shape
        cells = np.empty((2, *(-(-side // 2) for side in shape)), np.uint8)

        def fill(box: Box) -> None:
            own = Box(*(-(-side // 2) for side in box))
            cells[:, *own.slices] = ridge_cells(self.picture, self.space.levels, box)

        map_threads(fill, split(Box(0, 0, *shape), _PART), self._workers)
        return cells

    def at(self, places: NDArray[np.intp]) -> Points:
        """Return the pixels at these raster indices."""
        rows, columns = np.divmod(places, self.picture.shape[1])
        ridges = self.ridges[:, rows // 2, columns // 2]
        return Points(self._colours_at(rows, columns), ridges, self.regions_at(places))

    def regions_at(self, places: NDArray[np.intp]) -> Indices:
        """Return the superpixels at these raster indices."""
        return self.labels.ravel()[places].astype(np.int32)

    def _colours_at(self, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Floats:
        """Return (bands, n) colours, smoothed as a block is."""
        picture, radius = self.picture, self.space.smoothing.radius
        if not len(rows):
            return self.superpixels.colours[:, :0]
        steps = np.arange(-radius, radius + 1)
        rows = _reflected(rows + steps[:, None], picture.shape[0]).repeat(len(steps), 1)
        columns = _reflected((columns[:, None] + steps).ravel(), picture.shape[1])
        valid = None if picture.valid is None else picture.valid[rows, columns]
        patches = Picture(picture.pixels[rows, columns], valid)
        plain = self.space.plain(patches, Box(radius, 0, radius + 1, len(columns)))
        return plain[:, 0, radius :: len(steps)]


def _reflected(indices: NDArray[np.intp], size: int) -> NDArray[np.intp]:
    return (size - 1 - abs(size - 1 - abs(indices))).clip(0)
