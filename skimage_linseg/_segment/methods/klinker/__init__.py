"""Klinker, Shafer and Kanade's algorithm, as the paper's history describes it."""

from .steps import Thresholds, segment

__all__ = ["Thresholds", "segment"]
