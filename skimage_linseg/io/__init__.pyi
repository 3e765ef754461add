from ._images import read_frames, read_image
from ._markers import read_markers
from ._report import write_report
from ._resolution import read_pixel_size
from ._table import write_table
from ._zones import read_zones

__all__ = [
    "read_frames",
    "read_image",
    "read_markers",
    "read_pixel_size",
    "read_zones",
    "write_report",
    "write_table",
]
