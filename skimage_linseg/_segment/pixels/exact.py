"""Rank-0 merging in one queue, from single pixels."""

import numpy as np

from ..graph.greedy.criteria import ByRank
from ..graph.greedy.merging import Stop, merge_greedily
from ..graph.greedy.records import as_records
from ..graph.regions.edges import NONE, Indices, pixel_edges, renumber_edges
from ..graph.regions.forest import join_pairs, relabel
from ..graph.regions.tables import Regions
from ..model.ssd import each_ssd
from .measure import Window, measure, sum_moments
from .plan import Plan


def merge_exactly(window: Window, plan: Plan) -> Indices:
    """Return the labels of a whole image, in raster order."""
    labels = np.full(plan.shape, NONE, np.int32)
    labels[window.valid] = np.arange(plan.pixel_count)
    ends = pixel_edges(labels)
    ends = ends[np.argsort(ends[:, 1], kind="stable")]  # ties go in raster order
    # Equal neighbours merge first, at no cost, so their order does not matter.
    equal = np.ones(len(ends), bool)
    for plane in window.planes:
        values = plane[window.valid]
        equal &= values[ends[:, 0]] == values[ends[:, 1]]
    mapping, _ = join_pairs(plan.pixel_count, ends[equal])
    labels = relabel(labels, mapping)
    ends, _ = renumber_edges(ends, mapping)
    moments, _, _ = sum_moments(window, labels, int(labels.max()) + 1)
    return relabel(labels, plan.steps.merge_exactly(Regions.bare(moments, ends), plan))


def merge_points(regions: Regions, stop: Stop) -> Indices:
    """Merge greedily, counting the SSD already there, and return the mapping."""
    stop = stop._replace(budget=stop.budget - each_ssd(regions.moments, 0).sum())
    pairs = merge_greedily(as_records(regions), ByRank(0), stop)
    return join_pairs(len(regions.moments), pairs)[0]


def measure_labels(window: Window, labels: Indices, plan: Plan) -> Regions:
    """Return the graph of a whole image's regions, labelled from 0."""
    count = int(labels.max()) + 1
    ends, _ = renumber_edges(pixel_edges(labels), np.arange(count, dtype=np.int32))
    regions = measure(window, labels, count, len(ends), plan.reach, plan.contrasts)
    return regions.with_contrasts(plan.space.unproject)
