"""An image's superpixels, and those of their features that need no markers."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.compile import kernel
from .._base.compile.vectors import maximum, minimum
from .._base.input.blocks import Box, shelves_of
from .._segment.graph.regions.edges import NONE, Indices
from .._segment.graph.state import RegionGraph
from .._segment.model.appearance import norm
from .._segment.model.grain import fine_grain
from .._segment.model.moments import COUNT, means_of, variances_of
from .clustering import k_means, squared_distances, student_kernel
from .colour_features import Floats, normalised_colour_features
from .geodesics import CHANGE, FAR, STEP, Geodesics
from .pooling import LinkPool, SoftPool
from .seeded import Growth, grow

_TEXTURE_FEATURES = ("log deviation", "log fine grain")
#: The rows of `Superpixels.spatial`: a superpixel's texture, and then its position.
SPATIAL_FEATURES = (
    *_TEXTURE_FEATURES,
    "distance from centre",
    "colour change from border",
    "highest step from border",
    "distance of its colour from centre",
    "colour change of its colour from border",
    "log share of its colour on border",
    "log share of its colour",
)
N_SPATIAL = len(SPATIAL_FEATURES)
TEXTURE = slice(0, len(_TEXTURE_FEATURES))
POSITION = slice(TEXTURE.stop, N_SPATIAL)

_COLOUR_CLUSTERS = 32
_SIDE = 6  # cells along each side of the grid that pools by position
_ROW, _COLUMN, _RIM = range(3)
_TOP, _LEFT, _BOTTOM, _RIGHT = range(4)


class Superpixels:
    """The superpixels of one image. It keeps none of the pixels.

    It is made from their graph, and from each pixel's superpixel, or -1 if masked.

    Attributes
    ----------
    graph : RegionGraph
        Their adjacency graph, with nothing merged.
    sizes, shares : (superpixels,) ndarray
        Their areas, in pixels and as shares of all that is not masked.
    colours : (bands, superpixels) ndarray
        Their means, in 8-bit levels, before the homography.
    colour_features : (bands + 1, superpixels) ndarray
    """

    def __init__(self, graph: RegionGraph, labels: Indices) -> None:
        self.graph, self._places = graph, _places_of(labels, len(graph))
        self.space, self.scene = graph.context.space, graph.context.scene
        moments = graph.regions.moments
        self.sizes = moments[:, COUNT]
        self.shares = self.sizes / self.sizes.sum()
        means = means_of(moments).T
        plain = math.sqrt(len(means) / 3) * self.scene.unproject(means)
        self.colours = plain.astype(np.float32)
        self.colour_features = normalised_colour_features(self.scene, self.colours)

    def __len__(self) -> int:
        return len(self.sizes)

    def box_of(self, region: int) -> Box:
        """Return a superpixel's bounding box."""
        return Box(*self._places[1][region].tolist())

    @cached_property
    def centres(self) -> Floats:
        """The (2, superpixels) centroids, in pixels."""
        return (self._places[0][:, [_ROW, _COLUMN]].T / self.sizes).astype(np.float32)

    @cached_property
    def side(self) -> float:
        """The side of a square as large as all that is not masked."""
        return math.sqrt(self.sizes.sum())

    @cached_property
    def geodesics(self) -> Geodesics:
        return Geodesics(
            self.graph.regions, self.centres / self.side, self.colour_features
        )

    @cached_property
    def _offsets(self) -> Floats:
        """The centroids, from the middle of what is unmasked, whose edges are at 1."""
        bounds = self._places[1]
        low, high = bounds[:, :_BOTTOM].min(axis=0), bounds[:, _BOTTOM:].max(axis=0)
        return ((2 * self.centres.T + 1 - low - high) / (high - low)).T.astype("f4")

    @cached_property
    def by_colour(self) -> SoftPool:
        """Soft k-means clusters of the colour features."""
        centres = k_means(self.colour_features, np.sqrt(self.shares), _COLOUR_CLUSTERS)
        return SoftPool.of(
            student_kernel(2 * squared_distances(centres, self.colour_features)),
            self.shares,
        )

    @cached_property
    def by_position(self) -> SoftPool:
        """The cells of a coarse grid, with Gaussian memberships."""
        steps = np.linspace(-1, 1, _SIDE, dtype=np.float32)[:, None, None]
        gaussians = np.exp(
            -np.square((self._offsets - steps) * (_SIDE / 2)).clip(0, 30)
        )
        members = gaussians[:, None, 0] * gaussians[None, :, 1]
        return SoftPool.of(members.reshape(_SIDE**2, -1), self.shares)

    @cached_property
    def neighbours(self) -> LinkPool:
        """The pool over each one's neighbours, by their shares of its outline."""
        return LinkPool.of_neighbours(self.graph.regions, self.colour_features, False)

    @cached_property
    def surroundings(self) -> Floats:
        """The (bands, superpixels) mean colours of the neighbours, in levels."""
        alone = self.neighbours.pool(np.ones((1, len(self)), np.float32)) == 0
        return np.where(alone, self.colours, self.neighbours.pool(self.colours))

    @cached_property
    def unseeded(self) -> Growth:
        """The segments that they merge into, when no markers keep any apart."""
        return grow(self.graph, np.full(len(self), NONE))

    @cached_property
    def spatial(self) -> Floats:
        """The table of `SPATIAL_FEATURES`. None of them changes with the exposure."""
        regions, rim = self.graph.regions, self._places[0][:, _RIM]
        spreads = np.sqrt(variances_of(regions.moments)), fine_grain(regions.grains.T)
        level = self.colours.mean(axis=0).clip(0) + 12
        starts = (rim == 0)[:, None, None] * FAR
        inward = self.geodesics.log_distances(starts)[[CHANGE, STEP], 0]
        off_centre = norm(self._offsets)
        on_rim = rim / max(rim.sum(), 1) / self.shares
        alike = self.by_colour.pool(np.array([off_centre, inward[0], on_rim], "f4"))
        rows: list[Any] = [np.log((spread + 0.4) / level) for spread in spreads]
        rows += [off_centre, *inward, *alike[:2], np.log(alike[2] + 0.02)]
        clusters = self.by_colour.of_groups(self.colour_features)
        near = student_kernel(
            squared_distances(clusters, self.colour_features) / np.float32(4)
        )
        common = np.einsum("s,sr->r", self.by_colour.sizes, near)
        return np.array([*rows, np.log(common + 1e-3)], np.float32)


def _places_of(
    labels: Indices, count: int
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Each one's sums of rows, of columns and of border pixels; and its bounds."""
    sums, bounds = np.zeros((count, 3)), np.zeros((count, 4), np.int64)
    bounds[:, [_TOP, _LEFT]] = height, width = labels.shape
    for strip in shelves_of((height, width)):
        _measure(labels[strip.slices].astype(np.int32), strip.top, height, sums, bounds)
    return sums, bounds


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
