"""Weights for normalised cuts, from the edge classifier."""

import copy

import numpy as np
from numpy.typing import NDArray

from ...graph.regions.edges import NONE, renumber_edges
from ...graph.state import RegionGraph
from .edge_classifier import fitted_edge_classifier
from .rounds import log_odds_of, merge_likely
from .thresholds import BASE_THRESHOLD

# cut_normalized cuts only where weights are under about a thousandth. The classifier is
# seldom that sure, so bare probabilities would leave one segment.
_POWER = 8
_LEAST = 1e-7  # with less, its eigensolver may fail


def similarities(graph: RegionGraph) -> NDArray[np.float64]:
    """Return a power of the probability that each edge's regions are one material.

    One short boundary says little. So the regions are merged first, and an edge between
    two segments is judged by all of their boundary.
    """
    scorer, merged = fitted_edge_classifier().smoothed_logits, copy.copy(graph)
    log_odds = log_odds_of(graph, scorer).clip(max=0)
    merge_likely(merged, scorer)
    ends, rows = renumber_edges(graph.regions.ends, merged.mapping)
    # The merged graph has the same edges, in another order.
    final = np.empty(len(ends), np.float32)
    final[np.lexsort(ends.T)] = log_odds_of(merged, scorer)[
        np.lexsort(merged.regions.ends.T)
    ]
    log_odds[rows != NONE] = final[rows[rows != NONE]] + BASE_THRESHOLD
    return np.exp(-_POWER * np.logaddexp(0, log_odds, dtype=np.float64)).clip(_LEAST)
