"""How much memory an image needs, and how much this process may use."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

# Beside the pixels: labels, working memory, and the pictures that are drawn.
_BYTES_PER_PIXEL = 30
_COPIES = 3  # of the pixels, while they are decoded and masked


def needed(area: int, bands: int, bits: int) -> int:
    """Return about how many bytes it takes to segment an image of this form."""
    return area * (_COPIES * bands * -(-bits // 8) + _BYTES_PER_PIXEL)


def available() -> float:
    """Return the least of the limits that can be found, in bytes."""
    limits = [math.inf]
    if sys.platform != "win32":
        import resource

        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        limits += [
            resource.getrlimit(kind)[0]
            for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)
        ]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):  # a container's
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text("ascii")))
    return min(limit for limit in limits if limit > 0)
