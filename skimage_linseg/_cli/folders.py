"""Which of a folder's files to segment, and a word on the rest."""

from collections import Counter
from pathlib import Path

from .._io.formats import by_suffix

_OWN_ENDINGS = (
    ".labels.png",
    ".labels.tiff",
    ".labels.npy",
    ".overlay.png",
    ".mean.png",
    ".regions.csv",
)


def scan(folder: Path) -> tuple[list[Path], list[str]]:
    """Return the images, less hidden files and our outputs, and what was skipped."""
    formats = {
        path: by_suffix(path)
        for path in sorted(folder.iterdir())
        if not (path.name.startswith(".") or path.name.endswith(_OWN_ENDINGS))
        and not path.is_dir()
    }
    common = {
        path.stem
        for path, found in formats.items()
        if found and not found.often_twinned
    }
    images: list[Path] = []
    skipped: Counter[tuple[str, str]] = Counter()
    for path, found in formats.items():
        if found is None:
            skipped[path.suffix.lower() or "other", "not a known kind of image"] += 1
        elif found.often_twinned and path.stem in common:
            skipped[found.name, "another image has that name"] += 1
        elif found.lacking:
            skipped[found.name, f"needs {found.lacking}"] += 1
        else:
            images.append(path)
    notes = [
        f"skipped {count} {kind} file{'s' * (count > 1)}: {reason}"
        for (kind, reason), count in skipped.items()
    ]
    if not images:
        cure = "; ".join(["Name the folder that holds them directly", *notes])
        raise ValueError(f"No images here. {cure}.")
    return images, notes
