"""Arrays that are larger than memory: tiles of Dask's, and compressed labels."""
