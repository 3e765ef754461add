"""The region adjacency graph, and the passes that merge its regions.

A pass is a callable that takes the graph and changes it in place. Give it other
arguments with `functools.partial`.
"""

from ._segment.graph.callbacks import merge_moments, ssd_weight
from ._segment.graph.editing import merge_regions
from ._segment.graph.locks import lock_isolated, lock_non_l_shapes
from ._segment.graph.offscale import merge_offscale
from ._segment.graph.ranks import merge_by_rank
from ._segment.graph.small import merge_small
from ._segment.methods.adaptive.materials import merge_materials
from ._segment.rag import build_rag, default_passes, label_image

__all__ = [
    "build_rag",
    "default_passes",
    "label_image",
    "lock_isolated",
    "lock_non_l_shapes",
    "merge_by_rank",
    "merge_materials",
    "merge_moments",
    "merge_offscale",
    "merge_regions",
    "merge_small",
    "ssd_weight",
]
