"""The one way from an image to working colours, superpixels and their graph."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.colour.space import WorkingSpace
from ..._base.input.forms import Admitted, Picture
from ..graph.regions.edges import Indices
from ..graph.regions.tables import Regions
from ..graph.state import Context, RegionGraph
from ..model.scene import describe_scene
from ..pixels.exact import measure_labels
from ..pixels.measure import Window
from ..pixels.plan import Plan
from ..pixels.shadows.detector import BANDS, detect
from ..pixels.source import InMemory, Leaves, Source
from .options import Options


class PixelStage:
    """An image that has been surveyed, and whose superpixels are found on demand.

    Make one with `in_memory` or `in_tiles`.

    Attributes
    ----------
    source : Source
        Supplies the pixels, block by block.
    options : Options
        The method, and how colours are prepared for it.
    plan : Plan
        What holds for every block, such as the white level and the working space.
    """

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        survey = source.survey()
        levels = options.method.find_levels(survey, source.dtype, options.white_level)
        space = WorkingSpace(
            levels, options.transfer, options.smoothing, options.homography
        ).suited_to(survey.sample)
        contrasts = options.method.reads_contrasts or options.passes is not None
        steps = options.method.pixel_steps()
        self.plan = Plan(
            steps, space, source.shape, survey.count, survey.bands, contrasts
        )
        if contrasts and survey.bands in BANDS:
            maps = detect(source.thumbnail(), levels, source.shape)
            self.plan = replace(self.plan, maps=maps)

    @classmethod
    def in_memory(
        cls, picture: Picture, options: Options, workers: int = 1, exact: bool = False
    ) -> "PixelStage":
        """Work on a whole image, with so many threads."""
        return cls(InMemory(picture, workers, exact), options)

    @classmethod
    def in_tiles(
        cls, admitted: Admitted, options: Options, labels_only: bool
    ) -> "PixelStage":
        """Work on an image tile by tile, with Dask.

        `labels_only` says that nobody will count or look at the graph's regions. The
        specks of a mask may then be left out of it, which saves memory.
        """
        from ..._base.chunks.tiles import Tiles
        from ..pixels.tiled import Tiled  # Dask is an extra

        method = options.method
        spare_islands = labels_only and method.ignores_islands
        return cls(Tiled(Tiles(admitted), method.most_regions, spare_islands), options)

    @cached_property
    def superpixels(self) -> Leaves:
        """The regions that merging pixels at rank 0 leaves, in raster order."""
        return self.source.merge_pixels(self.plan)

    def graph(self) -> RegionGraph:
        """Return a new region adjacency graph of the superpixels."""
        return self._graph_of(self.superpixels.regions)

    def label_image(self, dtype: Any = np.int32) -> Any:
        """Return each pixel's superpixel, from 0, or -1 where it is masked.

        It is a (rows, columns) array, which is compressed for an image in tiles.
        """
        return self.source.label_image(self.superpixels, dtype)

    def window(self) -> Window:
        """Return the working colours of a whole image that is in memory."""
        assert isinstance(self.source, InMemory)
        return self.plan.whole_window(self.source.picture)

    def graph_of_labels(self, labels: Indices) -> RegionGraph:
        """Return the graph of another method's regions, labelled from 0."""
        regions = measure_labels(self.window(), labels, self.plan)
        return self._graph_of(regions, foreign=True)

    def _graph_of(self, regions: Regions, foreign: bool = False) -> RegionGraph:
        plan, options, moments = self.plan, self.options, regions.moments
        if options.method.ignores_islands:
            degrees = np.bincount(regions.ends.ravel(), minlength=len(moments))
            moments = moments[degrees > 0]
        context = Context(
            options.method,
            plan.space,
            describe_scene(moments, plan.frame, plan.space.unproject),
            plan.reach.span,
            options.scale,
            options.n_segments or 0,
            foreign,
        )
        return RegionGraph(regions, context)
