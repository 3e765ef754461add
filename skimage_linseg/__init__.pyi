from . import batch, colour, evaluation, graph, predecessors
from . import io as io
from . import measure as measure
from ._api.highlights import remove_highlights
from ._api.materials import find_materials
from ._api.region_models import region_models
from ._api.segmentation import (
    linear_color_segmentation,
    linear_colour_segmentation,
    merge_hierarchy,
)
from ._api.tiled import segment_tiled
from ._hierarchy import Hierarchy
from ._materials.estimator import MaterialClassifier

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
