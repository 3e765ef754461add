"""Where the pipeline gets its pixels: from memory here, or from tiles on Dask."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..._base.input.blocks import Box, Shape
from ..._base.input.forms import Picture
from ..._base.input.survey import Survey, survey
from ..._base.threads import map_threads
from ..graph.regions.edges import Indices
from ..graph.regions.forest import relabel
from ..graph.regions.tables import Regions
from . import runs
from .exact import measure_labels, merge_exactly
from .finer import Fineness, join_pieces, split_block
from .patches import Patch, make_patch, merge_patches
from .plan import Plan
from .shadows.thumbnail import thumbnail

# glibc hands freed memory back to the system, to be faulted in again for the next
# block, until it has once seen a larger array freed. This saves a seventh of the time.
np.empty(24 * 2**20, np.uint8)

# In pixels. In a smaller image, the work on one block takes more memory than labels.
_RUNS_ABOVE = 2**21


class Leaves(NamedTuple):
    """The superpixels, which are the leaves of the hierarchy, in raster order."""

    regions: Regions
    #: Given each region's segment, in raster order, and the first label, returns
    #: the label image.
    paint: Callable[[Indices, int], Any]
    #: Splits the regions further. Returns the pieces, and the region of each.
    split: Callable[[Fineness], tuple["Leaves", Indices]] | None = None


class Source(Protocol):
    @property
    def shape(self) -> Shape: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def survey(self) -> Survey: ...

    def thumbnail(self) -> Picture:
        """Return the shadow detector's copy of an image that has been surveyed."""

    def merge_pixels(self, plan: Plan) -> Leaves: ...

    def label_image(self, leaves: Leaves, dtype: Any = np.int32) -> Any:
        """Return each pixel's region from 0, or -1, in something that gives slices."""


class InMemory:
    """A whole image, worked on by threads."""

    def __init__(self, picture: Picture, workers: int, exact: bool = False) -> None:
        self.picture, self._workers, self._exact = picture, workers, exact
        self.shape, self.dtype = picture.shape, picture.pixels.dtype
        self._whole = Box(0, 0, *self.shape)

    def survey(self) -> Survey:
        return survey(self.picture, self._workers)

    def thumbnail(self) -> Picture:
        return thumbnail(self.picture)

    def merge_pixels(self, plan: Plan) -> Leaves:
        blocks = plan.blocks
        if self._exact:
            window = plan.whole_window(self.picture)
            whole = merge_exactly(window, plan)
            regions = measure_labels(window, whole, plan)
            labels: Sequence[runs.Kept] = [whole[block.slices] for block in blocks]
            mappings = [np.arange(len(regions.moments), dtype=np.int32)] * len(blocks)
        else:
            merge = partial(self._merge_block, plan)
            labels, patches = zip(
                *map_threads(merge, blocks, self._workers), strict=True
            )
            regions, mappings = merge_patches(patches, plan)
        return Leaves(
            regions,
            partial(self._paint, blocks, labels, mappings),
            partial(self._split, plan, blocks, labels, mappings),
        )

    def label_image(self, leaves: Leaves, dtype: Any = np.int32) -> Indices:
        paint: Any = leaves.paint
        return paint(np.arange(len(leaves.regions.moments), dtype=np.int32), 0, dtype)

    def _merge_block(self, plan: Plan, block: Box) -> tuple[runs.Kept, Patch]:
        window = plan.window(self.picture, self._whole, block)
        labels, count, max_edges = plan.steps.merge_block(window, plan)
        kept = (
            runs.shrink(labels, count)
            if math.prod(self.shape) > _RUNS_ABOVE
            else labels
        )
        return kept, make_patch(window, plan, labels, count, max_edges)

    def _split(
        self,
        plan: Plan,
        blocks: Sequence[Box],
        labels: Sequence[runs.Kept],
        mappings: Sequence[Indices],
        fineness: Fineness,
    ) -> tuple[Leaves, Indices]:
        def split(i: int) -> tuple[Indices, Patch, Indices]:
            window = plan.window(self.picture, self._whole, blocks[i])
            return split_block(window, plan, runs.unpack(labels[i]), fineness)

        results = map_threads(split, range(len(blocks)), self._workers)
        regions, places, parents = join_pieces([x[1:] for x in results], mappings, plan)
        paint = partial(self._paint, blocks, [x[0] for x in results], places)
        return Leaves(regions, paint), parents

    def _paint(
        self,
        blocks: Sequence[Box],
        labels: Sequence[runs.Kept],
        mappings: Sequence[Indices],
        segments: Indices,
        start: int,
        dtype: Any = np.int64,
    ) -> NDArray[Any]:
        image = np.empty(self.shape, dtype)
        values = (
            segments.astype("i4" if start + len(segments) < 2**31 else "i8") + start
        )

        def paint_block(i: int) -> None:
            table = relabel(mappings[i], values)
            image[blocks[i].slices] = runs.relabelled(labels[i], table, start - 1)

        map_threads(paint_block, range(len(blocks)), self._workers)
        return image
