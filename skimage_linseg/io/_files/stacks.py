"""The frames of a TIFF stack, one at a time, as far as the file goes."""

import math
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._base.input.forms import MAX_BANDS
from . import limits
from .photo import Frame, Sequence, UnsuitableError
from .series import as_list, chosen, ome_pixels, series_in
from .tiff import bands_last, is_plain_stack, obstacle_in, with_ome_depth
from .tiff_samples import interpret

_PADDING = 16  # bytes that may lie between pixels and the next header
_SECONDS = {
    **{"fs": 1e-15, "ps": 1e-12, "cs": 1e-2, "ds": 0.1, "ks": 1e3},
    **dict.fromkeys(["ns", "nsec"], 1e-9),
    **dict.fromkeys(["us", "usec"], 1e-6),
    **dict.fromkeys(["ms", "msec"], 1e-3),
    **dict.fromkeys(["s", "sec", "second", "seconds"], 1),
    **dict.fromkeys(["min", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hour", "hours"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86400),
}


class _Planes(NamedTuple):
    page: Any  # whose tags hold for all
    planes: NDArray[np.intp]  # (frames, channels)
    read: Callable[[int], NDArray[Any]]  # a plane, as (rows, columns, samples)
    timed: bool = False
    loose: bool = False
    may_be_bands: bool = False  # since the file does not say what its pages are
    series: Any = None  # tifffile's, if they are just one


def unit_of(text: str) -> str:
    """Spell a unit in lower case, with u for micro. ImageJ escapes such letters."""
    text = re.sub(r"\\u([0-9A-Fa-f]{4})", lambda x: chr(int(x[1], 16)), str(text))
    return re.sub("[µμ]", "u", text.strip().lower())


def count_series(path: Path, as_frames: bool) -> int:
    """Count a file's pictures or sequences. Pages of one size may count `as_frames`."""
    with tifffile.TiffFile(path) as tiff:
        if as_frames and (_lost_header(tiff) or _joined(tiff)):
            return 1
        return len(series_in(tiff))


def sequence(
    path: Path, every: int, several_bands: bool, series: int | None
) -> Sequence | None:
    """If `several_bands` are asked for, a plain stack of grey pages is one picture."""
    with tifffile.TiffFile(path) as tiff:
        if (stack := _find(tiff, series)) is None or (
            stack.may_be_bands and several_bands
        ):
            return None
        if stack.may_be_bands and (count := len(stack.planes)) <= MAX_BANDS:
            warn(
                f"Its {count} grey pages are taken for frames. If they are the bands "
                f"of one picture, pass bands=range(1, {count} + 1)."
            )
        page = stack.page
        bands = stack.planes.shape[1] * page.samplesperpixel
        limits.check_extent(
            page.imagelength * page.imagewidth, bands, page.bitspersample
        )
    length = len(stack.planes[::every])
    return Sequence(_frames(path, every, series), length, stack.loose)


def _frames(path: Path, every: int, series: int | None) -> Iterator[Frame]:
    with tifffile.TiffFile(path) as tiff:
        stack = _find(tiff, series)
        assert stack is not None
        if obstacle := obstacle_in(page := stack.page):
            raise UnsuitableError(obstacle)
        times = _times(tiff, stack) if stack.timed else {}
        for index in range(0, len(stack.planes), every):
            samples = np.dstack([stack.read(x) for x in stack.planes[index].tolist()])
            photo = with_ome_depth(interpret(samples, page), tiff, stack.series)
            yield Frame(photo, index, times.get(index))
        if _lost_header(tiff):
            raise ValueError("its end is missing")


def _find(tiff: Any, index: int | None) -> _Planes | None:
    if lost := _lost_header(tiff):
        return _remains(tiff, lost)
    if index is None and (joined := _joined(tiff)):
        return joined
    series = chosen(series_in(tiff), index)
    steps = [i for i, axis in enumerate(series.axes) if axis not in "YXSC"]
    if len(steps := [i for i in steps if series.shape[i] > 1]) > 1:
        raise UnsuitableError(
            f"The stack has the axes {series.axes}. Project or split it, so that one "
            "is left beside the channels."
        )
    if not steps:
        return None
    found = _of_series(tiff, series, steps[0])
    return found._replace(may_be_bands=is_plain_stack(series), series=series)


def _joined(tiff: Any) -> _Planes | None:
    """Return several series as one stack, if that was written in batches."""
    if tiff.is_ome or len(every := series_in(tiff)) < 2:
        return None
    page, loose = every[0].keyframe, all(len(x) == 1 for x in every)
    if not all(_goes_on(x, page) for x in every) or obstacle_in(page):
        return None
    pages = [(x, i) for x in every for i in range(len(x))]
    planes = np.arange(len(pages))[:, np.newaxis]
    return _Planes(
        page, planes, lambda i: _decoded(pages[i][0][pages[i][1]]), loose=loose
    )


def _goes_on(series: Any, page: Any) -> bool:
    """Whether a series is more frames like this page, as when written in batches."""
    own = series.keyframe
    alike = (own.shape, own.dtype, own.axes) == (page.shape, page.dtype, page.axes)
    whole = series.size == len(series) * own.size and series.ndim <= own.ndim + 1
    return bool(alike and whole and "C" not in series.axes)


def _of_series(tiff: Any, series: Any, axis: int) -> _Planes:
    page, count = series.keyframe, series.size // series.keyframe.size
    # ImageJ calls the pages of any plain stack slices, even with a time between them.
    timed, shape = series.axes[axis] == "T" or tiff.is_imagej, series.shape
    outer = next(i for i in range(len(shape) + 1) if math.prod(shape[:i]) >= count)
    if axis >= outer:  # a few frames were taken for the samples of one page
        whole = np.moveaxis(series.asarray(), axis, 0)
        axes = series.axes[:axis] + series.axes[axis + 1 :]
        planes = np.arange(len(whole))[:, np.newaxis]
        return _Planes(page, planes, lambda i: bands_last(whole[i], axes), timed)
    planes = np.moveaxis(np.arange(count).reshape(shape[:outer]), axis, 0)

    def read(index: int) -> NDArray[Any]:
        if series.dataoffset is not None and page.is_final:
            return _stored(tiff, page, series.dataoffset, index)
        return _decoded(series[index])

    return _Planes(page, planes.reshape(len(planes), -1), read, timed)


def _remains(tiff: Any, lost: int) -> _Planes:
    """Go by the pages, since what describes the series is lost or no longer fits."""
    page, about = tiff.pages.first, tiff.imagej_metadata or {}
    pages = [x.index for x in tiff.pages if x.shape == page.shape and not x.is_mask]
    count, spare = divmod(lost - page.dataoffsets[0], page.nbytes)
    # ImageJ and tifffile put all the pixels first, and the other headers after them.
    packed = len(pages) == 1 and page.is_final and spare < _PADDING and count > 0
    count, channels = count if packed else len(pages), about.get("channels", 1)

    def read(index: int) -> NDArray[Any]:
        if packed:
            return _stored(tiff, page, page.dataoffsets[0], index)
        return _decoded(tiff.pages[pages[index]])

    planes = np.arange(count - count % channels).reshape(-1, channels)
    return _Planes(page, planes, read, "finterval" in about, loose=count < 2)


def _lost_header(tiff: Any) -> int:
    """Return where the last page says that another begins, if that is past the end."""
    file, form = tiff.filehandle, tiff.tiff
    file.seek(tiff.pages.next_page_offset)
    try:
        (offset,) = struct.unpack(form.offsetformat, file.read(form.offsetsize))
    except struct.error:
        return 0
    return int(offset) if offset + form.tagnosize > file.size else 0


def _decoded(page: Any) -> NDArray[Any]:
    if page is None:
        raise ValueError("a plane is missing")
    ends = np.add(page.dataoffsets, page.databytecounts)
    if ends.max() > page.parent.filehandle.size:
        raise ValueError("its end is missing")
    return np.asarray(bands_last(page.asarray(), page.keyframe.axes))


def _stored(tiff: Any, page: Any, start: int, index: int) -> NDArray[Any]:
    if start + (index + 1) * page.nbytes > tiff.filehandle.size:
        raise ValueError("its end is missing")
    tiff.filehandle.seek(start + index * page.nbytes)
    values = tiff.filehandle.read_array(tiff.byteorder + page.dtype.char, page.size)
    return np.asarray(bands_last(values.reshape(page.shape), page.axes))


def _times(tiff: Any, stack: _Planes) -> dict[int, float]:
    """Return the seconds of the frames, as far as OME or ImageJ states them."""
    step, times = 0.0, {}
    with suppress(AttributeError, LookupError, SyntaxError, TypeError, ValueError):
        if tiff.is_ome:
            pixels = ome_pixels(tiff, stack.series)
            for plane in reversed(as_list(pixels.get("Plane", []))):
                if "DeltaT" in plane:
                    times[int(plane["TheT"])] = _in_seconds(plane, "DeltaT")
            step = _in_seconds(pixels, "TimeIncrement")
        else:
            about = tiff.imagej_metadata
            step = _seconds_in(about.get("tunit", "s")) * about.get("finterval", 0)
    return times or {i: i * step for i in range(len(stack.planes) if step else 0)}


def _in_seconds(element: dict[str, Any], name: str) -> float:
    return float(element[name]) * _seconds_in(element.get(f"{name}Unit", "s"))


def _seconds_in(unit: str) -> float:
    if unit_of(unit) not in _SECONDS:
        warn(f"Its unit of time, {unit[:20]!r}, is unknown, so it gets no seconds.")
    return _SECONDS[unit_of(unit)]
