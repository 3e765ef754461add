"""Cluster segments into materials, with no markers."""

import numpy as np
from numpy.typing import NDArray

from .._segment.graph.regions.forest import join_pairs
from .._segment.graph.regions.tables import sum_rows
from .._segment.methods.adaptive.materials import merge_materials
from .._segment.model.moments import COUNT, means_of
from .._segment.pipeline.pixel_stage import PixelStage
from .clustering import quantise_to, squared_distances
from .colour_features import Floats, normalised_colour_features

_FINEST_CELL = 0.1  # closer colours are one material, whatever count is asked for
_MOST_BINS = 256
# Of the frame. A smaller cluster is cheaper to merge into another.
_AMPLE = 0.004
_LIMIT = 3.5  # on the cost of joining, where no count is given


def find_unaided(stage: PixelStage, count: int | None) -> NDArray[np.int64]:
    """Label an image's materials from 1 in raster order, and the mask 0."""
    if not len(graph := stage.graph()):
        return np.zeros(stage.plan.shape, np.int64)
    first, scene = graph.regions.moments, graph.context.scene
    merge_materials(graph)
    merges = graph.merges[: max(len(first) - 2 * (count or 0), 0)]
    segments, _ = join_pairs(len(first), merges)
    moments = sum_rows(first, segments)
    colours = scene.unproject(means_of(moments).T)
    features = normalised_colour_features(scene, colours * (len(colours) / 3) ** 0.5)
    shares = moments[:, COUNT] / scene.frame
    clusters = cluster_colours(features, shares, count)[segments]
    _, firsts, clusters = np.unique(clusters, return_index=True, return_inverse=True)
    numbers = np.argsort(np.argsort(firsts)).astype(np.int32)
    labels: NDArray[np.int64] = stage.superpixels.paint(numbers[clusters], 1)
    return labels


def cluster_colours(
    colours: Floats, shares: NDArray[np.float64], count: int | None
) -> NDArray[np.intp]:
    """Return each segment's cluster, by agglomerative clustering.

    `colours` are the segments' colour features, and `shares` their shares of the frame.
    The linkage is Ward's, but with sizes that saturate. Without a `count`, it stops at
    a fixed cost.
    """
    most = max(_MOST_BINS, 4 * (count or 0))
    means, sizes, bins = quantise_to(most, colours, shares, _FINEST_CELL)
    groups, alive = np.arange(len(sizes)), np.ones(len(sizes), bool)

    def costs_from(rows: NDArray[np.intp]) -> NDArray[np.float64]:
        masses = np.sqrt(sizes / (sizes + _AMPLE))
        own = masses[rows, np.newaxis]
        costs = squared_distances(means[:, rows], means) * (
            2 * own * masses / (own + masses)
        )
        costs[:, ~alive] = costs[np.arange(len(rows)), rows] = np.inf
        return costs

    costs = costs_from(groups)
    for _ in range(len(sizes) - (count or 1)):
        a, b = divmod(int(costs.argmin()), len(sizes))
        if count is None and costs[a, b] > _LIMIT:
            break
        sizes[a] += sizes[b]
        means[:, a] += (means[:, b] - means[:, a]) * (sizes[b] / sizes[a])
        groups[groups == b], alive[b] = a, False
        costs[b] = costs[:, b] = np.inf
        costs[a] = costs[:, a] = costs_from(np.array([a]))[0]
    return groups[bins]
