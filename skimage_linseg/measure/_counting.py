"""Add up the pixels, areas and doubts of each label in each zone, a block at a time."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.chunks.packed import Packed, map_chunks
from .._base.input.blocks import Box, Shape, block_shape, split
from .._base.units import Units
from ._zones import Zones

PIXELS, AREAS, DOUBTS = range(3)
_SMALL_LABELS = 2**16  # below this, a look-up table is quicker than sorting


class Counts(NamedTuple):
    """The sums of a whole image."""

    #: For each label above 0, (3, 1 + zones) sums. The first zone is the whole image.
    sums: dict[int, NDArray[np.float64]]
    #: The labels that were counted. Lazy ones are now compressed in memory.
    labels: Any


class _Entries(NamedTuple):
    """The pairs of a zone and a label that a block holds, and their (3, pairs) sums."""

    zones: NDArray[np.intp]
    labels: NDArray[Any]
    sums: NDArray[np.float64]


def count(labels: Any, doubt: Any, units: Units | None, zones: Zones | None) -> Counts:
    """Count (rows, columns) arrays. Dask arrays are computed together, once.

    Areas are summed only on a map, where pixels differ in size.
    """
    shape, arrays = labels.shape, [labels] if doubt is None else [labels, doubt]
    if hasattr(labels, "dask"):
        results = map_chunks(partial(_count_and_pack, shape, units, zones), *arrays)
        labels = Packed.joined(packed for _, packed in results)
        found = [entries for own, _ in results for entries in own]
    elif hasattr(doubt, "dask"):
        beside = partial(_count_beside, units, zones, labels)
        found = [entries for own in map_chunks(beside, doubt) for entries in own]
    else:
        found = _count_part(shape, units, zones, Box(0, 0, *shape), *arrays)
    every = _Entries(*(np.concatenate(x, axis=-1) for x in zip(*found, strict=True)))
    present, codes = np.unique(every.labels, return_inverse=True)
    sums = np.zeros((len(present), 1 + (0 if zones is None else len(zones.names)), 3))
    np.add.at(sums, (codes, every.zones), every.sums.T)
    by_label = zip(present.tolist(), sums, strict=True)
    return Counts({int(label): own.T for label, own in by_label if label}, labels)


def _count_and_pack(
    shape: Shape, units: Units | None, zones: Zones | None, box: Box, *arrays: Any
) -> tuple[list[_Entries], Packed]:
    labels = np.ma.filled(arrays[0], 0)
    packed = Packed.of_part(shape, labels.dtype, box, labels)
    return _count_part(shape, units, zones, box, labels, *arrays[1:]), packed


def _count_beside(
    units: Units | None, zones: Zones | None, labels: Any, box: Box, doubt: Any
) -> list[_Entries]:
    return _count_part(labels.shape, units, zones, box, labels[box.slices], doubt)


def _count_part(
    shape: Shape,
    units: Units | None,
    zones: Zones | None,
    box: Box,
    labels: Any,
    doubt: Any = None,
) -> list[_Entries]:
    """Count the arrays of one `box` of an image."""
    found = []
    for block in split(box, block_shape(shape)):
        slices = block.within(box).slices
        present, codes = _encode(labels[slices])
        weights = (
            units.within(block) if units and units.shape else None,
            None if doubt is None else np.asarray(doubt[slices]),
        )
        found.append(_entries(present, codes, weights, ...))
        for part, places in () if zones is None else zones.within(block):
            index = part.within(block).slices
            own = _entries(
                present, places * len(present) + codes[index], weights, index
            )
            found.append(_Entries._make(x[..., own.zones > 0] for x in own))
    return found


def _encode(labels: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Return the labels that are present, and each pixel's index among them."""
    if (lowest := labels.min()) < 0:
        raise ValueError(
            f"labels holds {lowest}, but must not be negative. Use 0 for pixels that "
            "are to be left out."
        )
    if int(labels.max()) >= _SMALL_LABELS:
        present, codes = np.unique(labels, return_inverse=True)
        return present.astype(np.int64), codes.reshape(labels.shape)
    labels = labels.astype(np.intp, copy=False)
    is_present = np.bincount(labels.ravel()) > 0
    return np.flatnonzero(is_present), (is_present.cumsum() - 1).take(labels)


def _entries(
    present: NDArray[Any], keys: NDArray[np.intp], weights: tuple[Any, ...], index: Any
) -> _Entries:
    """Sum over `keys`, which are a zone times the number of labels, plus a code."""
    flat = keys.ravel()
    pixels = np.bincount(flat)
    used = np.flatnonzero(pixels)
    sums = np.zeros((3, len(used)))
    sums[PIXELS] = pixels[used]
    for row, own in enumerate(weights, AREAS):
        if own is not None:
            sums[row] = np.bincount(flat, own[index].ravel())[used]
    zones, codes = np.divmod(used, len(present))
    return _Entries(zones, present[codes], sums)
