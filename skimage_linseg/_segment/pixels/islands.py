"""Keep the specks of a mask out of the central graph.

A part of the mask that is one region, within one block, is a segment already. All
that it still needs is a label, and for that its place in raster order is enough.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..graph.regions.edges import NONE, Indices
from ..graph.regions.forest import relabel
from .patches import Patch


class Islands(NamedTuple):
    """Those of a block's regions that were held back."""

    which: NDArray[np.bool_]
    first_pixels: NDArray[np.int64]


def hold_back(patch: Patch) -> tuple[Patch, Islands]:
    """Return a patch without its islands, and the islands."""
    regions = patch.regions
    count = len(regions.moments)
    # The pixels beyond the block follow its regions, and the last place is for NONE.
    linked = np.zeros(count + len(patch.top_row) + len(patch.left_column) + 1, bool)
    linked[count:] = True
    linked[regions.ends] = linked[patch.top_row] = linked[patch.left_column] = True
    places = np.where(linked, linked.cumsum() - 1, NONE).astype(np.int32)
    kept = linked[:count]
    rest = regions._replace(
        moments=regions.moments[kept],
        grains=regions.grains[kept],
        first_pixels=regions.first_pixels[kept],
        ends=places[regions.ends],
    )
    patch = Patch(
        rest, relabel(patch.top_row, places), relabel(patch.left_column, places)
    )
    return patch, Islands(~kept, regions.first_pixels[~kept])


def label_tables(
    segments: Indices,
    patches: Sequence[NDArray[np.int64]],
    mappings: Sequence[Indices],
    islands: Sequence[Islands],
) -> list[NDArray[Any]]:
    """Number the graph's segments and the islands together, in raster order.

    `patches` holds the first pixels of each block's other regions. Returns a
    number for every region of every block.
    """
    firsts = np.full(segments.max(initial=NONE) + 1, np.iinfo(np.int64).max)
    for first_pixels, mapping in zip(patches, mappings, strict=True):
        np.minimum.at(firsts, segments[mapping], first_pixels)
    order = np.concatenate([firsts, *(own.first_pixels for own in islands)])
    order.sort()
    tables = []
    for mapping, own in zip(mappings, islands, strict=True):
        table = np.empty(len(own.which), np.min_scalar_type(len(order)))
        table[own.which] = np.searchsorted(order, own.first_pixels)
        table[~own.which] = np.searchsorted(order, firsts[segments[mapping]])
        tables.append(table)
    return tables
