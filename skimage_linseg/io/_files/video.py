"""The frames of a video, one at a time. PyAV decodes them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .limits import check_extent
from .photo import Frame, Photo, Sequence, UnsuitableError

SIGNATURE = rb"....(ftyp|moov|mdat|wide|free)|RIFF....AVI "


def refuse(_: Path) -> Photo:
    raise UnsuitableError(
        "This is a video. Read it with read_frames, or save its frames on their own."
    )


def sequence(path: Path, every: int) -> Sequence:
    with _opened(path) as stream:
        check_extent(stream.width * stream.height, 3)
        return Sequence(_frames(path, every), -(-stream.frames // every) or None)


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


def _frames(path: Path, every: int) -> Iterator[Frame]:
    with _opened(path) as stream:
        start = None
        for index, frame in enumerate(_decoded(stream)):
            start = frame.time if start is None else start
            if index % every == 0:
                seconds = None if frame.time is None else frame.time - start
                yield Frame(_upright(frame), index, seconds)
    if _is_cut_short(path):
        raise ValueError("its end is missing")


def _decoded(stream: Any) -> Iterator[Any]:
    for packet in stream.container.demux(stream):
        if packet.is_corrupt:
            raise ValueError("a frame is incomplete")
        for frame in packet.decode():
            if frame.is_corrupt:
                raise ValueError("a frame cannot be decoded")
            yield frame


def _is_cut_short(path: Path) -> bool:
    """Whether the frames' box runs past the end. The decoder would simply stop."""
    place, end = 0, path.stat().st_size
    with path.open("rb") as file:
        while len(header := file.read(16)) == 16:
            if header.startswith(b"RIFF"):
                size = 8 + int.from_bytes(header[4:8], "little")
            elif (size := int.from_bytes(header[:4])) == 1:
                size = int.from_bytes(header[8:])
            place += size
            if size < 8 or place > end:
                return place > end and (b"RIFF" in header or b"mdat" in header)
            file.seek(place)
    return False


def _upright(frame: Any) -> Photo:
    deep = frame.format.components[0].bits > 8
    pixels = frame.to_ndarray(format="rgb48le" if deep else "rgb24")
    return Photo(np.ascontiguousarray(np.rot90(pixels, round(frame.rotation / 90))))
