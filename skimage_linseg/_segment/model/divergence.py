"""Kullback-Leibler divergence between clusters, taken as Gaussians."""

import math

import numpy as np
from numpy.typing import NDArray

from ..._base.compile import formula, kernel
from .algebra import adjugate, determinant, minus, plus_outer, scaled, trace_of_product
from .moments import Cluster, Table, cluster_of, require_rgb

# Added to each channel, since a flat region's covariance is singular.
_QUANTISATION_VARIANCE = 1 / 12


@formula
def kl_divergence(a: Cluster, b: Cluster) -> float:
    """Return KL(a ‖ b) in nats."""
    own = scaled(a.scatter, 1 / a.size, _QUANTISATION_VARIANCE)
    other = scaled(b.scatter, 1 / b.size, _QUANTISATION_VARIANCE)
    volume = determinant(other)
    about_other = plus_outer(own, minus(a.mean, b.mean), 1.0)
    spread = trace_of_product(adjugate(other), about_other) / volume
    return (spread - 3 + math.log(volume / determinant(own))) / 2


def each_divergence(moments: Table, pairs: NDArray[np.int32]) -> Table:
    """For pairs of rows of a table, return KL(first ‖ second) over its reverse."""
    require_rgb(moments)
    result = np.empty((2, len(pairs)))
    _fill_divergences(moments, np.array(pairs, np.int32, order="C"), result)
    return result


@kernel
def _fill_divergences(moments: Table, pairs: NDArray[np.int32], result: Table) -> None:
    for i in range(len(pairs)):
        a, b = cluster_of(moments[pairs[i, 0]]), cluster_of(moments[pairs[i, 1]])
        result[0, i], result[1, i] = kl_divergence(a, b), kl_divergence(b, a)
