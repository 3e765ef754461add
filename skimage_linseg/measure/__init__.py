"""From labels to figures: areas and percentages, in real units and zone by zone."""

from ._table import material_table

__all__ = ["material_table"]
