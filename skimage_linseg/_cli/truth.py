"""Which of the masks in the folder of --truth is for which picture."""

from collections import Counter
from pathlib import Path

from ..io._files.formats import ENVI, FORMATS, JPEG, RAW, VIDEO

_EXACT = (x for x in FORMATS if x not in (ENVI, JPEG, RAW, VIDEO))
_SUFFIXES = ".npy", ".geojson", ".json", *(x for own in _EXACT for x in own.suffixes)
#: What may follow a picture's name in its mask's. The first that is found is taken.
_TAGS = ".truth", "_truth", ".mask", "_mask", ".labels", ""


def find_masks(folder: Path, names: dict[Path, Path]) -> dict[Path, Path]:
    """Return the mask of each input that has one, given their names in the table."""
    if not folder.is_dir():
        raise ValueError(f"--truth takes a folder of masks, and {folder} is none.")
    inputs, files = {x.resolve() for x in names}, dict[Path, list[Path]]()
    for parent in {Path(), *(name.parent for name in names.values())}:
        for file in sorted((folder / parent).glob("*.*")):
            if file.suffix.lower() in _SUFFIXES and file.resolve() not in inputs:
                files.setdefault(parent / file.stem, []).append(file)
    masks, stems = dict[Path, Path](), Counter(name.stem for name in names.values())
    for path, name in names.items():
        parents = [name.parent, *[Path()] * (stems[name.stem] == 1)]
        titles = [*(name.stem + tag for tag in _TAGS), name.name]
        keys = (parent / title for parent in parents for title in titles)
        found = next((files[key] for key in keys if key in files), [])
        if len(found) > 1:
            raise ValueError(
                f"{found[0]} and {found[1]} are both for {name}. Keep one."
            )
        if found:
            masks[path] = found[0]
    if not masks:
        raise ValueError(
            f"{folder} has no mask for any of the pictures. For leaf.jpg, name it "
            "leaf.png, leaf.mask.png or leaf.geojson, and never save it as a JPEG."
        )
    return masks
