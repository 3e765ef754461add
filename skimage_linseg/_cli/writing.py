"""Encode results, and put them on disk whole or not at all."""

import csv
import io
import os
import secrets
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[Any]


def encode_labels(labels: Array, file_format: str) -> bytes:
    """Return labels as 16-bit PNG, or as 32-bit TIFF or NPY."""
    if file_format == "png":
        if labels.max() > np.iinfo(np.uint16).max:
            raise ValueError(
                f"{labels.max():,} segments do not fit in a 16-bit PNG. "
                "Use --format tiff or --format npy."
            )
        return encode_png(labels.astype(np.uint16))
    file = io.BytesIO()
    if file_format == "tiff":
        tifffile.imwrite(file, labels.astype(np.int32), compression="zlib")
    else:
        np.save(file, labels.astype(np.int32))
    return file.getvalue()


def encode_png(pixels: Array) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=3)
    return file.getvalue()


def encode_table(table: dict[str, Array]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table)
    writer.writerows(zip(*(column.tolist() for column in table.values()), strict=True))
    return text.getvalue().encode("ascii")


def write_all(contents: dict[Path, bytes]) -> None:
    """Write every file under a temporary name, and only then rename them."""
    drafts = {
        path: path.with_name(f".{secrets.token_hex(8)}.part") for path in contents
    }
    try:
        for path, draft in drafts.items():
            with draft.open("xb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
