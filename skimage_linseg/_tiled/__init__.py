"""The pixel stage on Dask, for images larger than memory."""
