"""The ``skimage-linseg`` command."""

import sys
from collections.abc import Sequence

from .arguments import parse

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    settings = parse(arguments)
    try:
        from .batch import run  # slow to import, and --help needs none of it

        return run(settings)
    except KeyboardInterrupt:
        print("skimage-linseg: interrupted", file=sys.stderr)
        return _INTERRUPTED
