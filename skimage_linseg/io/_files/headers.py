"""The sizes that files declare, where their libraries can only decode them whole."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from .photo import UnsuitableError

_EXR_PARTS = 0x1000
# Each of JPEG XL's numbers has four codings: a base, and so many more bits.
_SIDE = ((1, 9), (1, 13), (1, 18), (1, 30))
_PREVIEW_EIGHTHS = ((16, 0), (32, 0), (1, 5), (33, 9))
_PREVIEW_SIDE = ((1, 6), (65, 8), (321, 10), (1345, 12))
_INTEGER_BITS = ((8, 0), (10, 0), (12, 0), (1, 6))
_FLOAT_BITS = ((32, 0), (16, 0), (24, 0), (1, 6))
_EXTRA_CHANNELS = ((0, 0), (1, 0), (2, 4), (1, 12))
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))


class Extent(NamedTuple):
    area: int
    bands: int
    bits: int


def boxes(contents: bytes | memoryview) -> Iterator[tuple[bytes, memoryview]]:
    """Yield the name and the body of each box of an ISO container."""
    rest = memoryview(contents)
    while len(rest) >= 8:
        (size, name), start = struct.unpack_from(">I4s", rest), 8
        if size == 1:
            (size,), start = struct.unpack_from(">Q", rest, 8), 16
        size = max(size or len(rest), start)
        yield name, rest[start:size]
        rest = rest[size:]


def avif_extent(contents: bytes) -> Extent:
    """The largest of the file's images, of which some may be tiles or thumbnails."""
    area, bits = 0, 8
    for name, body in _properties(contents):
        if name == b"ispe":
            width, height = struct.unpack_from(">II", body, 4)
            area = max(area, width * height)
        elif name == b"pixi":
            bits = max(bits, body[5])
    return Extent(area, 4, bits)


def avif_codes(contents: bytes) -> tuple[int, int] | None:
    """Return the codes of the primaries and the transfer, which decoders drop."""
    found = (x for name, x in _properties(contents) if name == b"colr")
    return next(
        (struct.unpack_from(">2H", x, 4) for x in found if x[:4] == b"nclx"), None
    )


def _properties(contents: bytes) -> Iterator[tuple[bytes, memoryview]]:
    body = dict(boxes(contents)).get(b"meta", b"")[4:]
    for name in (b"iprp", b"ipco"):
        body = dict(boxes(body)).get(name, b"")
    return boxes(body)


def exr_extent(file: BinaryIO) -> Extent:
    """All parts together. OpenEXR 3.3 finds none when asked for the header alone."""

    def word() -> bytes:
        return b"".join(iter(lambda: file.read(1).strip(b"\0"), b""))

    (flags,), area, bands = struct.unpack("<4xI", file.read(8)), 0, 0
    while name := word():
        while name:
            word()  # its type
            value = file.read(struct.unpack("<I", file.read(4))[0])
            if name == b"dataWindow":
                left, top, right, bottom = struct.unpack("<4i", value)
                area += (right - left + 1) * (bottom - top + 1)
            elif name == b"channels":
                bands = max(bands, len(re.findall(rb"(?s)[^\0]+\0.{16}", value)))
            name = word()
        if not flags & _EXR_PARTS:
            break
    return Extent(area, bands, 32)


def jpeg_xl_extent(contents: bytes) -> Extent:
    stream = contents
    if not contents.startswith(b"\xff\x0a"):  # a container, whose parts are numbered
        skips = {b"jxlc": 0, b"jxlp": 4}
        parts = (x[skips[name] :][:64] for name, x in boxes(contents) if name in skips)
        stream = b"".join(parts)
    bits = _Bits(stream[2:64])
    area = bits.size()
    if bits.take(1):  # all else is the default
        return Extent(area, 3, 8)
    if bits.take(1):
        bits.take(3)  # the orientation
        if bits.take(1):
            bits.size()  # to show it at
        if bits.take(1):  # a preview
            coding = _PREVIEW_EIGHTHS if bits.take(1) else _PREVIEW_SIDE
            bits.number(coding)
            if not bits.take(3):
                bits.number(coding)
        if bits.take(1):
            raise UnsuitableError(
                "The file is an animation. Save each frame on its own."
            )
    floats = bits.take(1)
    depth = bits.number(_FLOAT_BITS if floats else _INTEGER_BITS)
    bits.take(4 * floats + 1)
    return Extent(area, 3 + bits.number(_EXTRA_CHANNELS), depth)


class _Bits:
    def __init__(self, contents: bytes) -> None:
        self._left = int.from_bytes(contents, "little")

    def take(self, count: int) -> int:
        self._left, value = divmod(self._left, 1 << count)
        return value

    def number(self, coding: tuple[tuple[int, int], ...]) -> int:
        base, count = coding[self.take(2)]
        return base + self.take(count)

    def size(self) -> int:
        small = self.take(1)

        def side() -> int:
            return 8 * (self.take(5) + 1) if small else self.number(_SIDE)

        height, ratio = side(), self.take(3)
        if not ratio:
            return height * side()
        across, down = _RATIOS[ratio - 1]
        return height * (height * across // down)
