"""Markers in an image: labels, or paint on a canvas or on a copy of the photograph."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import warn
from ..._materials.outlines import is_whole_mask
from .._files.labels import numbers_in, read_drawn
from .._files.photo import Photo, as_stored
from .copies import Copy
from .paints import BLACK, WHITE, codes_of, count_rims, without_rims
from .turning import TURNED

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
    on_a_copy: bool = False  # of the photograph
    #: Whether it is known that they are the same way up as the photograph is shown.
    upright: bool = False

    @property
    def ignores(self) -> bool:
        """Whether its gaps mean more than 0 does, since it has both."""
        return self.known is not None and bool((self.known & (self.values == 0)).any())


def read_strokes(
    path: Path,
    under: NDArray[np.uint8] | None = None,
    orientation: int | None = None,
    ignore: int | None = None,
) -> Strokes:
    """`under` is the photograph as it is displayed, after any EXIF `orientation`.

    In a label image, the number `ignore` is unmarked, and no class.
    """
    photo = read_drawn(path)
    upright, shape = photo.turned_by is not None, photo.pixels.shape[:2]
    if under is not None and orientation and not upright:
        stored = as_stored(under, orientation)
        if stored.shape[:2] == shape and (
            under.shape[:2] != shape or _is_closer_to(photo, stored, under)
        ):
            warn(TURNED)
            photo, upright = photo._replace(orientation=orientation).upright(), True
    if under is not None and under.shape[:2] != photo.pixels.shape[:2]:
        under = None
    strokes = _labels(photo, under, ignore) or _painted(photo, under)
    strokes = strokes._replace(upright=upright or strokes.on_a_copy)
    if ignore == 0:  # the user has said that 0 is no class
        return strokes._replace(suspicion=None)
    if under is not None and strokes.suspicion is None:
        unmarked = np.mean(strokes.values == 0)
        if 0.1 < unmarked < 0.9 and is_whole_mask(strokes.values, under):
            return strokes._replace(suspicion="This looks like a whole mask")
    return strokes


def _is_closer_to(photo: Photo, stored: Any, shown: Any) -> bool:
    """Whether markers are a copy of the first of two pictures, and not the other."""
    if photo.pixels.dtype.kind != "u" or np.atleast_3d(photo.pixels).shape[2] not in (
        1,
        3,
        4,
    ):
        return False
    codes = codes_of(photo.pixels)
    if (first := Copy.of(codes, stored)) is None:
        return False
    second = Copy.of(codes, shown)
    return second is None or bool(first.gaps.mean() < second.gaps.mean())


def _labels(
    photo: Photo, under: NDArray[np.uint8] | None, ignore: int | None
) -> Strokes | None:
    """Return None if the image was painted."""
    pixels, numbers = photo.pixels, numbers_in(photo)
    if numbers is None:
        return None
    values, known = numbers
    ignored = values == ignore if ignore else None
    if ignored is not None and ignored.any():
        values, known = values * ~ignored, ~ignored & (True if known is None else known)
        indexed = pixels.ndim == 3 and photo.indices is not None
        return Strokes(values, False, _palette(photo) if indexed else None, known)
    if values.dtype.kind != "u" or pixels is photo.indices:  # no brush made these
        strokes = Strokes(values, False, None, known)
        both = strokes.ignores and not known.all()
        return strokes._replace(suspicion="It has both 0 and gaps" if both else None)
    rims, count = count_rims(values)
    if pixels.ndim == 3 and photo.indices is not None:
        if rims >= max(_MANY_RIMS, count / 2) or _zero_is_paint(photo, ignore):
            return None
        return Strokes(values, False, _palette(photo))
    if photo.indices is None and known is None and values.dtype == np.uint8:
        on_white = count > 1 and _canvas(codes_of(pixels), under) == WHITE
        if on_white or (under is not None and Copy.of(codes_of(pixels), under)):
            return None
    if values.max() > _FEW_GREYS and rims >= max(2, count / 2):
        raise ValueError(
            f"These {count} greys come from a soft brush, from resizing or from JPEG. "
            "Paint with a hard pencil, or in colours, and save it as a PNG."
        )
    return Strokes(values, False, None, known)


def _entries(photo: Photo) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.intp]]:
    """Return the indices that a palette image uses, their colours and their counts."""
    indices, firsts, counts = np.unique(
        photo.indices, return_index=True, return_counts=True
    )
    return indices, photo.pixels[np.unravel_index(firsts, photo.indices.shape)], counts


def _zero_is_paint(photo: Photo, ignore: int | None) -> bool:
    """Programs that shrink a PNG give index 0 to whichever colour they like."""
    indices, colours, counts = _entries(photo)
    codes, commonest = codes_of(colours[np.newaxis])[0], counts.argmax()
    if not indices[0] == 0 < commonest or ignore == 0:
        return False
    if colours.shape[1] == 4 and colours[commonest, 3] == 0:
        return True
    # In a palette of labels, 0 is black. So a colour there is paint on that canvas.
    return codes[commonest] in (BLACK, WHITE) and codes[0] not in (BLACK, WHITE)


def _palette(photo: Photo) -> dict[int, int] | None:
    """Return the code of each label, if the colours tell them apart."""
    indices, colours, _ = _entries(photo)
    codes = codes_of(colours[np.newaxis])[0]
    palette = {n: x for n, x in zip(indices.tolist(), codes.tolist(), strict=True) if n}
    telling = colours[:, :3].max() > _FEW_GREYS
    return palette if telling and len({*palette.values()}) == len(palette) else None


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
    if under is not None and (copy := Copy.of(codes, under)):
        return Strokes(copy.paint(), True, on_a_copy=True)
    canvas = _canvas(codes, under)
    return Strokes(
        without_rims(codes * (codes != canvas), codes != canvas, canvas), True
    )


def _canvas(codes: NDArray[Any], under: NDArray[np.uint8] | None) -> int:
    """White is the canvas if it is most of the image, and not a whole mask's ground."""
    white = codes == WHITE
    if white.mean() <= 0.5 or (white | (codes == BLACK)).all():
        return BLACK  # in black and white, white is the subject however large it is
    whole = under is not None and is_whole_mask(codes * ~white, under)
    return BLACK if whole else WHITE
