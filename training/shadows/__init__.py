"""Fit the shadow detector."""
