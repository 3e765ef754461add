"""Nikolaev's algorithm, and Khanipov's part of it, as the paper's history has them."""

from collections.abc import Sequence

import numpy as np

from ..graph.greedy.criteria import ByRank
from ..graph.greedy.merging import Bars, Stop, merge_greedily
from ..graph.greedy.records import as_records
from ..graph.regions.edges import NONE, Indices, pixel_edges, renumber_edges
from ..graph.regions.forest import join_pairs, relabel
from ..graph.regions.tables import Regions
from ..model.moments import COUNT, Table, means_of
from ..pixels.measure import Window, sum_moments
from ..pixels.rounds import merge_block_up_to

# In levels². Merges as cheap as this do not need the heap's order.
_CHEAP = 100.0


def basins_of(window: Window) -> Indices:
    """Flood the gradient's magnitude from all its minima."""
    from scipy import ndimage  # slow to import
    from skimage.measure import label
    from skimage.segmentation import watershed

    steps = (ndimage.sobel(x, axis) for x in window.planes for axis in (0, 1))
    slopes = np.sqrt(sum(step * step for step in steps))
    slopes[~window.valid] = slopes.max() + 1
    # A flat picture has no minimum, and so comes back as one basin of 0.
    basins = np.where(window.valid, watershed(slopes, mask=window.valid), NONE)
    return np.asarray(label(basins, NONE, connectivity=1) - 1, np.int32)


def pixels_of(window: Window, threshold: float) -> Indices:
    """Start from single pixels, and make the cheapest merges in rounds."""
    last = min(_CHEAP, threshold**2 * np.count_nonzero(window.valid))
    labels, rounds = merge_block_up_to(window, last)
    return relabel(labels, rounds.mapping)


def merge_ranks(
    window: Window,
    labels: Indices,
    thresholds: Sequence[float],
    isolation: float = 0,
) -> Indices:
    """Merge at ranks 0, 1 and so on, one for each threshold."""
    mapping = np.arange(labels.max() + 1, dtype=np.int32)
    ends, _ = renumber_edges(pixel_edges(labels), mapping)
    regions = Regions.bare(sum_moments(window, labels, len(mapping))[0], ends)
    pixels = regions.moments[:, COUNT].sum()
    for rank, threshold in enumerate(thresholds):
        if not len(regions.ends):
            break
        apart = np.zeros(len(regions.ends), bool)
        if rank:
            gaps = np.subtract(*means_of(regions.moments)[regions.ends.T])
            steps = _steps(window, relabel(labels, mapping), regions.ends)
            apart = steps > isolation * np.linalg.norm(gaps, axis=1)
        locks = np.zeros(len(regions.moments), bool), apart
        stop, records = Stop(pixels * threshold**2), as_records(regions, locks)
        pairs = merge_greedily(records, ByRank(rank), stop, Bars())
        step, _ = join_pairs(len(regions.moments), pairs)
        regions, mapping = regions.merged(step), step[mapping]
    return relabel(labels, mapping)


def _steps(window: Window, labels: Indices, ends: Indices) -> Table:
    """Return the mean step in colour from pixel to pixel, across each boundary."""
    size = int(labels.max()) + 1
    keys = ends.min(axis=1).astype(np.int64) * size + ends.max(axis=1)
    order, (sums, counts) = keys.argsort(), np.zeros((2, len(ends)))
    for own, planes in (
        (labels, window.planes),
        (labels.T, window.planes.swapaxes(1, 2)),
    ):
        low, high = np.minimum(own[1:], own[:-1]), np.maximum(own[1:], own[:-1])
        rows, columns = np.nonzero((low != high) & (low != NONE))
        pairs = low[rows, columns].astype(np.int64) * size + high[rows, columns]
        edges = order[keys.searchsorted(pairs, sorter=order)]
        steps = planes[:, rows + 1, columns] - planes[:, rows, columns]
        sums += np.bincount(edges, np.linalg.norm(steps, axis=0), len(ends))
        counts += np.bincount(edges, minlength=len(ends))
    return np.asarray(sums / counts)
