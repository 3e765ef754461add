from . import colour, evaluation, graph
from ._hierarchy import Hierarchy
from ._region_models import region_models
from ._segmentation import (
    linear_color_segmentation,
    linear_colour_segmentation,
    merge_hierarchy,
)
from ._tiled import segment_tiled

__version__: str

__all__ = [
    "Hierarchy",
    "colour",
    "evaluation",
    "graph",
    "linear_color_segmentation",
    "linear_colour_segmentation",
    "merge_hierarchy",
    "region_models",
    "segment_tiled",
]
