"""numba's disk cache, made so that any fault in it costs only a compilation.

numba has no public hook for this. ``tests/test_runtime.py`` guards what is used.
"""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def keep_on_disk(dispatcher: Any) -> Any:
    """Cache a compiled function, or raise if that cannot be done."""
    if not hasattr(dispatcher, "_cache") or not hasattr(
        FunctionCache, "_load_overload"
    ):
        raise AttributeError("numba's cache has changed")
    dispatcher._cache = _ForgivingCache(dispatcher.py_func)
    return dispatcher


class _CheckedFiles:
    """Stores each entry with its key and a checksum.

    Two processes that start cold can give one file name to two signatures. The
    index would then lead to the wrong machine code.
    """

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        stored_key, checksum, entry = self._files.load(key)
        sound = stored_key == key and checksum == zlib.crc32(entry)
        return pickle.loads(entry) if sound else None

    def save(self, key: Any, data: Any) -> None:
        entry = dumps(data)
        try:
            self._files.load(key)
        except Exception:  # a damaged index would bar every later write
            self.flush()
        self._files.save(key, (key, zlib.crc32(entry), entry))


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # The base class first imports all that compiling needs, SciPy too. That is
        # a third of a short process, and kernels that allocate nothing do not use it.
        with suppress(Exception):
            return self._load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
