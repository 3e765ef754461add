"""Classify an image that is larger than memory, tile by tile. It needs Dask."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.blocks import Box
from .._input.forms import Admitted, channels_last
from .._pipeline.options import Options
from .._pipeline.pixel_stage import PixelStage
from .._tiled.packed import Packed
from .._tiled.tiles import Tile, Tiles
from ..colour._space import WorkingSpace
from .decision import DecisionFunction
from .inputs import Inputs
from .model import FittedModel
from .network import fitted_network
from .superpixels import Superpixels

_RESULT = np.dtype([("label", np.int64), ("doubt", np.float32)], align=True)


def classify_in_tiles(
    admitted: Admitted, examples: FittedModel, white_level: float | None
) -> tuple[Any, Any]:
    """Return the labels and their doubt, as Dask arrays that share their tasks.

    The superpixels and the decision function are those of the whole image, so no seam
    shows. They are found now, and the pixels are classified when they are computed.
    """
    pixels = channels_last(admitted.image, admitted.band_axis)
    picture = admitted.picture(np.asarray(pixels[:1, :1]), None)
    examples.examples[0].check(picture)
    # From here on, only its shape is looked at.
    picture = picture._replace(pixels=pixels, valid=None)
    options = Options.checked(white_level=white_level)
    stage = PixelStage.in_tiles(admitted, options, labels_only=False)
    graph, labels, decision = stage.graph(), stage.label_image(), None
    if len(graph):
        inputs = Inputs.from_examples(Superpixels(picture, graph, labels), examples)
        decision = inputs.decision_function(fitted_network())
    tiles, space = Tiles(admitted), stage.plan.space
    parts = [labels.part(block) for block in tiles.blocks]
    classify = partial(_classify_block, space, decision)
    result = tiles.paint(classify, space.smoothing.radius, parts, _RESULT)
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
        plain = space.plain(tile.picture, block.within(tile.extent))
        own = superpixels[block.slices]
        result["label"] = decision.label(plain, own, result["doubt"])
    return result
