"""What a TIFF's samples mean: colours, bands, opacity, or padding."""

from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from . import geo
from .colours import with_profile
from .no_data import NO_DATA_TAG, no_data_of
from .photo import Opacity, Photo, unless_usual

_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)


def interpret(samples: Any, page: Any) -> Photo:
    """Turn (rows, columns, samples), of NumPy or Dask, into a picture."""
    integers = samples.dtype.kind in "iu"
    top = 2 ** (page.bitspersample - (samples.dtype.kind == "i")) - 1 if integers else 1
    rgb = page.photometric not in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
    kinds = [None] * (samples.shape[-1] - len(page.extrasamples)) + [*page.extrasamples]
    if rgb and kinds[3:] == [EXTRASAMPLE.UNSPECIFIED] and _is_padding(samples[..., 3]):
        samples, kinds = samples[..., :3], kinds[:3]
    alphas = [index for index, kind in enumerate(kinds) if kind in _ALPHAS]
    bands = [index for index, kind in enumerate(kinds) if kind not in _ALPHAS]
    pixels = samples[..., bands] if alphas else samples
    no_data = no_data_of(page.tags.valueof(NO_DATA_TAG))

    plain = page.photometric == PHOTOMETRIC.MINISBLACK and page.bitspersample >= 8
    stored, has_indices = pixels, pixels.shape[-1] == 1 and not plain
    if page.photometric == PHOTOMETRIC.PALETTE:
        pixels, top = _coloured(pixels[..., :1].astype(np.uint16), page.colormap), 255
    elif page.photometric == PHOTOMETRIC.MINISWHITE:
        no_data = no_data if has_indices else top - no_data
        pixels = (
            ~pixels if pixels.dtype == bool else (top - pixels).astype(pixels.dtype)
        )
    if alphas:
        pixels = np.concatenate([pixels, samples[..., alphas[:1]]], axis=-1)
    if integers and 1 < top < 127:
        no_data = no_data if has_indices else np.rint(no_data * (255 / top))
        pixels, top = np.rint(pixels * (255 / top)).astype(np.uint8), 255

    opacity = None
    if alphas:
        premultiplied = kinds[alphas[0]] == EXTRASAMPLE.ASSOCALPHA
        opacity = Opacity(top if premultiplied else None, doubtful=True)
    unexplained = len(kinds) == 4 and rgb and not page.extrasamples
    photo = Photo(
        pixels[..., 0] if pixels.shape[-1] == 1 else pixels,
        None,
        None if unexplained else False,
        rgb or pixels.shape[2:] == (3,),
        full_scale=unless_usual(top) or _stated_top(page) if integers else None,
        opacity=opacity,
        indices=stored[..., 0] if has_indices else None,
        no_data=no_data,
        georeferencing=geo.tags_of(page),
        orientation=page.tags.valueof("Orientation"),
    )
    return with_profile(photo, page.tags.valueof("InterColorProfile"))


def _stated_top(page: Any) -> float | None:
    """Return the full scale of a camera that stores fewer bits in 16, if it says."""
    top = int(np.max(page.tags.valueof("MaxSampleValue", 0)))
    # Some programs give the brightest pixel there, which is no depth.
    return top if page.bitspersample == 16 and top in (1023, 4095, 16383) else None


def _is_padding(sample: Any) -> bool:
    """Whether a fourth sample is the X of RGBX. A look at its corner mostly tells."""
    parts = sample[:64, :64], sample
    return all(bool(part.min() == part.max()) for part in parts)


def _coloured(indices: Any, colormap: Any) -> Any:
    table = (colormap.T >> (8 if colormap.max() > 255 else 0)).astype(np.uint8)
    if isinstance(indices, np.ndarray):
        return table[indices[..., 0]]
    chunks = (*indices.chunks[:2], 3)
    return indices.map_blocks(_coloured, colormap, chunks=chunks, dtype=np.uint8)
