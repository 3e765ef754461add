"""Keep a block's labels small. Until they are painted, they are most of the memory."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.input.blocks import Shape
from ..graph.regions.edges import Indices
from ..graph.regions.forest import relabel


class Runs(NamedTuple):
    """Labels in raster order, each standing for a run of pixels."""

    shape: Shape
    values: NDArray[Any]
    lengths: Indices


Kept = NDArray[Any] | Runs


def shrink(labels: Indices, count: int) -> Kept:
    """Return labels below `count` in a narrow type, and as runs if that is smaller."""
    narrow = labels.astype(np.int16) if count < 2**15 else labels
    flat = narrow.ravel()
    starts = np.append(0, np.flatnonzero(flat[1:] != flat[:-1]) + 1)
    lengths = np.diff(starts, append=len(flat)).astype(np.int32)
    runs = Runs((len(labels), labels.shape[1]), flat.take(starts), lengths)
    return runs if runs.values.nbytes + lengths.nbytes < flat.nbytes else narrow


def unpack(kept: Kept) -> NDArray[Any]:
    if isinstance(kept, Runs):
        return kept.values.repeat(kept.lengths).reshape(kept.shape)
    return kept


def relabelled(kept: Kept, table: NDArray[Any], masked: int) -> NDArray[Any]:
    if isinstance(kept, Runs):
        return unpack(kept._replace(values=relabel(kept.values, table, masked)))
    return relabel(kept, table, masked)
