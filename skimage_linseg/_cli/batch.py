"""Work through the files. One that fails does not stop the others."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skimage import data
from tqdm import tqdm

from .._api.region_models import region_models
from .._api.segmentation import linear_colour_segmentation
from .._compile import on_first_compilation
from . import pictures
from .arguments import OPTIONS
from .reading import SUFFIXES, read_image
from .writing import encode_labels, encode_png, encode_table, write_all

_FAILED, _WRONG_USE = 1, 2
_OWN_ENDINGS = (".labels.png", ".labels.tiff", ".overlay.png", ".mean.png")
_PICTURES = {"overlay.png": pictures.overlay, "mean.png": pictures.mean_colours}
_DEMO = Path("coffee")


def run(settings: Namespace) -> int:
    """Segment everything that was named, and return the exit status."""
    batch = _Batch(settings)
    notice = "Compiling, for this first run only. It takes about 20 seconds."
    with on_first_compilation(lambda: batch.say(notice, sys.stderr)):
        try:
            batch.prepare()
        except (OSError, TypeError, ValueError) as error:
            _complain(getattr(error, "filename", None), error)
            return _WRONG_USE
        quiet = settings.quiet or len(batch.paths) < 2
        for path in tqdm(batch.paths, unit="image", disable=quiet):
            try:
                with warnings.catch_warnings(record=True) as caught:
                    batch.process(path)
                for warning in caught:
                    batch.say(f"{path}: {warning.message}", sys.stderr)
            except (MemoryError, OSError, TypeError, ValueError) as error:
                batch.fail(path, error)
    return _FAILED if batch.failed else 0


class _Batch:
    def __init__(self, settings: Namespace) -> None:
        self.settings = settings
        self.options = {name: getattr(settings, name) for name in OPTIONS}
        self.paths: list[Path] = [_DEMO] if settings.demo else []
        self.failed = False
        self._mask: NDArray[Any] | None = None
        self._inputs: set[tuple[int, int] | None] = set()
        self._written: set[tuple[int, int] | None] = set()

    def say(self, text: str, stream: Any = None) -> None:
        if not self.settings.quiet:
            _print(text, stream or sys.stdout)

    def fail(self, path: Path, error: Exception) -> None:
        self.failed = True
        _complain(path, error)

    def prepare(self) -> None:
        """Check the flags once, and list the files."""
        linear_colour_segmentation(np.zeros((1, 1), np.uint8), **self.options)
        if self.settings.mask is not None:
            self._mask = _read_mask(self.settings.mask)
        for path in self.settings.inputs:
            try:
                self.paths += _images_in(path) if path.is_dir() else [path]
            except (OSError, ValueError) as error:
                self.fail(path, error)
        self.paths = list({os.path.abspath(path): path for path in self.paths}.values())
        named = [*self.paths, self.settings.mask]
        self._inputs = {_identity(path) for path in named if path is not None}
        self.settings.output.mkdir(parents=True, exist_ok=True)

    def process(self, path: Path) -> None:
        settings = self.settings
        image = data.coffee() if settings.demo else read_image(path)
        wanted = {
            f"labels.{settings.format}": True,
            "overlay.png": not settings.no_overlay,
            "mean.png": settings.mean_colour,
            "regions.csv": settings.table,
        }
        targets = {
            ending: self._target(path, ending) for ending in wanted if wanted[ending]
        }
        labels = linear_colour_segmentation(image, mask=self._mask, **self.options)
        contents = self._encode(targets, image, labels)
        write_all({targets[ending]: contents[ending] for ending in targets})
        self._written.update(map(_identity, targets.values()))
        names = ", ".join(map(str, targets.values()))
        self.say(f"{path}: {labels.max()} segments -> {names}")

    def _target(self, path: Path, ending: str) -> Path:
        target = self.settings.output / f"{path.stem}.{ending}"
        if os.path.lexists(target):
            identity = _identity(target)
            if identity is not None and identity in self._inputs:
                raise ValueError(
                    f"{target} is an input. Choose another --output folder."
                )
            if identity in self._written:
                raise ValueError(
                    f"{target} was just written for another image of that name. "
                    "Rename one, or run them with different --output folders."
                )
            if not self.settings.force:
                raise ValueError(f"{target} exists. Pass --force to replace it.")
        return target

    def _encode(
        self, endings: Collection[str], image: NDArray[Any], labels: NDArray[Any]
    ) -> dict[str, bytes]:
        white_level, file_format = self.settings.white_level, self.settings.format
        contents = {f"labels.{file_format}": encode_labels(labels, file_format)}
        if drawn := [ending for ending in endings if ending in _PICTURES]:
            rgb = pictures.as_rgb8(image, labels, white_level)
            for ending in drawn:
                contents[ending] = encode_png(_PICTURES[ending](rgb, labels))
        if "regions.csv" in endings:
            table = region_models(
                image, labels, mask=labels > 0, white_level=white_level
            )
            areas = np.bincount(labels.ravel())[table["label"]]
            table = {"label": table["label"], "area": areas} | table
            contents["regions.csv"] = encode_table(table)
        return contents


def _images_in(folder: Path) -> list[Path]:
    """Return a folder's images, less hidden files and this command's own outputs."""
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in SUFFIXES
        and not path.name.startswith(".")
        and not path.name.endswith(_OWN_ENDINGS)
        and not path.is_dir()
    ]
    if not paths:
        raise ValueError("No images here. Name the folder that holds them directly.")
    return paths


def _read_mask(path: Path) -> NDArray[np.bool_]:
    try:
        pixels = np.atleast_3d(read_image(path)) != 0
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return pixels[..., :3].any(axis=-1) & pixels[..., 3:].all(axis=-1)


def _identity(path: Path) -> tuple[int, int] | None:
    """Return what all names of one file have in common."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _complain(path: Path | None, error: Exception) -> None:
    reason = getattr(error, "strerror", None) or str(error)
    if isinstance(error, MemoryError):
        reason = "Out of memory. Use skimage_linseg.segment_tiled."
    where = "" if path is None else f"{path}: "
    _print(f"skimage-linseg: {where}{' '.join(reason.split())}", sys.stderr)


def _print(text: str, stream: Any) -> None:
    """Print above the progress bar, whatever the terminal can encode."""
    encoding = stream.encoding or "utf-8"
    tqdm.write(text.encode(encoding, "backslashreplace").decode(encoding), stream)
