"""The file of a saved model: a zip of a JSON header and the examples' arrays.

It holds nothing that was fitted, so it opens however the classifier changes.
``doc/formats.rst`` gives the format. Every version must stay readable, and the tests
keep a file of each.
"""

import json
import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .. import __version__
from .._base import memory
from .._base.checks import warn
from .._base.input.forms import MAX_BANDS, MAX_PIXELS, Picture
from .._base.input.markers import Marks, as_marks
from .._base.weights import weights_checksum
from .classes import as_hex, check_names
from .colour_words import PlainName, are_tied
from .legend import Legend

_FORMAT, _VERSION, _HEADER = "skimage-linseg model", 2, "model.json"
_SETTINGS = "names", "ground", "pixel_size", "white_level", "channel_axis", "alpha"
_LARGEST_HEADER = 2**24  # bytes
_MOST_DEFLATION = 1040  # no stream shrinks by more


class Contents(NamedTuple):
    """All that a model is made from."""

    settings: dict[str, Any]  # the classifier's parameters
    legend: Legend
    examples: Sequence[tuple[Picture, Marks]]


class _RefusalError(ValueError):
    """The file may be sound, but cannot be loaded here."""


def write(contents: Contents, file: BinaryIO) -> None:
    """Write a file. Equal contents give equal bytes."""
    legend, listed = contents.legend, []
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for index, (picture, marks) in enumerate(contents.examples):
            arrays = picture.pixels, marks.as_array(), picture.valid
            entry: dict[str, Any] = {"bands": picture.bands}
            for part, array in zip(("pixels", "markers", "mask"), arrays, strict=True):
                entry[part] = None if array is None else f"{index}/{part}.npy"
                if array is not None:
                    with archive.open(entry[part], "w", force_zip64=True) as member:
                        npy.write_array(member, np.ascontiguousarray(array), (1, 0))
            listed.append(entry)
        classes = [
            {
                "label": n,
                "colour": as_hex(legend.colours[n]) if n in legend.colours else None,
                "title": legend.titles.get(n),
                "unmarked": n == legend.unmarked,
            }
            for n in legend.numbers
        ]
        settings = {name: contents.settings[name] for name in _SETTINGS}
        reference = contents.settings["reference"]
        if newer := reference or are_tied(settings["names"] or ()):
            settings["reference"] = reference
            settings["names"] = _for_version_2(settings["names"], legend)
        header = {
            "format": _FORMAT,
            "version": 2 if newer else 1,  # the oldest that holds it
            "release": __version__,
            "weights": weights_checksum(),
            "settings": settings,
            "markers": legend.kind,
            "classes": classes,
            "examples": listed,
        }
        with archive.open(_HEADER, "w") as member:
            member.write(json.dumps(header, indent=1).encode())


def read(path: Path) -> Contents:
    """Read a file. Its arrays' sizes are all checked before any is unpacked."""
    with path.open("rb") as file, checking(), zipfile.ZipFile(file) as archive:
        header = _read_header(archive)
        _check_sizes(archive, header["examples"])
        settings = {name: header["settings"][name] for name in _SETTINGS}
        if header["version"] >= 2:
            settings["reference"] = header["settings"]["reference"]
        legend = _legend_of(header)
        if settings["names"] and not (header["version"] >= 2 and _may_be_tied(legend)):
            settings["names"] = list(map(PlainName, check_names(settings["names"])))
        examples = [_read_example(archive, entry) for entry in header["examples"]]
    if maker := _other_release(header):
        warn(
            f"The model was saved by {maker}, and is fitted anew. Areas may differ "
            "from those that it gave then."
        )
    return Contents(settings, legend, examples)


def _may_be_tied(legend: Legend) -> bool:
    return len(legend.colours) == len(legend.numbers)


def _for_version_2(names: list[str] | None, legend: Legend) -> list[str] | None:
    """Tie plain names to their colours, if that version would misread them."""
    if not names or are_tied(names) or not _may_be_tied(legend):
        return names
    if not are_tied([str(name) for name in names]):
        return names
    own = legend.classes(names, None).names
    return [f"{as_hex(legend.colours[n])}={own[n]}" for n in legend.numbers]


def _other_release(header: dict[str, Any]) -> str | None:
    """Name the release that wrote a header, unless it is this one."""
    if (release := header.get("release")) != __version__:
        return f"release {str(release)[:40]}, not {__version__}"
    if header.get("weights") != weights_checksum():
        return f"a build of release {__version__} with other weights"
    return None


@contextmanager
def checking() -> Iterator[None]:
    """Report whatever a file's contents make go wrong as damage to that file."""
    try:
        yield
    except _RefusalError as error:
        raise ValueError(str(error)) from None
    except (
        *(ArithmeticError, AttributeError, LookupError, TypeError, ValueError),
        *(EOFError, OSError, RuntimeError, zipfile.BadZipFile, zlib.error),
        *(SyntaxError, tokenize.TokenError),  # from the header of an array
    ) as error:
        raise ValueError(
            f"The file is damaged, or is no saved model ({str(error)[:200]}). Copy it "
            "again, or fit and save the model anew."
        ) from None


def _read_header(archive: zipfile.ZipFile) -> dict[str, Any]:
    if _member(archive, _HEADER).file_size > _LARGEST_HEADER:
        raise ValueError("its header is too long")
    with archive.open(_HEADER) as member:
        header: dict[str, Any] = json.loads(member.read(_LARGEST_HEADER))
    if header["format"] != _FORMAT or not header["version"] >= 1:
        raise ValueError("its header names another format")
    if header["version"] > _VERSION:
        raise _RefusalError(
            f"The model has format version {header['version']}, which is newer than "
            f"this release reads ({_VERSION}). Upgrade skimage-linseg."
        )
    if not header["examples"]:
        raise ValueError("it has no examples")
    return header


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is not compressed with Deflate")
    return info


def _check_sizes(archive: zipfile.ZipFile, entries: list[dict[str, Any]]) -> None:
    """All the examples are held at once, and one is worked on at a time."""
    held, working, room = 0, 0, memory.available()
    for entry in entries:
        for part, dimensions in ("pixels", 3), ("markers", 2), ("mask", 2):
            if (name := entry[part]) is None and part == "mask":
                continue
            with archive.open(info := _member(archive, name)) as member:
                if npy.read_magic(member) != (1, 0):
                    raise ValueError(f"{name} is not of version 1.0 of NPY")
                shape, _, dtype = npy.read_array_header_1_0(member)
                start = member.tell()
            area, bands = math.prod(shape[:2]), math.prod(shape[2:])
            held += (size := area * bands * dtype.itemsize)
            working = max(working, memory.needed(area, bands, 8 * dtype.itemsize))
            if held + working > room or area > MAX_PIXELS:
                raise _RefusalError(
                    "The model declares larger examples than memory holds: they need "
                    f"{(held + working) / 1e9:.3g} GB or more. Fit it on parts cut out "
                    "of them, or copy the file again if it is damaged."
                )
            sound = len(shape) == dimensions and min(shape) > 0 and bands <= MAX_BANDS
            if not sound or dtype.kind not in "buif":
                raise ValueError(f"{name} holds {dtype} in shape {shape}")
            most = _MOST_DEFLATION * info.compress_size
            if start + size != info.file_size or size > most:
                raise ValueError(f"{name} does not have the size that it declares")


def _legend_of(header: dict[str, Any]) -> Legend:
    classes = {entry["label"]: entry for entry in header["classes"]}
    if header["markers"] not in ("labels", "paint", "shapes") or not all(
        type(n) is int and 0 < n < 2**63 for n in classes
    ):
        raise ValueError("its classes cannot be read")
    codes = {n: x["colour"] for n, x in classes.items() if x["colour"]}
    colours = {n: int(code[1:], 16) & 0xFFFFFF for n, code in codes.items()}
    titles = {n: str(x["title"]) for n, x in classes.items() if x["title"]}
    unmarked = next((n for n, x in classes.items() if x["unmarked"]), None)
    return Legend(header["markers"], tuple(sorted(classes)), colours, titles, unmarked)


def _read_example(
    archive: zipfile.ZipFile, entry: dict[str, Any]
) -> tuple[Picture, Marks]:
    def array(part: str) -> NDArray[Any]:
        with archive.open(entry[part]) as member:
            return npy.read_array(member, allow_pickle=False)

    pixels, marks = array("pixels"), as_marks(array("markers"))
    valid = None if entry["mask"] is None else array("mask") != 0
    if valid is not None and valid.shape != pixels.shape[:2]:
        raise ValueError("a mask has another shape than its image")
    bands = None if entry["bands"] is None else tuple(map(int, entry["bands"]))
    if bands is not None and (len(bands) != pixels.shape[2] or min(bands) < 0):
        raise ValueError("an image has other bands than it lists")
    return Picture(pixels, valid, bands=bands), marks
