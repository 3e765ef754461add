"""The ``skimage-linseg`` command."""

import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

from .arguments import parse
from .signals import stoppable


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    settings = parse(arguments)
    try:
        with stoppable():
            from .batch import run  # slow to import, and --help needs none of it

            return run(settings)
    except KeyboardInterrupt as stop:
        with suppress(OSError):
            print("skimage-linseg: interrupted", file=sys.stderr)
        return 128 + int(getattr(stop, "number", signal.SIGINT))
