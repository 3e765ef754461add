"""Markers in an image: labels, or paint on a canvas or on a copy of the photograph."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._files.labels import numbers_in, read_drawn
from .._files.photo import Photo
from .canvas import changes, holds_its_colours
from .paints import BLACK, WHITE, codes_of, count_rims, without_rims

_OPAQUE = 0.98  # of the highest alpha: less is the soft rim of a brush
_FEW_GREYS = 32  # greys up to this are labels, since nobody would paint with them
_MANY_RIMS = 8  # among the entries of a palette


class Strokes(NamedTuple):
    """Labels, or else the codes of colours. Either way 0 is unmarked."""

    values: NDArray[Any]
    painted: bool
    #: For labels that have a palette, each one's code.
    palette: dict[int, int] | None = None
    #: False where the file has no data, which is unmarked even if 0 is a class.
    known: NDArray[np.bool_] | None = None
    #: A reason to think that what is unmarked was meant as a class.
    suspicion: str | None = None


def read_strokes(path: Path, under: NDArray[np.uint8] | None = None) -> Strokes:
    """`under` is the photograph that they are for, as it is displayed."""
    photo = read_drawn(path)
    if under is not None and under.shape[:2] != photo.pixels.shape[:2]:
        under = None
    strokes = _labels(photo, under) or _painted(photo, under)
    if under is not None and strokes.suspicion is None:
        unmarked = np.mean(strokes.values == 0)
        if 0.1 < unmarked < 0.9 and holds_its_colours(strokes.values, under):
            return strokes._replace(suspicion="This looks like a whole mask")
    return strokes


def _labels(photo: Photo, under: NDArray[np.uint8] | None) -> Strokes | None:
    """Return None if the image was painted."""
    pixels, numbers = photo.pixels, numbers_in(photo)
    if numbers is None:
        return None
    values, known = numbers
    if values.dtype.kind != "u" or pixels is photo.indices:  # no brush made these
        both = known is not None and not known.all() and (known & (values == 0)).any()
        suspicion = "It has both 0 and gaps" if both else None
        return Strokes(values, False, None, known, suspicion)
    rims, count = count_rims(values)
    if pixels.ndim == 3 and photo.indices is not None:
        return None if rims >= max(_MANY_RIMS, count / 2) else _indexed(photo, values)
    if photo.indices is None and known is None and values.dtype == np.uint8:
        on_white = count > 1 and _canvas(codes_of(pixels), under) == WHITE
        if on_white or (under is not None and _is_copy(pixels, under)):
            return None
    if values.max() > _FEW_GREYS and rims >= max(2, count / 2):
        raise ValueError(
            f"These {count} greys come from a soft brush, from resizing or from JPEG. "
            "Paint with a hard pencil, or in colours, and save it as a PNG."
        )
    return Strokes(values, False, None, known)


def _indexed(photo: Photo, values: NDArray[Any]) -> Strokes:
    indices, firsts, counts = np.unique(
        photo.indices, return_index=True, return_counts=True
    )
    colours = photo.pixels[np.unravel_index(firsts, values.shape)]
    codes = codes_of(colours[np.newaxis])[0]
    palette = {
        n: code for n, code in zip(indices.tolist(), codes.tolist(), strict=True) if n
    }
    # Programs that shrink a PNG give index 0 to whichever colour they like.
    commonest, suspicion = counts.argmax(), None
    clear = colours.shape[1] == 4 and colours[commonest, 3] == 0
    if indices[0] == 0 < commonest and (clear or codes[commonest] in (BLACK, WHITE)):
        suspicion = "Index 0 may be a paint, which saving it as RGBA would keep"
    telling = colours[:, :3].max() > _FEW_GREYS
    telling &= len(set(palette.values())) == len(palette)
    return Strokes(values, False, palette if telling else None, None, suspicion)


def _painted(photo: Photo, under: NDArray[np.uint8] | None) -> Strokes:
    pixels, shown = np.atleast_3d(photo.pixels), photo.mask
    if pixels.shape[-1] not in (1, 3, 4) or pixels.dtype.kind != "u":
        raise ValueError("Markers must be a grey label image, or strokes in RGB.")
    touched, codes = shown, codes_of(pixels)
    if pixels.shape[-1] == 4 and (alpha := pixels[..., 3]).min() < alpha.max():
        touched, shown = alpha > 0, alpha >= _OPAQUE * alpha.max()
    elif pixels.shape[-1] == 4 and not alpha.any():
        return Strokes(alpha, False)
    if shown is not None:
        return Strokes(without_rims(codes * shown, touched, BLACK), True)
    colours = pixels[..., :3]
    if colours.max() <= _FEW_GREYS and (colours == colours[..., :1]).all():
        return Strokes(pixels[..., 0], False)
    if under is not None and _is_copy(pixels, under):
        changed, plainly = changes(codes, under)
        return Strokes(without_rims(codes * changed, plainly, None), True)
    canvas = _canvas(codes, under)
    return Strokes(
        without_rims(codes * (codes != canvas), codes != canvas, canvas), True
    )


def _canvas(codes: NDArray[Any], under: NDArray[np.uint8] | None) -> int:
    """White is the canvas if it is most of the image, and not a whole mask's ground."""
    white = codes == WHITE
    if white.mean() <= 0.5 or (
        under is not None and holds_its_colours(codes * ~white, under)
    ):
        return BLACK
    return WHITE


def _is_copy(pixels: NDArray[Any], under: NDArray[np.uint8]) -> bool:
    """It is, if that leaves less paint to explain than any canvas does."""
    codes = codes_of(pixels)
    paint = min(0.5, np.mean(codes != BLACK), np.mean(codes != WHITE))
    return bool(0 < changes(codes, under)[0].mean() < paint)
