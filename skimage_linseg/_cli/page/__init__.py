"""The report: one page that needs no network and runs no script."""

from .cards import Card
from .document import Page

__all__ = ["Card", "Page"]
