"""Read images and sequences of them."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .._base import checks
from ._arrays import as_array
from ._files.reading import Source

PathLike = str | os.PathLike[str]


def read_image(
    path: PathLike,
    *,
    bands: Iterable[int] | None = None,
    alpha: bool | None = None,
    tiled: bool = False,
    series: int | None = None,
) -> Any:
    """Read an image with all its bits, the right way up, as the command does.

    Parameters
    ----------
    path : str or path-like
        In any of :doc:`the formats </files>`.
    bands : list of int, optional
        Read only these. They count from 1, as in GDAL and in ``--bands``. They may be
        the grey pages of a TIFF that does not say what those are.
    alpha : bool, optional
        Whether a fourth channel is alpha, or a band. By default it is as the file says.
    tiled : bool, optional
        Return a TIFF as a Dask array, which is read only as it is needed.
    series : int, optional
        Which picture to read, from 0, of a TIFF that holds several, such as the wells
        of a plate. Such a file is refused without it.

    Returns
    -------
    (M, N[, C]) ndarray
        It is a masked array if the file has no data for some pixels. It remembers what
        the file says of its bands, depth and colour profile, which this package's
        functions heed. It also remembers its georeferencing, for `read_markers` and
        `read_zones`, but a crop or a copy does not.

    See Also
    --------
    read_frames : For stacks and videos.

    Examples
    --------
    >>> from skimage_linseg import io
    >>> photo = io.read_image("leaves/01.jpg")  # doctest: +SKIP
    """
    options = checked_series(series), _checked_alpha(alpha), checked_bands(bands)
    tiled = checks.boolean("tiled", tiled)
    with naming(path) as file:
        return as_array(Source(file, *options).photo(tiled))


def read_frames(
    path: PathLike,
    *,
    every: int = 1,
    bands: Iterable[int] | None = None,
    alpha: bool | None = None,
    series: int | None = None,
) -> Iterator[tuple[Any, int, float | None]]:
    """Read a TIFF stack or a video, one frame at a time.

    Parameters
    ----------
    path : str or path-like
        A video needs the ``video`` extra. A still is one frame.
    every : int, optional
        Take one frame in so many.
    bands, alpha : optional
        As in `read_image`.
    series : int, optional
        Read only this one, from 0, of a TIFF that holds several stacks or pictures. By
        default all are read in turn, and the frames of each count from 0.

    Yields
    ------
    image : (M, N[, C]) ndarray
        As from `read_image`. That of a video is as a player shows it: in square pixels,
        and converted from any HDR.
    frame : int
        Its number, from 0.
    seconds : float or None
        Its time, if the file knows that.

    Raises
    ------
    ValueError
        Where a file breaks off, after the frames before have been yielded.

    Examples
    --------
    >>> from skimage_linseg import io
    >>> for image, frame, seconds in io.read_frames("growth.mp4"):  # doctest: +SKIP
    ...     print(frame, seconds)
    """
    options = checked_series(series), _checked_alpha(alpha), checked_bands(bands)
    every = checks.integer("every", every, 1)
    with naming(path) as file:
        source = Source(file, *options)
        for own in source.each_series(as_frames=True) if series is None else [source]:
            for photo, number, seconds in own.frames(every):
                yield as_array(photo), number or 0, seconds


@contextmanager
def naming(path: Any) -> Iterator[Path]:
    """Give a path, and put it before any error about that file's contents."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, not {type(path).__name__}.")
    try:
        yield Path(path)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def checked_series(series: Any) -> int | None:
    return None if series is None else checks.integer("series", series, 0)


def _checked_alpha(alpha: Any) -> bool | None:
    return None if alpha is None else checks.boolean("alpha", alpha)


def checked_bands(bands: Any) -> list[int] | None:
    if bands is None:
        return None
    numbers = list(bands) if np.iterable(bands) else []
    if not numbers or any(isinstance(x, int | np.integer) and x < 1 for x in numbers):
        raise ValueError(f"bands must be a list that counts from 1, not {bands!r}.")
    return list(dict.fromkeys(checks.integer("bands", x, 1) - 1 for x in numbers))
