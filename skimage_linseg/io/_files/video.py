"""The frames of a video, one at a time. PyAV decodes them."""

import heapq
import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.checks import warn
from .colours import with_codes
from .containers import first_damage, is_cut_short
from .limits import check_extent
from .photo import Frame, Photo, Sequence, UnsuitableError, turned

SIGNATURE = rb"....(ftyp|moov|mdat|wide|free|skip|junk|pnot)|RIFF....AVI "


def refuse(_: Path) -> Photo:
    raise UnsuitableError(
        "This is a video. Read it with read_frames, or save its frames on their own."
    )


def sequence(path: Path, every: int) -> Sequence:
    with _opened(path) as stream:
        check_extent(_shown_width(stream, stream.width) * stream.height, 3)
        count = stream.frames * (stream.frames < path.stat().st_size)  # or unknown
        frames = _frames(path, every, _pace(stream))
        return Sequence(frames, -(-count // every) or None)


def _shown_width(stream: Any, width: int) -> int:
    """Return the width in square pixels, to which a player stretches a frame."""
    return max(round(width * (stream.sample_aspect_ratio or 1)), 1)


def _photo_of(frame: Any, stream: Any, orientation: int) -> Photo:
    """Return a frame as a player shows it: upright, in square pixels, and not HDR."""
    deep = frame.format.components[0].bits > 8
    pixels = frame.to_ndarray(
        width=_shown_width(stream, frame.width), format="rgb48le" if deep else "rgb24"
    )
    pixels = np.ascontiguousarray(turned(pixels, orientation))
    photo, codec = (
        Photo(pixels, full_scale=65535 if deep else None),
        stream.codec_context,
    )
    return with_codes(photo, int(codec.color_primaries), int(codec.color_trc))


def _pace(stream: Any) -> float:
    """Return the seconds of filming in a second of playback, if a phone says."""
    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        filmed = float(stream.container.metadata["com.android.capture.fps"])
        if (
            0 < (pace := float(stream.average_rate) / filmed) < 1e9
            and not 0.8 < pace < 1.25
        ):
            warn(
                f"It was filmed at {filmed:g} frames a second, and plays at "
                f"{float(stream.average_rate):.4g}. Its times are those of the filming."
            )
            return pace
    return 1.0


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import av

    with path.open("rb") as file:
        # A name could be taken for a URL, and other containers may refer to one.
        kind = "avi" if file.read(4) == b"RIFF" else "mov"
        file.seek(0)
        # Before release 19, a tag that is not UTF-8 was an error unless told otherwise.
        old = int(av.__version__.split(".")[0]) < 19
        options: dict[str, Any] = {"metadata_errors": "replace"} if old else {}
        with av.open(file, "r", kind, **options) as container:
            stream = container.streams.best("video")
            if stream is None:
                raise UnsuitableError("The file holds no pictures. Name a video.")
            yield stream


def _frames(path: Path, every: int, pace: float) -> Iterator[Frame]:
    with _opened(path) as stream:
        start, orientation = None, 1
        for index, (frame, time) in enumerate(_decoded(stream, path)):
            if index == 0:
                start, orientation = time, _orientation(frame)
            if index % every == 0:
                seconds = (
                    None if time is None or start is None else pace * (time - start)
                )
                yield Frame(_photo_of(frame, stream, orientation), index, seconds)
    if is_cut_short(path):
        raise ValueError("its end is missing")


def _decoded(stream: Any, path: Path) -> Iterator[tuple[Any, float | None]]:
    """Yield the frames as they are shown, with their times.

    An AVI has no times. A frame's is its place in the file, and frames that are stored
    out of order take those places in turn.
    """
    is_avi, times = stream.container.format.name == "avi", list[float]()
    damage, packets = first_damage(path) if is_avi else None, 0
    for packet in stream.container.demux(stream):
        if packet.is_corrupt:
            raise ValueError("a frame is incomplete")
        if damage is not None and packet.size and packet.pos > damage:
            raise ValueError("a stretch of it cannot be read")
        if is_avi and packet.size and packet.dts is not None:
            heapq.heappush(times, float(packet.dts * stream.time_base))
            packets = packet.dts + 1
        for frame in packet.decode():
            if frame.is_corrupt:
                raise ValueError("a frame cannot be decoded")
            yield frame, heapq.heappop(times) if times else frame.time
    if damage is not None and damage < math.inf and packets < stream.frames:
        raise ValueError("a stretch of it cannot be read")


def _orientation(frame: Any) -> int:
    """Return the EXIF orientation that does what the frame's display matrix does."""
    if (matrix := frame.side_data.get("DISPLAYMATRIX")) is None:
        return 1
    a, b, _, c, d = struct.unpack_from("=5i", bytes(matrix))
    if abs(a) >= abs(b):
        return ((1, 4), (2, 3))[a < 0][d < 0]
    return ((5, 8), (6, 7))[c < 0][b < 0]
