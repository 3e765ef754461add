"""Read a deep LZW TIFF without imagecodecs.

Pillow has the decoder, but keeps only 8 bits of a colour channel. So each strip
goes to it dressed as one row of grey bytes.
"""

import io
import struct
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

_HEADER_SIZE = 8
_LONG = 4  # the type of a tag's value


def is_readable(page: Any) -> bool:
    return (
        page.compression == tifffile.COMPRESSION.LZW
        and page.predictor in (tifffile.PREDICTOR.NONE, tifffile.PREDICTOR.HORIZONTAL)
        and page.dtype.kind == "u"
        and page.bitspersample == 8 * page.dtype.itemsize
        and not page.is_tiled
    )


def read_page(page: Any) -> NDArray[Any]:
    """Return what ``page.asarray()`` would."""
    planes, _, height, width, samples = page.shaped
    dtype = page.dtype.newbyteorder(page.parent.byteorder)
    tops = list(range(0, height, page.rowsperstrip)) * planes
    file, strips = page.parent.filehandle, []
    for top, offset, size in zip(
        tops, page.dataoffsets, page.databytecounts, strict=True
    ):
        file.seek(offset)
        rows = min(page.rowsperstrip, height - top)
        strips.append(_decode(file.read(size), rows * width * samples * dtype.itemsize))
    pixels = np.frombuffer(b"".join(strips), dtype).reshape(page.shaped)
    if page.predictor == tifffile.PREDICTOR.HORIZONTAL:
        pixels = pixels.cumsum(axis=-2, dtype=page.dtype)
    return pixels.reshape(page.shape)


def _decode(strip: bytes, size: int) -> bytes:
    tags = {
        "ImageWidth": size,
        "ImageLength": 1,
        "BitsPerSample": 8,
        "Compression": tifffile.COMPRESSION.LZW,
        "PhotometricInterpretation": tifffile.PHOTOMETRIC.MINISBLACK,
        "StripOffsets": _HEADER_SIZE,
        "StripByteCounts": len(strip),
    }
    parts = [struct.pack("<2sHI", b"II", 42, _HEADER_SIZE + len(strip)), strip]
    parts.append(struct.pack("<H", len(tags)))
    for name, value in tags.items():
        parts.append(struct.pack("<HHII", tifffile.TIFF.TAGS[name], _LONG, 1, value))
    parts.append(struct.pack("<I", 0))  # no further page
    with Image.open(io.BytesIO(b"".join(parts))) as image:
        return image.tobytes()
