"""The pipeline's source of pixels, with the work on blocks done in tasks."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.chunks.packed import Packed
from ..._base.chunks.tiles import Tile, Tiles
from ..._base.input.blocks import Box, Shape
from ..._base.input.forms import Picture
from ..._base.input.survey import Survey, combine_surveys, survey_block
from ..graph.regions.edges import Indices
from ..graph.regions.forest import relabel
from .finer import Fineness, join_pieces, split_block
from .islands import Islands, hold_back, label_tables
from .patches import Patch, make_patch, merge_patches
from .plan import Plan
from .shadows.detector import BANDS
from .shadows.thumbnail import join_parts, thumbnail_part
from .source import Leaves


class Tiled:
    """An image that is read three times: for its levels, regions and labels."""

    def __init__(self, tiles: Tiles, most_regions: float, spare_islands: bool) -> None:
        self._tiles, self._most_regions = tiles, most_regions
        self._spare_islands = spare_islands
        self.shape, self.dtype = tiles.shape, tiles.dtype
        self._thumbnail_parts: list[Picture] = []

    def survey(self) -> Survey:
        found = self._tiles.gather(partial(_survey, self.shape), halo=0)
        self._thumbnail_parts = [part for _, part in found if part is not None]
        return combine_surveys([survey for survey, _ in found])

    def thumbnail(self) -> Picture:
        across = sum(block.top == 0 for block in self._tiles.blocks)
        return join_parts(self._thumbnail_parts, across)

    def merge_pixels(self, plan: Plan) -> Leaves:
        patches, islands = zip(*self._gather_patches(plan), strict=True)
        regions, mappings = merge_patches(patches, plan)
        firsts = [patch.regions.first_pixels for patch in patches]

        def paint(segments: Indices, start: int) -> Any:
            tables = label_tables(segments, firsts, mappings, islands)
            return self._paint(plan, None, tables, start)

        return Leaves(regions, paint, partial(self._split, plan, mappings))

    def label_image(self, leaves: Leaves, dtype: Any = np.int32) -> Packed:
        regions = np.arange(len(leaves.regions.moments), dtype=np.int32)
        return Packed.of_lazy(leaves.paint(regions, 0), dtype)

    def _gather(self, plan: Plan, function: Any, *arguments: Any) -> list[Any]:
        tiles = self._tiles.of_blocks(plan.block_shape)
        return tiles.gather(partial(function, plan, *arguments), plan.halo)

    def _gather_patches(self, plan: Plan) -> list[tuple[Patch, Islands]]:
        # A block with more than its share of regions first sends only their number,
        # so that the total is known before it can exhaust the memory.
        density = self._most_regions / math.prod(self.shape)
        found = self._gather(plan, _patch, self._spare_islands, density)
        total = sum(x if isinstance(x, int) else len(x[1].which) for x in found)
        if total > self._most_regions:
            raise ValueError(
                f"The image has {total:,} regions, and their graph would not fit in "
                "memory. Raise tolerance, or use method='adaptive'."
            )
        if any(isinstance(x, int) for x in found):
            return self._gather(plan, _patch, self._spare_islands, math.inf)
        return found

    def _split(
        self, plan: Plan, mappings: Sequence[Indices], fineness: Fineness
    ) -> tuple[Leaves, Indices]:
        splits = self._gather(plan, _pieces, fineness)
        regions, places, parents = join_pieces(splits, mappings, plan)

        def paint(segments: Indices, start: int) -> Any:
            return self._paint(plan, fineness, [segments[own] for own in places], start)

        return Leaves(regions, paint), parents

    def _paint(
        self,
        plan: Plan,
        fineness: Fineness | None,
        tables: list[NDArray[Any]],
        start: int,
    ) -> Any:
        tiles = self._tiles.of_blocks(plan.block_shape)
        plan = replace(plan, maps=None)  # which every task would carry, and none reads
        return tiles.paint(partial(_paint, plan, fineness, start), plan.halo, tables)


def _survey(shape: Shape, tile: Tile, block: Box) -> tuple[Survey, Picture | None]:
    """Also take the block's part of the thumbnail, to save reading it again."""
    part = tile.picture.crop(block.within(tile.extent))
    survey = survey_block(part, shape)
    return survey, thumbnail_part(part, block, shape) if survey.bands in BANDS else None


def _patch(
    plan: Plan, spare_islands: bool, most_density: float, tile: Tile, block: Box
) -> tuple[Patch, Islands] | int:
    window = plan.window(tile.picture, tile.extent, block)
    labels, count, max_edges = plan.steps.merge_block(window, plan)
    if count > most_density * labels.size:
        return count
    patch = make_patch(window, plan, labels, count, max_edges)
    if spare_islands:
        return hold_back(patch)
    return patch, Islands(np.zeros(count, bool), np.empty(0, np.int64))


def _pieces(
    plan: Plan, fineness: Fineness, tile: Tile, block: Box
) -> tuple[Patch, Indices]:
    window = plan.window(tile.picture, tile.extent, block)
    labels, _, _ = plan.steps.merge_block(window, plan)
    return split_block(window, plan, labels, fineness)[1:]


def _paint(
    plan: Plan,
    fineness: Fineness | None,
    start: int,
    tile: Tile,
    block: Box,
    table: NDArray[Any],
) -> NDArray[np.int64]:
    """Merge the block again, which is cheaper than having kept its labels."""
    window = plan.window(tile.picture, tile.extent, block)
    labels, _, _ = plan.steps.merge_block(window, plan)
    if fineness is not None:
        labels, _, _ = split_block(window, plan, labels, fineness)
    if labels.max() + 1 != len(table):
        raise ValueError(
            "The image has changed since segment_tiled read it. Call it again, "
            "and leave the image as it is until the labels are computed."
        )
    return relabel(labels, table.astype(np.int64) + start, start - 1)
