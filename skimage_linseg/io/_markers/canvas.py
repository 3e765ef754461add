"""What the photograph tells of an image of markers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_SAMPLES = 2**18
_STEP = 2  # levels
_REACHES = 0.004, 0.012  # of the side, to each side of an outline
_BITS = 4  # of each band, by which colours are counted


def is_whole_mask(values: NDArray[Any], under: NDArray[np.uint8]) -> bool:
    """Whether markers outline whole things, and are no strokes within them."""
    reaches = {max(round(share * max(values.shape)), 2) for share in _REACHES}
    return _holds_its_colours(values, under) or any(
        _follows_edges(values > 0, under, reach) for reach in reaches
    )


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
