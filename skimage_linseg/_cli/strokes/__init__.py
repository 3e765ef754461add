"""Markers from files, in the many ways that people save them."""

from .drawings import Drawing, read_drawing
from .images import Strokes, read_strokes
from .numbering import Marker, numbered

__all__ = ["Drawing", "Marker", "Strokes", "numbered", "read_drawing", "read_strokes"]
