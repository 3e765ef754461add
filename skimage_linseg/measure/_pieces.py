"""Each connected piece of what is not ground as a zone, in an image of any size."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse

from .._checks import warn
from .._input.blocks import shelves_of
from .._materials.classes import Classes
from .._tiled.packed import Packed
from ._zones import NumberedZones

_AROUND = np.ones((3, 3), bool)
# A speck has fewer pixels than this, or a smaller share of the typical piece.
_LEAST_PIXELS, _LEAST_SHARE = 16, 0.02
_NOTABLE = 0.02  # of all that is not ground: to leave out more deserves a word


def pieces_of(labels: Any, classes: Classes) -> NumberedZones:
    """Return the 8-connected components, numbered in raster order, without specks.

    They are labelled a row of blocks at a time, and then joined, so `labels` need only
    give slices.
    """
    counted = np.array([False, *(n not in classes.ground for n in classes.numbers)])
    parts, sizes, links = Packed(labels.shape, np.uint32), [np.zeros(1, np.intp)], []
    count, above = 0, np.zeros(labels.shape[1], np.int64)
    for shelf in shelves_of(labels.shape):
        inside = counted[classes.codes_of(labels[shelf.slices])]
        own, more = ndimage.label(inside, _AROUND, np.int64)
        sizes.append(np.bincount(own.ravel())[1:])
        own[inside] += count
        parts[shelf.slices] = own
        for pair in (above, own[0]), (above[1:], own[0, :-1]), (above[:-1], own[0, 1:]):
            links.append(np.unique(np.compress(np.all(pair, 0), pair, 1), axis=1))
        count, above = count + more, own[-1].copy()
    ends = np.hstack(links)
    graph = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), (count + 1,) * 2)
    # Components come in the order of their first nodes.
    _, pieces = sparse.csgraph.connected_components(graph, directed=False)
    kept = _without_specks(np.bincount(pieces, np.concatenate(sizes)))
    names = range(1, 1 + np.count_nonzero(kept))
    return NumberedZones(names, parts, (kept.cumsum() * kept)[pieces].take)


def _without_specks(sizes: NDArray[Any]) -> NDArray[np.bool_]:
    rising = np.sort(sizes)
    typical = rising[rising.cumsum().searchsorted(sizes.sum() / 2)]
    kept = sizes >= (least := max(_LEAST_PIXELS, _LEAST_SHARE * typical))
    if sizes[~kept].sum() > _NOTABLE * sizes.sum():
        warn(
            f"Specks of under {least:.0f} pixels are in no zone, though they are over "
            f"{_NOTABLE:.0%} of what is not ground."
        )
    return np.asarray(kept)
