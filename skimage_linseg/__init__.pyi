from . import batch, colour, evaluation, graph, predecessors
from . import io as io
from . import measure as measure
from ._highlights.removal import remove_highlights
from ._materials.estimator import MaterialClassifier
from ._materials.finding import find_materials
from ._segment.hierarchy import Hierarchy
from ._segment.region_models import region_models
from ._segment.segmentation import (
    linear_color_segmentation,
    linear_colour_segmentation,
    merge_hierarchy,
)
from ._segment.tiled import segment_tiled

__version__: str

__all__ = [
    "Hierarchy",
    "MaterialClassifier",
    "batch",
    "colour",
    "evaluation",
    "find_materials",
    "graph",
    "linear_color_segmentation",
    "linear_colour_segmentation",
    "merge_hierarchy",
    "predecessors",
    "region_models",
    "remove_highlights",
    "segment_tiled",
]
