"""An image reduced to its first regions, to be classified again and again."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._graph.state import RegionGraph
from .._input.blocks import Box, strips_of
from .._input.forms import Picture
from .._input.markers import Marks
from .._methods.adaptive.materials import merge_materials
from .._model.moments import COUNT, means_of
from .._regions.edges import Indices
from .._regions.forest import join_pairs, relabel
from .._regions.tables import sum_rows
from .._threads import map_threads
from .cases import Case
from .contests import settle
from .course import Course
from .groups import group_looks
from .layout import Layout
from .lessons import Lesson, lesson_of
from .looks import Floats, looks_in
from .network import Network, fitted_network
from .verdict import sureness

_SAMPLES = 800  # of an example's marks, and as many of the rest of it


class Study:
    """`graph` holds the unmerged first regions, and `positions` each pixel's.

    Marks must have been through `Marks.on`.
    """

    def __init__(
        self, picture: Picture, graph: RegionGraph, positions: Indices, workers: int
    ) -> None:
        self.picture, self._first, self._positions = picture, graph, positions
        self._workers = workers

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.picture, self._first, self._positions)

    def prepare(self) -> None:
        """Do now what the first stroke would have to, for someone who is painting."""
        from skimage.segmentation import watershed  # noqa: F401

        if len(self._first):
            _ = self.layout.settings, self.layout.by_place, fitted_network()

    def lesson(self, marks: Marks, network: Network | None = None) -> Lesson:
        """Return what these marks teach about other pictures.

        They are first spread over their own picture, so that shade is taught too.
        """
        case, layout = self.case(marks, None), self.layout
        verdict = case.verdict(network or fitted_network())

        def guess(places: NDArray[np.intp]) -> tuple[NDArray[np.int64], Floats]:
            if not len(places):
                return places, np.empty(0, np.float32)
            classes, leads = verdict.decide(
                layout.colours_at(places), layout.regions_at(places)
            )
            return classes, sureness(leads)

        assert case.claims is not None
        return lesson_of(layout, marks, case.claims, guess, _SAMPLES)

    def case(self, marks: Marks | None, examples: Course | None) -> Case:
        """Gather the evidence. There must be marks or examples."""
        if marks is not None:
            return Case.of_marks(self.layout, marks, examples)
        assert examples is not None
        return Case.of_examples(self.layout, examples)

    def classify(
        self,
        marks: Marks | None,
        examples: Course | None = None,
        dtype: Any = np.int64,
        doubt: Floats | None = None,
    ) -> NDArray[Any]:
        """Give each pixel the class of a mark or of an example, and masked ones 0.

        If `doubt` is given, fill it in.
        """
        if examples is not None:
            examples.lessons[0].check(self.picture)
        marks = marks if marks is not None and marks.values.any() else None
        labels = np.zeros(self.picture.shape, dtype)
        if not len(self._first):
            return labels
        case, layout = self.case(marks, examples), self.layout
        verdict = case.verdict(fitted_network())

        def decide(strip: Box) -> None:
            plain = layout.space.plain(self.picture, strip)
            labels[strip.slices] = verdict.paint(
                plain,
                self._positions[strip.slices],
                None if doubt is None else doubt[strip.slices],
            )

        map_threads(decide, strips := strips_of(self.picture.shape), self._workers)
        if marks is not None and case.claims is not None:
            settle(labels, layout, marks, case.claims.contested)
            for strip in strips:
                rows, columns, values = marks.within(strip)
                labels[strip.slices][rows, columns] = values
                if doubt is not None:
                    doubt[strip.slices][rows, columns] = 0
        return labels

    def group(self, count: int | None) -> NDArray[np.int64]:
        """Label materials from 1 in raster order, and masked pixels 0."""
        if not len(first := self._first):
            return np.zeros(self.picture.shape, np.int64)
        graph, scene = RegionGraph(first.regions, first.context), first.context.scene
        merge_materials(graph)
        merges = graph.merges[: max(len(first) - 2 * (count or 0), 0)]
        segments, _ = join_pairs(len(first), merges)
        moments = sum_rows(first.regions.moments, segments)
        colours = scene.unproject(means_of(moments).T)
        looks = looks_in(scene, colours * (len(colours) / 3) ** 0.5)
        groups = group_looks(looks, moments[:, COUNT] / scene.frame, count)[segments]
        _, firsts, groups = np.unique(groups, return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(firsts)).astype(np.int64) + 1
        return relabel(self._positions, numbers[groups], 0)
