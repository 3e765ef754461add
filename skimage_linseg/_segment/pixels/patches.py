"""Join the graphs of an image's blocks across their seams."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..graph.regions.edges import NONE, Indices
from ..graph.regions.forest import relabel
from ..graph.regions.tables import EarlyRegions, Regions
from .measure import Window, measure
from .plan import Plan


class Patch(NamedTuple):
    """A block's regions, and what its neighbours need in order to join it."""

    regions: EarlyRegions
    top_row: Indices
    left_column: Indices


def make_patch(
    window: Window, plan: Plan, labels: Indices, count: int, max_edges: int
) -> Patch:
    regions = measure(window, labels, count, max_edges, plan.reach, plan.contrasts)
    return Patch(regions, labels[0].copy(), labels[:, 0].copy())


def merge_patches(
    patches: Sequence[Patch], plan: Plan, merge: bool = True
) -> tuple[Regions, list[Indices]]:
    """Finish rank 0. Return regions in raster order, and each patch's mapping."""
    starts = [0, *accumulate(len(patch.regions.moments) for patch in patches)]
    early, seams = _join(patches, starts, plan)
    mapping = np.arange(starts[-1], dtype=np.int32)
    if merge:
        mapping = plan.steps.merge_across(early, seams, plan)
    mapping = early.in_raster_order(mapping)
    regions = early.merged(mapping).with_contrasts(plan.space.unproject)
    return regions, [mapping[a:b] for a, b in pairwise(starts)]


def _join(
    patches: Sequence[Patch], starts: list[int], plan: Plan
) -> tuple[EarlyRegions, NDArray[np.bool_]]:
    """Join an image's patches, given in raster order, and keep that order.

    Also return which edges are on seams, where each pixel has an edge of its own.
    """
    if len(patches) == 1:
        return patches[0].regions, np.zeros(len(patches[0].regions.ends), bool)
    across = -(-plan.shape[1] // plan.block_shape[1])
    parts, on_seams = [], []
    for index, patch in enumerate(patches):
        mapping: list[NDArray[Any]] = [np.arange(starts[index], starts[index + 1])]
        if (index + 1) % across:
            mapping.append(_shifted(patches[index + 1].left_column, starts[index + 1]))
        else:
            mapping.append(np.full(len(patch.left_column), NONE))
        if (below := index + across) < len(patches):
            mapping.append(_shifted(patches[below].top_row, starts[below]))
        ends = relabel(patch.regions.ends, np.concatenate(mapping, dtype=np.int32))
        parts.append(patch.regions._replace(ends=ends))
        on_seams.append(patch.regions.ends[:, 1] >= len(patch.regions.moments))
    joined = EarlyRegions(*map(np.concatenate, zip(*parts, strict=True)))
    seams = np.concatenate(on_seams)
    if joined.ends.min(initial=0) != NONE:
        return joined, seams
    kept = joined.ends[:, 1] != NONE  # the pixel beyond a seam may be masked
    return joined._replace(ends=joined.ends[kept], sides=joined.sides[kept]), seams[
        kept
    ]


def _shifted(labels: Indices, start: int) -> Indices:
    return np.where(labels == NONE, NONE, labels + start)
