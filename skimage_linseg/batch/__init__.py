"""Run a whole batch of files, as the ``skimage-linseg`` command does."""

from ._events import Event
from ._run import run
from ._summary import Result

__all__ = ["Event", "Result", "run"]
