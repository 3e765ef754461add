"""Keep generated scenes on disk, while their generator's source stays the same."""

import ast
import hashlib
import inspect
import os
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

Arrays = Mapping[str, Any]


def cached(folder: Path, name: str, generate: Callable[[], Arrays]) -> Arrays:
    """Return what `generate` does, from a file if it has been run before.

    The file's folder is named for the source of the module that defines `generate`,
    and of all that this imports from ``training``. Old folders may be deleted.
    """
    path = folder / source_key(Path(inspect.getfile(generate))) / f"{name}.npz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(draft := path.with_suffix(f".{os.getpid()}.npz"), **generate())
        draft.replace(path)
    with np.load(path) as file:
        return dict(file)


@cache
def source_key(module: Path) -> str:
    """Return a checksum of a module, and of those that its relative imports reach."""
    sources, pending = {}, [module]
    while pending:
        if (path := pending.pop()) in sources or not path.is_file():
            continue
        sources[path] = path.read_text("utf-8")
        for node in ast.walk(ast.parse(sources[path])):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = path.parents[node.level - 1]
                base = base.joinpath(*(node.module or "").split("."))
                found = (base, *(base / alias.name for alias in node.names))
                pending += [x.with_suffix(".py") for x in found]
    whole = "".join(sources[path] for path in sorted(sources))
    return f"{module.stem}-{hashlib.sha256(whole.encode()).hexdigest()[:12]}"
