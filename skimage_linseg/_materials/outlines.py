"""Whether markers outline whole things, or are strokes within them.

The photograph `under` them is (rows, columns, 3), in 8 bits.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.input.forms import Picture

_SAMPLES = 2**18
_STEP = 2  # levels
_REACHES = 0.004, 0.012  # of the side, to each side of an outline
_BITS = 4  # of each band, by which colours are counted
_NEAR = 0.006  # of the side: how far a true outline may miss its thing's edge
_GONE = 0.7  # of a thing's contrast, just outside a true outline
_APART = 0.7  # standard deviations, between a thing and what lies around it


def in_eight_bits(picture: Picture) -> NDArray[np.uint8]:
    """Return any picture as `under`: its first, middle and last band."""
    pixels = picture.pixels[
        ..., np.linspace(0, picture.pixels.shape[-1] - 1, 3, dtype=int)
    ]
    if pixels.dtype == np.uint8:
        return pixels
    values = np.nan_to_num(pixels.astype(np.float32))
    white = np.quantile(values[:: len(values) // 512 + 1], 0.999)
    return (255 * values / (white if white > 0 else 1)).clip(0, 255).astype(np.uint8)


def signs_of_a_whole_mask(marked: NDArray[np.bool_], under: NDArray[np.uint8]) -> int:
    """Return by how many of two tests one class's marks are its whole things."""
    if marked.all() or not marked.any():
        return 0
    return is_whole_mask(marked, under) + _ends_with_its_colour(marked, under)


def is_whole_mask(values: NDArray[Any], under: NDArray[np.uint8]) -> bool:
    """Whether markers outline whole things, and are no strokes within them."""
    reaches = {max(round(share * max(values.shape)), 2) for share in _REACHES}
    return _holds_its_colours(values, under) or any(
        _follows_edges(values > 0, under, reach) for reach in reaches
    )


def _ends_with_its_colour(marked: NDArray[np.bool_], under: NDArray[np.uint8]) -> bool:
    """Whether what lies just outside is like the rest, and not like the marks."""
    from scipy.ndimage import maximum_filter  # slow to import

    near = max(round(_NEAR * max(marked.shape)), 2)
    ring = maximum_filter(marked, 4 * near + 1) & ~maximum_filter(marked, near | 1)
    if not ring.any():
        return False
    own, around, rest = (
        under[x][:: np.count_nonzero(x) // _SAMPLES + 1].astype(float)
        for x in (marked, ring, ~marked)
    )
    spread = np.cov(own.T, bias=True) + np.cov(rest.T, bias=True) + _STEP**2 * np.eye(3)
    axis = np.linalg.solve(spread, own.mean(axis=0) - rest.mean(axis=0))  # Fisher's
    inside, outside, elsewhere = own @ axis, around @ axis, rest @ axis
    step, noise = inside.mean() - outside.mean(), np.sqrt(inside.var() + outside.var())
    return bool(step > max(_GONE * (inside.mean() - elsewhere.mean()), _APART * noise))


def _follows_edges(
    marked: NDArray[np.bool_], under: NDArray[np.uint8], reach: int
) -> bool:
    """Whether most of the outline lies on a larger step than those beside it."""
    found = []
    for mask, image in (marked, under), (marked.T, under.swapaxes(0, 1)):
        rows, columns = np.nonzero(mask[1:] != mask[:-1])
        steps = np.array([[1 - 3 * reach], [1 - reach], [reach], [3 * reach]])
        line = image[(rows + steps).clip(0, len(mask) - 1), columns].astype(np.int16)
        before, across, after = abs(np.diff(line, axis=0)).max(axis=-1)
        found.append(across > np.maximum(before, after) + _STEP)
    on_edges = np.concatenate(found)
    return bool(len(on_edges) and on_edges.mean() > 0.5)


def _holds_its_colours(values: NDArray[Any], under: NDArray[np.uint8]) -> bool:
    """Whether each class is most of what there is of its colours."""
    step = int(np.sqrt(values.size / _SAMPLES)) + 1
    values, coarse = values[::step, ::step].ravel(), under[::step, ::step] >> 8 - _BITS
    bins = np.ravel_multi_index(tuple(coarse.reshape(-1, 3).T), (2**_BITS,) * 3)
    marked = values > 0
    held = np.bincount(bins, np.where(marked, 1, -1)) > 0
    _, classes = np.unique(values[marked], return_inverse=True)
    shares = np.bincount(classes, held[bins[marked]]) / np.bincount(classes)
    return bool(marked.any() and shares.min() > 0.5)
