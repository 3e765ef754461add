"""Tell flat paint from the blends round it. A colour's code is 0xRRGGBB plus 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

BLACK, WHITE = 1, 0xFFFFFF + 1

_AROUND = np.ones((3, 3), bool)
_CLEAN = 0.05  # of a paint's pixels touch no other paint. Of a rim's, none do
_MOST_PAINTS = 255
_LEAST_DAB = 5  # pixels of one colour, on a copy of the photograph
_BLEND = 8.0  # levels from the line between two paints


def codes_of(pixels: NDArray[Any]) -> NDArray[np.int32]:
    planes = np.atleast_3d(pixels)[..., :3] >> 8 * (pixels.itemsize - 1)
    red, green, blue = np.broadcast_to(
        np.moveaxis(planes, -1, 0), (3, *pixels.shape[:2])
    )
    return np.asarray(
        (red.astype(np.int32) << 16 | green.astype(np.int32) << 8 | blue) + 1
    )


def count_rims(values: NDArray[Any]) -> tuple[int, int]:
    """Return how many values lie only against others, and how many there are."""
    paints = _sort_out(values)[2]
    return int(np.sum(~paints)), len(paints)


def without_rims(
    codes: NDArray[Any], touched: NDArray[np.bool_], canvas: int | None
) -> NDArray[Any]:
    """Unmark the blends that a smooth brush leaves. A photograph is no `canvas`."""
    (colours, places, paints), marked = _sort_out(codes), codes > 0
    if canvas is None:
        paints &= np.bincount(places) >= _LEAST_DAB
    elif len(colours) <= _MOST_PAINTS and not _any_blend(
        colours[~paints], colours[paints], canvas
    ):
        paints[:] = True  # the brush was hard, and some strokes are thin
    kept = np.zeros_like(marked)
    kept[marked] = paints[places]
    strokes, count = ndimage.label(touched | kept, _AROUND)
    sizes = np.bincount(strokes.ravel())[1:]
    shares = np.bincount(strokes[kept], minlength=count + 1)[1:] / sizes
    # Sheer paint on a photograph takes a colour from each pixel, and a few repeat.
    lost = (shares <= (0.2 if canvas is None else 0)) & (sizes > _AROUND.size)
    if (
        lost.any()
        or np.count_nonzero(paints) > _MOST_PAINTS
        or kept.sum() < 0.1 * np.count_nonzero(marked & touched)
    ):
        raise ValueError(
            "These strokes are not in flat colours. Paint with a hard, opaque brush, "
            "on a blank layer or a copy of this very photograph, and save it as a PNG. "
            "A copy of another goes with that one, as an example."
        )
    return codes * kept


def _sort_out(codes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp], Any]:
    """Return the values above 0, each such pixel's place among them, and the paints."""
    marked, highest = codes > 0, ndimage.maximum_filter(codes, 3)
    lowest = ndimage.minimum_filter(np.where(marked, codes, highest.max()), 3)
    colours, places = np.unique(codes[marked], return_inverse=True)
    clean = np.bincount(places, (highest == lowest)[marked])
    return colours, places, clean >= _CLEAN * np.bincount(places)


def _any_blend(colours: NDArray[Any], paints: NDArray[Any], canvas: int) -> bool:
    points, ends = (
        np.column_stack([(x - 1) >> place & 255 for place in (16, 8, 0)]).astype(float)
        for x in (colours, np.append(paints, canvas))
    )
    for start in ends:
        spans, offsets = ends - start, (points - start)[:, np.newaxis]
        shares = (offsets * spans).sum(axis=-1) / ((spans * spans).sum(axis=-1) + 1e-9)
        misses = offsets - shares.clip(0, 1)[..., np.newaxis] * spans
        if (np.linalg.norm(misses, axis=-1) < _BLEND).any():
            return True
    return not len(paints)
