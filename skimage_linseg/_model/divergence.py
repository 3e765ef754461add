"""Kullback-Leibler divergence between clusters, taken as Gaussians."""

import math

from .._compile import formula
from .algebra import adjugate, determinant, minus, plus_outer, scaled, trace_of_product
from .moments import Cluster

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
