"""The report: one page that needs no network and runs no script."""

from .cards import Card
from .document import write_page, write_report

__all__ = ["Card", "write_page", "write_report"]
