"""The main call's stages, with the work on blocks done in tasks."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._blocks import Shape
from .._graph_stage import find_segments
from .._input.survey import Survey, combine_surveys, survey_block
from .._merging.edges import Indices
from .._merging.patches import Patch, make_patch, merge_block, relabel
from .._merging.regions import Regions
from .._options import Options
from .._pixel_stage import merge_patches, merge_to_at_least
from .._plan import Plan
from ._tiles import Tile, Tiles

# The paper's method may keep any number of regions. At about a kilobyte each
# while they are joined, more than this would not fit in an ordinary machine.
_MOST_PAPER_REGIONS = 4_000_000


def segment(tiles: Tiles, options: Options, start_label: int) -> Any:
    """Find the segments now, and return their labels lazily."""
    survey = combine_surveys(tiles.gather(partial(_survey, tiles.shape), halo=0))
    plan = options.plan(survey, tiles.dtype, tiles.shape)
    merge = partial(_merge_pixels, tiles)
    plan, (regions, mappings) = merge_to_at_least(options.n_segments, merge, plan)
    labels = find_segments(regions, plan, options).astype(np.int64) + start_label
    tables = [labels[mapping] for mapping in mappings]
    return tiles.paint(partial(_paint, plan, start_label - 1), plan.halo, tables)


def _merge_pixels(tiles: Tiles, plan: Plan) -> tuple[Regions, list[Indices]]:
    return merge_patches(tiles.gather(partial(_patches, plan), plan.halo), plan)


def _survey(shape: Shape, tile: Tile) -> list[Survey]:
    parts = (tile.picture.crop(block.within(tile.extent)) for block in tile.blocks)
    return [survey_block(part, shape) for part in parts]


def _patches(plan: Plan, tile: Tile) -> list[Patch]:
    windows = (plan.window(tile.picture, tile.extent, block) for block in tile.blocks)
    patches = [make_patch(window, plan.block_goal, plan.reach)[1] for window in windows]
    count = sum(len(patch.regions.moments) for patch in patches)
    share = np.prod(tile.box.shape) / max(plan.pixel_count, 1)
    if plan.tolerance is not None and count > share * _MOST_PAPER_REGIONS:
        raise ValueError(
            f"One tile alone has {count:,} regions. At that rate the whole graph "
            "would not fit in memory. Raise tolerance, or use method='adaptive'."
        )
    return patches


def _paint(
    plan: Plan, masked: int, tile: Tile, tables: list[NDArray[Any]]
) -> NDArray[np.int64]:
    """Merge each block again, which is cheaper than having kept its labels."""
    image = np.empty(tile.box.shape, np.int64)
    for block, table in zip(tile.blocks, tables, strict=True):
        window = plan.window(tile.picture, tile.extent, block)
        labels, rounds = merge_block(window, plan.block_goal)
        if len(rounds) != len(table):
            raise ValueError(
                "The image has changed since segment_tiled read it. Call it again, "
                "and leave the image as it is until the labels are computed."
            )
        image[block.within(tile.box).slices] = relabel(labels, table, masked)
    return image
