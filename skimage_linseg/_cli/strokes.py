"""Markers from files: label images, or strokes painted in flat colours."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .._io.reading import read_photo

_AROUND = np.ones((3, 3), bool)
_OPAQUE = 0.98  # of the highest alpha: less is the soft rim of a brush
_CLEAN = 0.05  # of a paint's pixels touch no other paint. Of a rim's, none do
_FEW_GREYS = 32  # an RGB file of greys up to this holds labels
_MOST_PAINTS = 255
_BLEND = 8.0  # levels from the line between two paints


class Strokes(NamedTuple):
    """Labels, or else colours as 0xRRGGBB plus 1. Either way 0 is unmarked."""

    values: NDArray[Any]
    painted: bool


def read_strokes(path: Path) -> Strokes:
    if path.suffix.lower() == ".npy":
        try:
            return Strokes(np.load(path, allow_pickle=False), False)
        except EOFError:
            raise ValueError("The file is empty. Save it again.") from None
    photo = read_photo(path)
    pixels, shown = np.atleast_3d(photo.pixels), photo.mask
    if pixels.shape[-1] == 1:
        return Strokes(pixels[..., 0] * (True if shown is None else shown), False)
    if pixels.shape[-1] not in (3, 4) or pixels.dtype.kind != "u":
        raise ValueError("Markers must be a grey label image, or strokes in RGB.")
    touched = None
    if pixels.shape[-1] == 4 and (alpha := pixels[..., 3]).min() < alpha.max():
        touched, shown = alpha > 0, alpha >= _OPAQUE * alpha.max()
    elif pixels.shape[-1] == 4 and not alpha.any():
        return Strokes(alpha, False)
    red, green, blue = np.moveaxis(pixels[..., :3], -1, 0)
    grey = (red == green).all() and (green == blue).all()
    if shown is None and grey and red.max() <= _FEW_GREYS:
        return Strokes(red, False)
    shift = 8 * (pixels.itemsize - 1)
    codes = sum(
        (plane >> shift).astype(np.int32) << place
        for plane, place in ((red, 16), (green, 8), (blue, 0))
    )
    codes = np.where(codes > 0 if shown is None else shown, codes + 1, 0)
    return Strokes(
        _without_rims(codes, codes > 0 if touched is None else touched), True
    )


def _without_rims(codes: NDArray[Any], touched: NDArray[np.bool_]) -> NDArray[Any]:
    """Unmark the blends that a smooth brush leaves round each stroke."""
    marked = codes > 0
    highest = ndimage.maximum_filter(codes, 3)
    lowest = ndimage.minimum_filter(np.where(marked, codes, highest.max()), 3)
    colours, places = np.unique(codes[marked], return_inverse=True)
    clean = np.bincount(places, (highest == lowest)[marked])
    paints = clean >= _CLEAN * np.bincount(places)
    if len(colours) <= _MOST_PAINTS and not _any_blend(
        colours[~paints], colours[paints]
    ):
        paints[:] = True  # the brush was hard, and some strokes are thin
    kept = np.zeros_like(marked)
    kept[marked] = paints[places]
    strokes, count = ndimage.label(touched, _AROUND)
    specks = np.bincount(strokes.ravel())[1:] <= _AROUND.size
    lost = (np.bincount(strokes[kept], minlength=count + 1)[1:] == 0) & ~specks
    if (
        lost.any()
        or np.count_nonzero(paints) > _MOST_PAINTS
        or kept.sum() < 0.1 * marked.sum()
    ):
        raise ValueError(
            "These strokes are not in flat colours. Paint with a hard, opaque brush on "
            "a black or transparent layer, and save that layer alone as a PNG."
        )
    return codes * kept


def _any_blend(colours: NDArray[Any], paints: NDArray[Any]) -> bool:
    points, ends = (
        np.column_stack([(x - 1) >> place & 255 for place in (16, 8, 0)]).astype(float)
        for x in (colours, np.append(paints, 1))
    )
    for start in ends:
        spans, offsets = ends - start, (points - start)[:, np.newaxis]
        shares = (offsets * spans).sum(axis=-1) / ((spans * spans).sum(axis=-1) + 1e-9)
        misses = offsets - shares.clip(0, 1)[..., np.newaxis] * spans
        if (np.linalg.norm(misses, axis=-1) < _BLEND).any():
            return True
    return not len(paints)


def as_markers(files: list[Strokes]) -> tuple[list[NDArray[Any]], dict[int, str]]:
    """Give one colour one number in all files. Also return each number's colour."""
    if not any(file.painted for file in files):
        return [file.values for file in files], {}
    if not all(file.painted for file in files):
        raise ValueError(
            "Some markers are label images and some are painted, so their classes "
            "cannot be matched. Make them all one kind."
        )
    codes = np.unique(np.concatenate([[0], *(x.values[x.values > 0] for x in files)]))
    names = {i: f"#{code - 1:06x}" for i, code in enumerate(codes.tolist()) if i}
    return [np.searchsorted(codes, x.values).astype(np.int16) for x in files], names
