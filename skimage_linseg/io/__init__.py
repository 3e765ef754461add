"""Read images, markers and zones as the command does, and write tables and reports."""

import lazy_loader as _lazy

# These repeat __init__.pyi. They load lazily, so that the command starts quickly.
__getattr__, __dir__, __all__ = _lazy.attach(
    __name__,
    submod_attrs={
        "_images": ["read_frames", "read_image"],
        "_markers": ["read_markers"],
        "_report": ["write_report"],
        "_resolution": ["read_pixel_size"],
        "_table": ["write_table"],
        "_zones": ["read_zones"],
    },
)
