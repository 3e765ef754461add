"""The ``skimage-linseg`` command. It parses flags, calls `batch.run`, and prints."""

import signal
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from .arguments import make_parser, with_flags
from .process import quiet_decoders, stoppable

_FAILED, _WRONG_USE = 1, 2
_COMPILING = "Compiling, for this first run only. It takes a few seconds."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = make_parser()
    flags = vars(parser.parse_intermixed_args(arguments))
    if flags["demo"] and (flags["inputs"] or flags["bands"]):
        parser.error("--demo takes no image, no folder and no --bands")
    if not (flags["demo"] or flags["inputs"] or flags["save_model"]):
        parser.error("name an image or a folder, or else pass --demo")
    try:
        with stoppable():
            return _run(flags, parser)
    except KeyboardInterrupt as stop:
        with suppress(OSError):
            print("skimage-linseg: interrupted", file=sys.stderr)
        return 128 + int(getattr(stop, "number", signal.SIGINT))


def _run(flags: dict[str, Any], parser: Any) -> int:
    # These are slow to import, and --help needs none of them.
    from .. import batch
    from .._base.compile import on_first_compilation
    from ..batch._settings import UsageError
    from .console import Console

    with ExitStack() as stack:
        hidden = None
        if flags.pop("demo"):
            hidden = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            flags["inputs"] = [_save_coffee(hidden)]
        stack.enter_context(quiet_decoders())
        console = stack.enter_context(Console(flags["quiet"], hidden))
        stack.enter_context(on_first_compilation(lambda: console.remark(_COMPILING)))
        try:
            return _FAILED if batch.run(**flags, progress=console.show).failures else 0
        except UsageError as error:
            parser.error(with_flags(str(error)))
        except (OSError, TypeError, ValueError) as error:
            console.complain(error)
        return _FAILED if console.has_begun else _WRONG_USE


def _save_coffee(folder: Path) -> Path:
    from PIL import Image
    from skimage import data

    Image.fromarray(data.coffee()).save(path := folder / "coffee.png", compress_level=0)
    return path
