"""The region adjacency graph, and the passes that merge its regions.

A pass is a callable that takes the graph and changes it in place. Give it other
arguments with `functools.partial`.
"""

from ._build import build_rag, label_image
from ._callbacks import merge_moments, ssd_weight
from ._locks import lock_isolated, lock_non_l_shapes
from ._materials import merge_materials
from ._offscale import merge_offscale
from ._ranks import merge_by_rank
from ._recipes import default_passes
from ._small import merge_small
from ._snapshot import merge_regions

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
