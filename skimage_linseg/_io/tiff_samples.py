"""What a TIFF's samples mean: colours, bands, opacity, or no data at all."""

from contextlib import suppress
from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from .photo import Photo, unmultiplied

_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
NO_DATA_TAG = 42113  # GDAL's


def interpret(samples: Any, mask: Any, page: Any) -> Photo:
    """Turn (rows, columns, samples), of NumPy or Dask, into a picture."""
    integers = samples.dtype.kind in "iu"
    top = 2 ** (page.bitspersample - (samples.dtype.kind == "i")) - 1 if integers else 1
    kinds = [None] * (samples.shape[-1] - len(page.extrasamples)) + [*page.extrasamples]
    alphas = [index for index, kind in enumerate(kinds) if kind in _ALPHAS]
    bands = [index for index, kind in enumerate(kinds) if kind not in _ALPHAS]
    pixels = samples[..., bands] if alphas else samples
    masks = [mask, _has_data(pixels, page, top)]

    if alphas and kinds[alphas[0]] == EXTRASAMPLE.ASSOCALPHA:
        pixels = unmultiplied(pixels, samples[..., alphas[0]], top)
    if page.photometric == PHOTOMETRIC.PALETTE:
        pixels = _coloured(pixels[..., :1].astype(np.uint16), page.colormap)
    elif page.photometric == PHOTOMETRIC.MINISWHITE:
        pixels = (
            ~pixels if pixels.dtype == bool else (top - pixels).astype(pixels.dtype)
        )
    if (
        integers
        and 1 < page.bitspersample < 8
        and page.photometric != PHOTOMETRIC.PALETTE
    ):
        pixels = np.rint(pixels * (255 / top)).astype(np.uint8)

    rgb = page.photometric not in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
    alpha: bool | None = False
    if len(kinds) == 4 and rgb and (alphas or not page.extrasamples):
        # Many programs call any fourth band alpha, so the main call should look at it.
        pixels, alpha = (
            np.concatenate([pixels[..., :3], samples[..., 3:]], axis=-1),
            None,
        )
    elif alphas:
        masks.append(samples[..., alphas[0]] > 0)
    valid = None
    for own in masks:
        valid = own if valid is None else valid if own is None else valid & own
    if pixels.shape[-1] == 1:
        pixels = pixels[..., 0]
    return Photo(pixels, valid, alpha, rgb or pixels.shape[2:] == (3,))


def _has_data(pixels: Any, page: Any, top: float) -> Any:
    valid = np.isfinite(pixels).all(axis=-1) if pixels.dtype.kind == "f" else None
    with suppress(TypeError, ValueError), np.errstate(over="ignore"):
        value = float(page.tags.valueof(NO_DATA_TAG))
        present = pixels != (pixels.dtype.type(value) if valid is not None else value)
        # Black and white are also real values of one band, as in a pure red.
        ordinary = value == 0 or value == top <= 255
        present = present.any(axis=-1) if ordinary else present.all(axis=-1)
        return present if valid is None else valid & present
    return valid


def _coloured(indices: Any, colormap: Any) -> Any:
    table = (colormap.T >> (8 if colormap.max() > 255 else 0)).astype(np.uint8)
    if isinstance(indices, np.ndarray):
        return table[indices[..., 0]]
    chunks = (*indices.chunks[:2], 3)
    return indices.map_blocks(_coloured, colormap, chunks=chunks, dtype=np.uint8)
