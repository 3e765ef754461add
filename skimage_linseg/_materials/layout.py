"""What is known of a picture's first regions before anything is marked."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel
from .._compile.vectors import maximum, minimum
from .._graph.state import RegionGraph
from .._input.blocks import Box, shelves_of
from .._input.forms import Picture
from .._model.appearance import norm
from .._model.grain import fine_grain
from .._model.moments import COUNT, means_of, variances_of
from .._regions.edges import NONE, Indices
from .looks import Floats, centres_of, likeness, looks_in, squared_distances
from .paths import CHANGE, FAR, STEP, Paths
from .pools import SoftPool

#: The rows of a table of settings: a region's texture, and its place in the picture.
TEXTURE, PLACE = slice(0, 2), slice(2, 9)
SETTINGS = PLACE.stop

_SHADES = 32  # the colours that stand for a picture
_SIDE = 6  # places along each side of it, likewise
_ROW, _COLUMN, _RIM = range(3)
_TOP, _LEFT, _BOTTOM, _RIGHT = range(4)


class Layout:
    """`graph` holds the unmerged first regions, and `positions` each pixel's."""

    def __init__(
        self, picture: Picture, graph: RegionGraph, positions: Indices
    ) -> None:
        self.picture, self.graph, self.positions = picture, graph, positions
        self.space, self.scene = graph.context.space, graph.context.scene
        moments = graph.regions.moments
        self.sizes = moments[:, COUNT]
        self.shares = self.sizes / self.sizes.sum()
        means = means_of(moments).T
        plain = math.sqrt(len(means) / 3) * self.scene.unproject(means)
        self.colours = plain.astype(np.float32)
        self.looks = looks_in(self.scene, self.colours)

    def __len__(self) -> int:
        return len(self.sizes)

    def regions_at(self, places: NDArray[np.intp]) -> Indices:
        return self.positions.ravel()[places].astype(np.int32)

    def colours_at(self, places: NDArray[np.intp]) -> Floats:
        """Return the plain colours at these raster indices, filtered as in a block."""
        picture, radius = self.picture, self.space.smoothing.radius
        steps = np.arange(-radius, radius + 1)
        rows, columns = np.divmod(places, picture.shape[1])
        rows = _reflected(rows + steps[:, None], picture.shape[0]).repeat(len(steps), 1)
        columns = _reflected((columns[:, None] + steps).ravel(), picture.shape[1])
        valid = None if picture.valid is None else picture.valid[rows, columns]
        patches = Picture(picture.pixels[rows, columns], valid)
        plain = self.space.plain(patches, Box(radius, 0, radius + 1, len(columns)))
        return plain[:, 0, radius :: len(steps)]

    @cached_property
    def _places(self) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        sums, bounds = np.zeros((len(self), 3)), np.zeros((len(self), 4), np.int64)
        bounds[:, [_TOP, _LEFT]] = self.picture.shape
        for strip in shelves_of(self.picture.shape):
            rows = self.positions[strip.slices].astype(np.int32)
            _measure(rows, strip.top, self.picture.shape[0], sums, bounds)
        return sums, bounds

    def box_of(self, region: int) -> Box:
        return Box(*self._places[1][region].tolist())

    @cached_property
    def centres(self) -> Floats:
        """In pixels."""
        return (self._places[0][:, [_ROW, _COLUMN]].T / self.sizes).astype(np.float32)

    @cached_property
    def side(self) -> float:
        return math.sqrt(self.sizes.sum())

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.graph.regions, self.centres / self.side, self.looks)

    @cached_property
    def _offsets(self) -> Floats:
        """From the middle of all that is unmasked, whose edges are at 1."""
        bounds = self._places[1]
        low, high = bounds[:, :_BOTTOM].min(axis=0), bounds[:, _BOTTOM:].max(axis=0)
        return ((2 * self.centres.T + 1 - low - high) / (high - low)).T.astype("f4")

    @cached_property
    def by_looks(self) -> SoftPool:
        centres = centres_of(self.looks, np.sqrt(self.shares), _SHADES)
        return SoftPool.of(
            likeness(2 * squared_distances(centres, self.looks)), self.shares
        )

    @cached_property
    def by_place(self) -> SoftPool:
        steps = np.linspace(-1, 1, _SIDE, dtype=np.float32)[:, None, None]
        bumps = np.exp(-np.square((self._offsets - steps) * (_SIDE / 2)).clip(0, 30))
        members = bumps[:, None, 0] * bumps[None, :, 1]
        return SoftPool.of(members.reshape(_SIDE**2, -1), self.shares)

    @cached_property
    def settings(self) -> Floats:
        """What a region has besides its colour. None of it changes with exposure."""
        regions, rim = self.graph.regions, self._places[0][:, _RIM]
        spreads = np.sqrt(variances_of(regions.moments)), fine_grain(regions.grains.T)
        level = self.colours.mean(axis=0).clip(0) + 12
        starts = (rim == 0)[:, None, None] * FAR
        inward = self.paths.log_distances(starts)[[CHANGE, STEP], 0]
        off_centre = norm(self._offsets)
        on_rim = rim / max(rim.sum(), 1) / self.shares
        alike = self.by_looks.means(np.array([off_centre, inward[0], on_rim], "f4"))
        rows: list[Any] = [np.log((spread + 0.4) / level) for spread in spreads]
        rows += [off_centre, *inward, *alike[:2], np.log(alike[2] + 0.02)]
        shades = self.by_looks.of_groups(self.looks)
        near = likeness(squared_distances(shades, self.looks) / np.float32(4))
        common = np.einsum("s,sr->r", self.by_looks.sizes, near)
        return np.array([*rows, np.log(common + 1e-3)], np.float32)


def _reflected(indices: NDArray[np.intp], size: int) -> NDArray[np.intp]:
    return (size - 1 - abs(size - 1 - abs(indices))).clip(0)


@kernel
def _measure(
    rows: Indices, top: int, height: int, sums: NDArray[Any], bounds: NDArray[Any]
) -> None:
    """Add a strip's runs to their regions. The rim is the frame's, or a mask's."""
    width = rows.shape[1]
    for row in range(len(rows)):
        y, start, before = top + row, 0, NONE
        while start < width:
            region, end = rows[row, start], start + 1
            while end < width and rows[row, end] == region:
                end += 1
            if region != NONE:
                after = rows[row, end] if end < width else NONE
                length, outer = end - start, (y == 0) | (y == height - 1)
                sums[region, _ROW] += length * y
                sums[region, _COLUMN] += length * (start + end - 1) / 2
                sums[region, _RIM] += (
                    outer * length + (before == NONE) + (after == NONE)
                )
                bounds[region, _TOP] = minimum(bounds[region, _TOP], y)
                bounds[region, _LEFT] = minimum(bounds[region, _LEFT], start)
                bounds[region, _BOTTOM] = y + 1
                bounds[region, _RIGHT] = maximum(bounds[region, _RIGHT], end)
            start, before = end, region
