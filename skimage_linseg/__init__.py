"""Linear colour segmentation: one segment for each material in a photograph."""

import lazy_loader as _lazy

__version__ = "0.7.0"

# These repeat __init__.pyi, which attach_stub could not read from a zip file.
__getattr__, __dir__, __all__ = _lazy.attach(
    __name__,
    submodules=[
        "batch",
        "colour",
        "evaluation",
        "graph",
        "io",
        "measure",
        "predecessors",
    ],
    submod_attrs={
        "_highlights.removal": ["remove_highlights"],
        "_materials.finding": ["find_materials"],
        "_segment.region_models": ["region_models"],
        "_segment.segmentation": [
            "linear_color_segmentation",
            "linear_colour_segmentation",
            "merge_hierarchy",
        ],
        "_segment.tiled": ["segment_tiled"],
        "_segment.hierarchy": ["Hierarchy"],
        "_materials.estimator": ["MaterialClassifier"],
    },
)
# An import with a star must not hide scikit-image's modules of these names.
__all__ = [name for name in __all__ if name not in ("io", "measure")]
