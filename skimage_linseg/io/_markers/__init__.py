"""Markers from files, in the many ways that people save them."""

from .reading import MarkerFile, read_markers

__all__ = ["MarkerFile", "read_markers"]
