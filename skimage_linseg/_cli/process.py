"""What only a command may do to its process: handle signals, and silence libraries."""

import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from typing import Any

_STOPS = [
    getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, x)
]
_STDERR = 2


class _Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def stoppable() -> Iterator[None]:
    """Within this, a request to stop raises as Ctrl-C does, so work can be saved.

    Further requests are then ignored. So is any that someone has settled otherwise.
    """
    usual, before = (signal.SIG_DFL, signal.default_int_handler), dict[int, Any]()

    def stop(number: int, _: Any) -> None:
        for own in before:
            signal.signal(own, signal.SIG_IGN)
        raise _Stopped(number)

    if threading.current_thread() is threading.main_thread():
        before = {
            x: signal.signal(x, stop) for x in _STOPS if signal.getsignal(x) in usual
        }
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


@contextmanager
def quiet_decoders() -> Iterator[None]:
    """Keep the decoders' chatter off the terminal, and lift Pillow's pixel limit."""
    from PIL import Image

    with ExitStack() as stack:
        stack.callback(setattr, Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)
        Image.MAX_IMAGE_PIXELS = None
        for logger in map(logging.getLogger, ("tifffile", "imagecodecs")):
            stack.callback(setattr, logger, "disabled", logger.disabled)
            logger.disabled = True
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings(
            "ignore", module="PIL|tifffile|imagecodecs|rasterio|zarr"
        )
        stack.enter_context(_only_python_on_stderr())
        yield


@contextmanager
def _only_python_on_stderr() -> Iterator[None]:
    """libtiff and others write to the descriptor, so `sys.stderr` gets a copy of it."""
    sys.stderr.flush()
    with (
        open(
            os.dup(_STDERR), "w", 1, sys.stderr.encoding, "backslashreplace"
        ) as terminal,
        open(os.devnull, "wb") as void,
        redirect_stderr(terminal if sys.stderr is sys.__stderr__ else sys.stderr),
    ):
        os.dup2(void.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(terminal.fileno(), _STDERR)
