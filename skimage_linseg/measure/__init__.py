"""From labels to figures: areas, counts, sizes, and their agreement with the truth."""

from ._agreement import agreement
from ._object_table import fill_holes, label_objects, object_table
from ._table import material_table

__all__ = ["agreement", "fill_holes", "label_objects", "material_table", "object_table"]
