"""Sums of squared deviations (SSD) from a point, a line or a plane."""

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import formula, kernel
from .algebra import eigenvalues, trace
from .moments import (
    COUNT,
    Cluster,
    Table,
    band_count,
    cluster_of,
    mean_of,
    means_of,
    require_rgb,
    union,
    variances_of,
    ward_cost,
)


@formula
def ssd(cluster: Cluster, rank: int) -> float:
    """Return the SSD from the best point (rank 0), line (1) or plane (2)."""
    if rank == 0:
        return max(trace(cluster.scatter), 0.0)
    _, middle, smallest = eigenvalues(cluster.scatter)
    return middle + smallest if rank == 1 else smallest


@formula
def ssd_increment(moments_a: Table, moments_b: Table, rank: int) -> float:
    """Return the rise in SSD when two regions come to share one model."""
    if rank == 0:
        mean_a, mean_b = mean_of(moments_a), mean_of(moments_b)
        return ward_cost(moments_a[COUNT], mean_a, moments_b[COUNT], mean_b)
    a, b = cluster_of(moments_a), cluster_of(moments_b)
    return max(ssd(union(a, b), rank) - (ssd(a, rank) + ssd(b, rank)), 0.0)


def each_ssd(moments: Table, rank: int) -> Table:
    """Return the SSD of each region in a table."""
    if rank == 0 and band_count(moments) != 3:
        return variances_of(moments) * moments[:, COUNT]
    require_rgb(moments)
    result = np.empty(len(moments))
    _fill_ssd(moments, rank, result)
    return result


@kernel
def _fill_ssd(moments: Table, rank: int, result: Table) -> None:
    for region in range(len(moments)):
        result[region] = ssd(cluster_of(moments[region]), rank)


def each_increment(moments: Table, pairs: NDArray[np.int32], rank: int) -> Table:
    """Return the rise in SSD for each pair of rows of a table."""
    if rank == 0:
        size_a, size_b = moments[:, COUNT][pairs.T]
        gaps = np.subtract(*means_of(moments)[pairs.T])
        return size_a * size_b / (size_a + size_b) * (gaps * gaps).sum(axis=1)
    require_rgb(moments)
    result = np.empty(len(pairs))
    _fill_increments(moments, np.array(pairs, np.int32, order="C"), rank, result)
    return result


@kernel
def _fill_increments(
    moments: Table, pairs: NDArray[np.int32], rank: int, result: Table
) -> None:
    for i in range(len(pairs)):
        result[i] = ssd_increment(moments[pairs[i, 0]], moments[pairs[i, 1]], rank)


def ssd_budget(pixel_count: float, tolerance: float, rank: int) -> float:
    """Return the paper's N·σr², the total SSD at which merging stops."""
    return pixel_count * tolerance * tolerance * (3 - rank) / 3
