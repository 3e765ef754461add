"""What a run tells its caller while it works."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .._base.checks import collecting_warnings
from .._base.threads import check_workers

Kind = Literal["info", "warning", "notice", "error", "pictures", "steps"]

_NAMED = 5  # pictures, in a list


class Event(NamedTuple):
    """One piece of news from `run`.

    Attributes
    ----------
    kind : str
        ``"pictures"``
            `done` of `total` pictures are finished. The first comes before any work.
        ``"steps"``
            Within a video, a stack or a mosaic, `done` of `total` steps are finished,
            and `text` says of what. `total` is None if the file does not say.
        ``"info"``
            What the classes are, or what has been written.
        ``"warning"``, ``"error"``
            About the picture at `path`, or a file that the whole batch needs.
        ``"notice"``
            What must be known about the output folder, such as rows that were dropped.
    text : str
    path : pathlib.Path or None
    done, total : int
    """

    kind: Kind
    text: str = ""
    path: Path | None = None
    done: int = 0
    total: int | None = None


class Stopped(BaseException):
    """Carries the callback's exception past all that would take it for a picture's."""


class Reporter:
    """Passes events on, and keeps the warnings that are about no one picture."""

    def __init__(self, callback: Callable[[Event], Any] | None, quiet: bool) -> None:
        self._callback = callback
        #: Whether anyone hears more than errors and notices.
        self.is_heard = callback is not None and not quiet
        self.warnings: list[str] = []

    def __call__(self, kind: Kind, *about: Any, **counts: Any) -> None:
        wanted = self.is_heard or kind in ("error", "notice", "pictures")
        if wanted and (callback := self._callback) is not None:
            self._callback = None  # if it raises to stop the run, it hears no more
            try:
                callback(Event(kind, *about, **counts))
            except Exception as error:
                raise Stopped(error) from None
            self._callback = callback

    @contextmanager
    def on_dask(self, workers: int | None, doing: str) -> Iterator[None]:
        """Within this, Dask uses so many threads, and its tasks are told as steps."""
        import dask
        from dask.callbacks import Callback

        def count(key: Any, result: Any, graph: Any, state: Any, worker: Any) -> None:
            done, kinds = len(state["finished"]), ("ready", "waiting", "running")
            self(
                "steps",
                doing,
                done=done,
                total=done + sum(len(state[x]) for x in kinds),
            )

        with (
            dask.config.set(num_workers=check_workers(workers)),
            Callback(posttask=count),
        ):
            yield

    @contextmanager
    def needing(self, path: Path) -> Iterator[None]:
        """Name a file that the whole batch needs, in its warnings and errors."""
        try:
            with collecting_warnings() as said:
                yield
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path}: {error}") from None
        for message in said:
            if (named := f"{path.name}: {message}") not in self.warnings:
                self.warnings.append(named)
                self("warning", message, path)


def reason_for(error: Exception) -> str:
    """Say in one line why a picture failed."""
    reason = getattr(error, "strerror", None) or str(error)
    if isinstance(error, MemoryError):
        reason = "Out of memory. Save the image as a TIFF, and pass `tiled`."
    elif not isinstance(error, OSError | TypeError | ValueError):
        reason = f"An unforeseen {type(error).__name__} ({reason}). Please report it."
    return " ".join(reason.split())


def listed(names: list[str]) -> str:
    """Name the first few."""
    more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
    return ", ".join(names[:_NAMED]) + more
