"""Fitting the adaptive method's rule. Run ``python -m training --help``."""
