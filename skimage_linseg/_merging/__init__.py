"""The engine: merging on plain arrays, from pixels upward."""
