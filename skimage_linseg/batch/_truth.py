"""Which of the masks in the folder of true masks is for which picture."""

from collections import Counter
from pathlib import Path

from ..io._files.formats import ENVI, FORMATS, JPEG, RAW, VIDEO
from ._inputs import Input

_EXACT = (x for x in FORMATS if x not in (ENVI, JPEG, RAW, VIDEO))
_SUFFIXES = ".npy", ".geojson", ".json", *(x for own in _EXACT for x in own.suffixes)
#: What may follow a picture's name in its mask's. The first that is found is taken.
_TAGS = ".truth", "_truth", ".mask", "_mask", ".labels", ""


def find_masks(folder: Path, inputs: list[Input]) -> None:
    """Give each input its `truth`, if there is one."""
    if not folder.is_dir():
        raise ValueError(f"`truth` takes a folder of masks, and {folder} is none.")
    pictures, files = (
        {x.source.path.resolve() for x in inputs},
        dict[Path, list[Path]](),
    )
    for parent in {Path(), *(x.name.parent for x in inputs)}:
        for file in sorted((folder / parent).glob("*.*")):
            if file.suffix.lower() in _SUFFIXES and file.resolve() not in pictures:
                files.setdefault(parent / file.stem, []).append(file)
    stems = Counter(x.stem.name for x in inputs)
    for own in inputs:
        titles = [own.stem.name + tag for tag in _TAGS]
        titles += [own.name.name] * (own.source.series is None)
        keys = (parent / x for parent in (own.name.parent, Path()) for x in titles)
        found = next((files[key] for key in keys if key in files), [])
        if len(found) > 1:
            raise ValueError(
                f"{found[0]} and {found[1]} are both for {own.title}. Keep one."
            )
        if (
            found
            and stems[own.stem.name] > 1
            and found[0].parent != folder / own.name.parent
        ):
            raise ValueError(
                f"{found[0]} could be for several pictures of that name. If it is for "
                f"{own.title}, move it into {folder / own.name.parent}."
            )
        own.truth = found[0] if found else None
    if not any(x.truth for x in inputs):
        raise ValueError(
            f"{folder} has no mask for any of the pictures. For leaf.jpg, name it "
            "leaf.png, leaf.mask.png or leaf.geojson, and never save it as a JPEG."
        )
