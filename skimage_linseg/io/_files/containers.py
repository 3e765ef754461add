"""Find damage to a video's container, which a decoder would skip or stop at."""

import math
import re
from pathlib import Path

_UNKNOWN = 0, 2**32 - 1  # the sizes that are left when writing to a pipe
_NAME = re.compile(rb"[0-9A-Za-z_][\x20-\x7e]{3}")


def first_damage(path: Path) -> float:
    """Return the place in an AVI where a chunk should begin and none does, if any."""
    place = 0
    with path.open("rb") as file:
        while len(header := file.read(8)) == 8:
            if not _NAME.match(header):
                return place
            size = int.from_bytes(header[4:], "little")
            # A list is entered, and any other chunk is passed over.
            place += (
                12 if header.startswith((b"RIFF", b"LIST")) else 8 + size + size % 2
            )
            file.seek(place)
    return math.inf


def is_cut_short(path: Path) -> bool:
    """Whether the frames' box runs past the end."""
    place, end = 0, path.stat().st_size
    with path.open("rb") as file:
        while len(header := file.read(16)) == 16:
            if header.startswith(b"RIFF"):
                if (size := int.from_bytes(header[4:8], "little")) in _UNKNOWN:
                    return False
                size += 8
            elif (size := int.from_bytes(header[:4])) == 1:
                size = int.from_bytes(header[8:])
            place += size
            if size < 8 or place > end:
                return place > end and (b"RIFF" in header or b"mdat" in header)
            file.seek(place)
    return False
