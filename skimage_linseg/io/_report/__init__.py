"""The report: one page that needs no network and runs no script."""

from .cards import Card
from .document import Page, write_report
from .overview import Overview

__all__ = ["Card", "Overview", "Page", "write_report"]
