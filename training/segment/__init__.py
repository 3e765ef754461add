"""Fit the segmenter's networks."""
