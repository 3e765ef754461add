"""From labels to figures: areas and percentages, and their agreement with the truth."""

from ._agreement import agreement
from ._table import material_table

__all__ = ["agreement", "material_table"]
