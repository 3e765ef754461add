"""The default method: a fitted rule judges each boundary."""

from .method import Adaptive

__all__ = ["Adaptive"]
