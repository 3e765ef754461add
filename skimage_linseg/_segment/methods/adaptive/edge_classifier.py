"""The edge classifier: a graph neural network on the region adjacency graph.

Each region and each edge has a hidden state. In a step of message passing, each edge
is updated from its two ends. Each region is then updated from the mean of its edges,
and from the mean over all regions. A linear layer on an edge's last state gives its
logit. ``python -m training edges`` fits the weights.
"""

from functools import cache

import numpy as np

from ...._base.compile import fixed, kernel
from ...._base.compile.memory import aligned_zeros
from ...._base.compile.vectors import (
    add_to,
    load,
    maximum,
    minimum,
    multiply_add,
    store,
)
from ...._base.weights import Weights, load_weights
from ...graph.regions.edges import Indices
from .history import smoothed
from .tables import FEATURE_NAMES, FeatureTables, Floats

_TILE = 16  # floats in a cache line


class EdgeClassifier:
    """Tells, for each edge, whether its two regions are different materials.

    `weights` holds each layer's (inputs, outputs) matrix by name. Those of the steps
    are stacked along a first axis.
    """

    def __init__(self, weights: Weights) -> None:
        self.weights = {name: np.array(w, np.float32) for name, w in weights.items()}
        w, width = dict(self.weights), len(self.weights["output"])
        if width % _TILE:
            raise ValueError(
                f"The hidden width must be a multiple of {_TILE}, not {width}."
            )
        w["from_small"], w["from_large"] = np.split(w.pop("from_ends"), 2, axis=-1)
        for name in "region_input_bias", "edge_bias", "region_bias":
            w[name] = w[name][..., np.newaxis, :]
        w["output"] = np.tile(w["output"][:, np.newaxis], _TILE)
        w["output_bias"] = np.full((1, _TILE), w["output_bias"])
        w["zero"] = np.zeros((1, width), np.float32)
        self._aligned = {name: aligned_zeros(x.shape, "f4") for name, x in w.items()}
        for name, matrix in w.items():
            self._aligned[name][...] = matrix

    def __repr__(self) -> str:
        count = sum(w.size for w in self.weights.values())
        return f"<EdgeClassifier of {count} weights>"

    def smoothed_logits(self, tables: FeatureTables) -> Floats:
        """Return `logits`, each averaged with its boundary's in the last round."""
        return smoothed(tables, self.logits(tables))

    def logits(self, tables: FeatureTables) -> Floats:
        """Return, for each edge, the log odds that its regions should stay apart."""
        w, zero, linear = self._aligned, self._aligned["zero"], -np.inf
        count, width = len(tables.regions), fixed(zero.size)
        memory = aligned_zeros((5 * count + 2 * len(tables.edges), width), np.float32)
        regions, small, large = memory[: 3 * count].reshape(3, count, width)
        gathered = memory[3 * count : 5 * count].reshape(count, 2 * width)
        edges, own = memory[5 * count :].reshape(2, -1, width)
        mean, bias = np.empty((2, 1, width), np.float32)

        # Embed the features.
        _layer(tables.regions, w["region_input"], w["region_input_bias"], 0.0, regions)
        _layer(tables.edges, w["edge_input"], zero, linear, own)
        steps = 1 if tables.skips_messages else len(w["from_small"])
        for step in range(steps):
            # Update each edge from its ends.
            _layer(regions, w["from_small"][step], w["edge_bias"][step], linear, small)
            _layer(regions, w["from_large"][step], zero, linear, large)
            _update_edges(
                width, own, small, large, tables.ends, tables.shares, edges, gathered
            )
            if step < steps - 1:
                # Update each region from the whole image, its edges and itself.
                messages, change = small, large
                _layer(tables.weights[np.newaxis], regions, zero, linear, mean)
                _layer(
                    mean, w["from_image"][step], w["region_bias"][step], linear, bias
                )
                _layer(gathered, w["from_edges"][step], bias, linear, messages)
                _layer(regions, w["region_self"][step], messages, 0.0, change)
                regions += change
                gathered.fill(0)
                _layer(edges, w["edge_self"][step], zero, linear, own)
        scores = np.empty((len(edges), _TILE), np.float32)
        _layer(edges, w["output"], w["output_bias"], linear, scores)
        return scores[:, 0].copy()


@cache
def fitted_edge_classifier() -> EdgeClassifier:
    """Return the edge classifier with the package's own weights."""
    return EdgeClassifier(load_weights("edges", FEATURE_NAMES))


@kernel
def _layer(
    rows: Floats, matrix: Floats, start: Floats, floor: float, out: Floats
) -> None:
    """Compute ``maximum(start + rows @ matrix, floor)``. `start` may be one row.

    For matrices this small, BLAS takes up to twice as long. Six rows of sums go at a
    time, which fill the registers. Past the end, the last row stands in.
    """
    last, each = len(rows) - 1, len(start) > 1
    for a in range(0, len(rows), 6):
        b, c, d = minimum(a + 1, last), minimum(a + 2, last), minimum(a + 3, last)
        e, f = minimum(a + 4, last), minimum(a + 5, last)
        for left in range(0, out.shape[1], _TILE):
            sum_a = load(start, (a * each, left), _TILE)
            sum_b = load(start, (b * each, left), _TILE)
            sum_c = load(start, (c * each, left), _TILE)
            sum_d = load(start, (d * each, left), _TILE)
            sum_e = load(start, (e * each, left), _TILE)
            sum_f = load(start, (f * each, left), _TILE)
            for k in range(len(matrix)):
                weights = load(matrix, (k, left), _TILE)
                sum_a = multiply_add(rows[a, k], weights, sum_a)
                sum_b = multiply_add(rows[b, k], weights, sum_b)
                sum_c = multiply_add(rows[c, k], weights, sum_c)
                sum_d = multiply_add(rows[d, k], weights, sum_d)
                sum_e = multiply_add(rows[e, k], weights, sum_e)
                sum_f = multiply_add(rows[f, k], weights, sum_f)
            store(out, (a, left), maximum(sum_a, floor))
            store(out, (b, left), maximum(sum_b, floor))
            store(out, (c, left), maximum(sum_c, floor))
            store(out, (d, left), maximum(sum_d, floor))
            store(out, (e, left), maximum(sum_e, floor))
            store(out, (f, left), maximum(sum_f, floor))


@kernel
def _update_edges(
    width: int,
    own: Floats,
    as_small: Floats,
    as_large: Floats,
    ends: Indices,
    shares: Floats,
    edges: Floats,
    gathered: Floats,
) -> None:
    """Update each edge from its ends, and add its new state to what they gather.

    The first half of what a region gathers is from where it is the smaller end.
    """
    for edge in range(len(edges)):
        small, large = ends[0, edge], ends[1, edge]
        messages = load(as_small, small, width) + load(as_large, large, width)
        state = load(edges, edge, width) + maximum(load(own, edge, width) + messages, 0)
        store(edges, edge, state)
        add_to(gathered, small, shares[0, edge] * state)
        add_to(gathered, (large, width), shares[1, edge] * state)
