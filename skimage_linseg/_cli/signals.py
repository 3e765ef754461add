"""Let a request to stop unwind the command as Ctrl-C does, so that it can tidy up."""

import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

_REQUESTS = [getattr(signal, x) for x in ("SIGTERM", "SIGHUP") if hasattr(signal, x)]


class _Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


def stoppable() -> AbstractContextManager[None]:
    """Within this, SIGTERM and SIGHUP raise, unless someone has settled otherwise."""

    def stop(number: int, _: Any) -> None:
        raise _Stopped(number)

    return _handled(
        [x for x in _REQUESTS if signal.getsignal(x) == signal.SIG_DFL], stop
    )


def undisturbed() -> AbstractContextManager[None]:
    """Within this, requests to stop are ignored. It is for saving what is done."""
    known = (x for x in (signal.SIGINT, *_REQUESTS) if signal.getsignal(x) is not None)
    return _handled(list(known), signal.SIG_IGN)


@contextmanager
def _handled(numbers: list[Any], handler: Any) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
