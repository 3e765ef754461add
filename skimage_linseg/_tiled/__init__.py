"""Images larger than memory, on Dask."""

from ._call import segment_tiled

__all__ = ["segment_tiled"]
