"""Scenes with ground truth, and a reader for the paper's published dataset."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

_TRUTH_FOLDER = "groud_truth"  # spelled so in the published dataset
_IMAGE_SUFFIXES = (".tif", ".tiff", ".jpg", ".jpeg", ".png", ".bmp")
_SMALLEST_SEGMENT = 20  # pixels; rarer colours are not annotated
_HALF = 128  # the masks' edges are anti-aliased


@dataclass(frozen=True, eq=False, repr=False)
class Scene:
    """An image and its true segments.

    Parameters
    ----------
    image : (M, N, 3) ndarray
        The picture.
    truth : (M, N) ndarray of int
        One positive label for each true segment, and 0 where not annotated.
    shadows : tuple of (M, N) ndarray of bool, optional
        Masks of deep shadows, which a method may keep as segments at no charge.
    name, subset : str, optional
        Where the scene comes from.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.evaluation import Scene
    >>> Scene(np.zeros((4, 6, 3)), np.ones((4, 6), int), name="night")
    <Scene 'night', 4×6>
    """

    image: NDArray[Any]
    truth: NDArray[Any]
    shadows: tuple[NDArray[np.bool_], ...] = ()
    name: str = ""
    subset: str = ""

    def __repr__(self) -> str:
        return f"<Scene {self.name!r}, {'×'.join(map(str, self.truth.shape))}>"


def read_dataset(folder: str | os.PathLike[str]) -> list[Scene]:
    """Read the dataset of Smagina et al., github.com/Visillect/colorsegdataset.

    Parameters
    ----------
    folder : path
        Holds one folder for each subset, or is one. A subset has
        ``images/NAME.*``, ``groud_truth/NAME.png`` with one colour for each
        segment, and any shadow masks as ``groud_truth/NAME.1.png`` and so on.

    Returns
    -------
    list of Scene
        In order of subset and name.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from PIL import Image
    >>> from skimage_linseg.evaluation import read_dataset
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for part in ("images", "groud_truth"):
    ...         pathlib.Path(folder, part).mkdir()
    ...         Image.new("RGB", (6, 4)).save(f"{folder}/{part}/night.png")
    ...     read_dataset(folder)
    [<Scene 'night', 4×6>]
    """
    root = Path(folder)
    paths = sorted(
        path
        for pattern in ("images/*", "*/images/*")
        for path in root.glob(pattern)
        if path.suffix.lower() in _IMAGE_SUFFIXES and not path.name.startswith(".")
    )
    if not paths:
        raise FileNotFoundError(
            f"No scenes in {root}. Name the folder that holds SUBSET/images and "
            f"SUBSET/{_TRUTH_FOLDER}."
        )
    return [_read_scene(path) for path in paths]


def _read_scene(path: Path) -> Scene:
    subset = path.parent.parent
    pattern = re.compile(re.escape(path.stem) + r"(\.\d+)?\.(?i:png)")
    image = np.array(_read_rgba(path)[..., :3])
    truth, shadows = None, []
    for other in sorted((subset / _TRUTH_FOLDER).glob("*")):
        if not (match := pattern.fullmatch(other.name)):
            continue
        rgba = _read_rgba(other)
        if rgba.shape[:2] != image.shape[:2]:
            raise ValueError(f"{other} and {path} differ in size. Use a matching pair.")
        opaque = rgba[..., 3] >= _HALF
        if match[1]:
            shadows.append(opaque & (rgba[..., :3].max(axis=-1) < _HALF))
        else:
            truth = _label_colours(rgba[..., :3], opaque)
    if truth is None:
        raise FileNotFoundError(
            f"{path} has no ground truth. Add {_TRUTH_FOLDER}/{path.stem}.png."
        )
    return Scene(image, truth, tuple(shadows), path.stem, subset.name)


def _read_rgba(path: Path) -> NDArray[np.uint8]:
    with Image.open(path) as image:
        return np.asarray(image.convert("RGBA"))


def _label_colours(rgb: NDArray[np.uint8], opaque: NDArray[np.bool_]) -> NDArray[Any]:
    codes = rgb[opaque].astype(np.int32) @ np.array([1 << 16, 1 << 8, 1], np.int32)
    _, index, sizes = np.unique(codes, return_inverse=True, return_counts=True)
    annotated = sizes >= _SMALLEST_SEGMENT
    truth = np.zeros(opaque.shape, np.int32)
    truth[opaque] = (np.cumsum(annotated) * annotated)[index]
    return truth
