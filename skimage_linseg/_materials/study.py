"""An image reduced to its first regions, to be classified again and again."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .._graph.state import RegionGraph
from .._input.blocks import Box
from .._input.forms import Picture
from .._input.markers import Marks
from .._methods.adaptive.materials import merge_materials
from .._methods.adaptive.rounds import merge_at_once
from .._methods.adaptive.rule import fitted_rule
from .._model.appearance import Colours
from .._model.moments import COUNT, means_of
from .._regions.edges import NONE, Indices
from .._regions.forest import join_pairs, relabel
from .._regions.tables import sum_rows
from .claims import find_claims
from .contests import share_out
from .groups import group_looks
from .lessons import Lesson, exposed_like
from .looks import Floats, Palette, looks_of
from .seeded import SeededGraph
from .votes import Voters, vote

Codes = NDArray[np.intp]


# The rule grows marks only while it is sure. What is left goes by its colour too.
_SCALE = 0.6


class _Known(NamedTuple):
    colours: Colours  # (bands, n) working colours
    shares: NDArray[np.float64]  # of the image
    codes: Codes


class _Growth(NamedTuple):
    """How far marks reach. A class goes by its code: its place among `names`.

    A first region that holds several classes gets a code of its own, beyond those.
    """

    names: NDArray[np.int64]
    marked: Codes  # of each first region, or NONE
    segments: Indices  # of each first region
    merged: Codes  # the code that each one's segment holds
    nearby: Codes  # and that it would get, if merging went on
    odds: NDArray[np.float64]  # the rule's log odds against that
    known: _Known


class Study:
    """`graph` holds the unmerged first regions, and `positions` each pixel's."""

    def __init__(
        self, picture: Picture, graph: RegionGraph, positions: Indices
    ) -> None:
        self.picture, self._positions = picture, positions
        self._first, self._regions, self._context = graph, graph.regions, graph.context
        self._sizes = graph.regions.moments[:, COUNT]

    def prepare(self) -> None:
        """Do now what the first contest would have to, for someone who is painting."""
        from skimage.segmentation import watershed  # noqa: F401

        _ = self._bounds, self._looks

    def lesson(self, marks: Marks) -> Lesson:
        """Return what these marks teach about other pictures."""
        growth = self._grow(marks.on(self.picture))
        colours, shares, codes = growth.known
        levels = self._context.space.restore(colours.T)
        return Lesson(
            levels, shares, growth.names[codes], self.picture.pixels.shape[-1]
        )

    def classify(
        self, marks: Marks | None, lessons: Sequence[Lesson] = (), dtype: Any = np.int64
    ) -> NDArray[Any]:
        """Give each pixel the class of a mark or of a lesson, and masked ones 0."""
        for lesson in lessons:
            lesson.check(self.picture)
        blank = Marks(self.picture.shape, np.empty(0, np.intp), np.empty(0, np.int64))
        marks = (blank if marks is None else marks).on(self.picture)
        if not len(self._sizes):
            return np.zeros(self.picture.shape, dtype)
        growth = self._grow(marks, [lesson.classes for lesson in lessons])
        count = len(growth.names)
        codes = np.where(growth.merged >= count, growth.merged, growth.marked)
        free = np.flatnonzero(codes == NONE)
        if len(free):
            shares = self._sizes / self._sizes.sum()
            every = Voters(
                self._looks, shares, growth.segments, growth.nearby, growth.odds
            )
            codes[free] = vote(self._palette(growth, lessons), every.some(free))
        names = growth.names.astype(dtype)
        labels = relabel(self._positions, names.take(codes, mode="clip"), 0)
        if codes.max() >= count:
            self._settle_contests(labels, codes - count, marks)
        labels.ravel()[marks.places] = marks.values
        return labels

    def group(self, count: int | None) -> NDArray[np.int64]:
        """Label materials from 1 in raster order, and masked pixels 0."""
        if not len(self._sizes):
            return np.zeros(self.picture.shape, np.int64)
        graph = RegionGraph(self._regions, self._context)
        merge_materials(graph)
        merges = graph.merges[: max(len(self._sizes) - 2 * (count or 0), 0)]
        segments, _ = join_pairs(len(self._sizes), merges)
        moments = sum_rows(self._regions.moments, segments)
        shares = moments[:, COUNT] / self._context.scene.frame
        groups = group_looks(self._looks_of(means_of(moments).T), shares, count)[
            segments
        ]
        _, firsts, groups = np.unique(groups, return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(firsts)).astype(np.int64) + 1
        return relabel(self._positions, numbers[groups], 0)

    def _looks_of(self, colours: Colours) -> Floats:
        scene = self._context.scene
        return looks_of(scene.unproject(colours), scene)

    @cached_property
    def _looks(self) -> Floats:
        return self._looks_of(means_of(self._regions.moments).T)

    def _grow(self, marks: Marks, others: Sequence[NDArray[np.int64]] = ()) -> _Growth:
        names = np.unique(np.concatenate([marks.values, *others]))
        codes = np.searchsorted(names, marks.values)
        claims = find_claims(self.picture, self._positions, self._first, marks, codes)
        holders = claims.regions[claims.meant]
        marked = np.full(len(self._sizes), NONE)
        marked[holders] = claims.classes[claims.meant]
        contested = np.flatnonzero(np.bincount(holders) > 1)
        marked[contested] = len(names) + np.arange(len(contested))

        seeds, sources = np.full_like(marked, NONE), claims.regions[claims.spreads]
        seeds[sources], seeds[contested] = marked[sources], marked[contested]
        graph = SeededGraph(self._regions, self._context, seeds)
        merge_materials(graph, _SCALE)
        segments = graph.mapping
        merged = np.where(marked == NONE, graph.seeds[segments], marked)
        merge_materials(graph)
        willing = graph.seeds[graph.mapping] != NONE
        regions = graph.mapping
        odds = merge_at_once(graph, fitted_rule().log_odds)[regions]
        odds[willing] = -np.inf
        grown = np.flatnonzero((merged != NONE) & (merged < len(names)))
        lone = ~np.isin(claims.classes, merged[grown])  # these have only their marks
        known = _Known(
            np.hstack(
                [means_of(self._regions.moments[grown]).T, claims.colours[:, lone]]
            ),
            np.append(self._sizes[grown], claims.counts[lone]) / self._sizes.sum(),
            np.append(merged[grown], claims.classes[lone]),
        )
        nearby = graph.seeds[graph.mapping]
        return _Growth(names, marked, segments, merged, nearby, odds, known)

    def _palette(self, growth: _Growth, lessons: Sequence[Lesson]) -> Palette:
        colours, shares, codes = growth.known
        parts = [(self._looks_of(colours), shares, codes)]
        for lesson in lessons:
            looks = exposed_like(lesson, self._looks, self._sizes, self._context)
            codes = np.searchsorted(growth.names, lesson.classes)
            parts.append((looks, lesson.shares, codes))
        return Palette.of(*map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def _bounds(self) -> NDArray[np.intp]:
        """Each first region's top, left, bottom and right."""
        boxes = ndimage.find_objects(self._positions + 1)
        return np.array([(y.start, x.start, y.stop, x.stop) for y, x in boxes])

    def _settle_contests(
        self, labels: NDArray[Any], contests: Codes, marks: Marks
    ) -> None:
        """Share out the areas that `contests` numbers from 0, by first region."""
        own = contests[self._positions.ravel()[marks.places]]
        order = np.flatnonzero(own >= 0)
        order = order[np.argsort(own[order], kind="stable")]
        for chosen in np.split(order, np.flatnonzero(np.diff(own[order])) + 1):
            members = contests == own[chosen[0]]
            if len(chosen) == self._sizes[members].sum():
                continue  # every pixel is marked
            bounds = self._bounds[members]
            # With a margin, so that the slopes at the area's edge are true.
            top, left = np.maximum(bounds[:, :2].min(axis=0) - 1, 0).tolist()
            bottom, right = (bounds[:, 2:].max(axis=0) + 1).tolist()
            box = Box(top, left, bottom, right)
            inside = relabel(self._positions[box.slices], members, False)
            rows, columns = np.divmod(marks.places[chosen], labels.shape[1])
            names, codes = np.unique(marks.values[chosen], return_inverse=True)
            codes = (codes + 1).astype(np.min_scalar_type(len(names)))
            shared = share_out(
                self.picture.crop(box),
                self._context.space,
                inside,
                (rows - top, columns - left, codes),
            )
            found = relabel(shared, np.append(0, names).astype(labels.dtype))
            np.copyto(labels[box.slices], found, where=inside)
