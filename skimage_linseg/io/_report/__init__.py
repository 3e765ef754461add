"""The report: one page that needs no network and runs no script."""

from .cards import Card
from .document import Page, write_report
from .overview import overview

__all__ = ["Card", "Page", "overview", "write_report"]
