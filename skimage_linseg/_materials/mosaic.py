"""Classify an image that is larger than memory, tile by tile. It needs Dask."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.chunks.packed import Packed
from .._base.chunks.tiles import Tile, Tiles
from .._base.colour.space import WorkingSpace
from .._base.input.blocks import Box
from .._base.input.forms import Admitted, channels_last
from .._segment.pipeline.options import Options
from .._segment.pipeline.pixel_stage import PixelStage
from .decision import DecisionFunction
from .examples import Examples
from .exposure import Exposure
from .ridges import REACH, at_pixels, ridge_cells
from .superpixels import Superpixels

_RESULT = np.dtype([("label", np.int64), ("doubt", np.float32)], align=True)


def classify_in_tiles(
    admitted: Admitted, examples: Examples, white_level: float | None
) -> tuple[Any, Any]:
    """Return the labels and their doubt, as Dask arrays that share their tasks.

    The superpixels and the decision function are those of the whole image, so no seam
    shows. They are found now, and the pixels are classified when they are computed.
    """
    pixels = channels_last(admitted.image, admitted.band_axis)
    picture = admitted.picture(np.asarray(pixels[:1, :1]), None)
    examples.model.examples[0].check(picture)
    options = Options.checked(white_level=white_level)
    stage = PixelStage.in_tiles(admitted, options, labels_only=False)
    graph, labels, decision = stage.graph(), stage.label_image(), None
    if len(graph):
        superpixels = Superpixels(graph, labels)
        exposure = Exposure.of(superpixels, picture.pixels.dtype)
        decision = examples.decision_function(superpixels, exposure)
    tiles, space = Tiles(admitted), stage.plan.space
    parts = [labels.part(block) for block in tiles.blocks]
    classify = partial(_classify_block, space, decision)
    result = tiles.paint(classify, REACH, parts, _RESULT)
    return result["label"], result["doubt"]


def _classify_block(
    space: WorkingSpace,
    decision: DecisionFunction | None,
    tile: Tile,
    block: Box,
    superpixels: Packed,
) -> NDArray[Any]:
    result = np.zeros(block.shape, _RESULT)
    if decision is not None:
        plain = space.plain(tile.picture, box := block.within(tile.extent))
        cells = ridge_cells(tile.picture, space.levels, box)
        ridges = at_pixels(cells, box.within(box))
        own = superpixels[block.slices]
        result["label"] = decision.label(plain, ridges, own, result["doubt"])
    return result
