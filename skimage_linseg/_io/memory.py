"""How much memory this process may use."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path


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
