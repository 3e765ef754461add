"""Fitting the package's networks. Run ``python -m training --help``."""
