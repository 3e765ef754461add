"""Threads and a progress bar for the work on an image in tiles."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from .._threads import check_workers


@contextmanager
def on_dask(workers: int, doing: str, quiet: bool) -> Iterator[None]:
    """Use so many threads, and show a bar if there is a terminal."""
    import dask
    from tqdm.dask import TqdmCallback

    with (
        dask.config.set(num_workers=check_workers(workers)),
        TqdmCallback(tqdm_class=tqdm, desc=doing, unit="task", disable=quiet or None),
    ):
        yield
