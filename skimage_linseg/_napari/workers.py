"""Work off the interface's thread."""

from collections.abc import Callable
from typing import Any

from napari.qt.threading import create_worker
from napari.utils.notifications import show_error


def in_background(
    work: Callable[[], Any],
    keep: Callable[[Any], None],
    finish: Callable[[], None],
    name: str | None = None,
) -> None:
    """Work with a name shows among napari's activities."""

    def run() -> Any:
        return work()

    create_worker(
        run,
        _connect={"returned": keep, "errored": _notify, "finished": finish},
        _progress=None if name is None else {"desc": name},
    )


def _notify(error: Exception) -> None:
    show_error(str(error) or type(error).__name__)
