"""Which of a folder's files to segment, and a word on the rest."""

import os
from collections import Counter
from pathlib import Path

from ..io._files import envi
from ..io._files.formats import ENVI, FORMATS, VIDEO, by_suffix
from ..io._files.sidecars import SIDECAR

#: The files that are for a whole batch.
SUMMARY, OBJECTS, AGREEMENT = "materials.csv", "objects.csv", "agreement.csv"
PAGE, RECORD = "report.html", "linseg-run.json"
_OWN_ENDINGS = (
    ".labels.png",
    ".labels.tiff",
    ".labels.npy",
    ".overlay.png",
    ".mean.png",
    ".regions.csv",
    ".geojson",
    ".linseg",
)
# A picture may have one of these too. It is ours if its source or its labels are there.
_MAYBE_OWN = ".matte.png", ".objects.png", ".objects.tiff", ".objects.npy"
# Any other kind of file often lies beside a copy of its picture, and gives way to it.
_COMMON = (
    *(".bmp", ".gif", ".jpeg", ".jpg", ".pgm"),
    *(".png", ".ppm", ".tif", ".tiff", ".webp"),
)


def scan(folder: Path, videos: bool) -> tuple[list[Path], list[str]]:
    """Return the images, less hidden files and our outputs, and what was skipped."""
    formats = {
        path: by_suffix(path)
        for path in sorted(folder.iterdir())
        if not (path.name.startswith(".") or path.name.endswith(_OWN_ENDINGS))
        and not (
            path.is_dir()
            or SIDECAR.search(path.name)
            or path.name in (SUMMARY, OBJECTS, AGREEMENT, PAGE, RECORD)
        )
    }
    names = [path.name for path in folder.iterdir()]
    sources = {path.stem for path in formats}
    sources |= {x.rpartition(".labels.")[0] for x in names}
    own = {
        x
        for x in formats
        if x.name.endswith(_MAYBE_OWN) and Path(x.stem).stem in sources
    }
    cubes = {envi.data_of(path) for path, found in formats.items() if found is ENVI}
    taken = {path.stem for path in formats if path.suffix.lower() in _COMMON}
    images: list[Path] = []
    skipped: Counter[tuple[str, str]] = Counter()
    # Of two rare twins, the one higher in the table of formats goes first.
    ranks = {found: rank for rank, found in enumerate((*FORMATS, None))}
    for path, found in sorted(formats.items(), key=lambda item: ranks[item[1]]):
        if path in cubes:  # its header stands for it
            continue
        if path in own:
            skipped[
                "".join(path.suffixes[-2:]), "an output for the picture of that name"
            ] += 1
        elif found is None:
            skipped[path.suffix.lower() or "other", "not a known kind of image"] += 1
        elif path.suffix.lower() not in _COMMON and path.stem in taken:
            skipped[found.name, "another image has that name"] += 1
        elif found is VIDEO and not videos:
            skipped[found.name, "only --example, --markers and --model read it"] += 1
        elif found is ENVI and envi.data_of(path) is None:
            skipped[found.name, "no data lie beside the header"] += 1
        elif found.lacking:
            skipped[found.name, f"needs {found.lacking}"] += 1
        else:
            images.append(path)
            taken.add(path.stem)
    notes = [
        f"skipped {count} {kind} file{'s' * (count > 1)}: {reason}"
        for (kind, reason), count in skipped.items()
    ]
    return sorted(images), notes


def names_of(paths: list[Path]) -> dict[Path, Path]:
    """Return each file's name, with its folders if two of those share a name."""
    whole = {path: Path(os.path.abspath(path)) for path in paths}
    if len({x.stem for x in paths}) == len(
        {(x.parent, x.stem) for x in whole.values()}
    ):
        return {path: Path(path.name) for path in paths}
    # The drive counts as a folder, since on Windows there may be nothing above.
    parts = {path: (x.drive.strip(":\\/"), *x.parts[1:]) for path, x in whole.items()}
    levels = zip(*parts.values(), strict=False)
    shared = next(i for i, level in enumerate(levels) if len(set(level)) > 1)
    return {path: Path(*own[shared:]) for path, own in parts.items()}
