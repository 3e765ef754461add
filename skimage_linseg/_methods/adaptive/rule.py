"""The fitted rule: a network that passes messages over the region graph.

Each region and each edge has a state. In a step, a region gathers the states of
its edges and a summary of the whole scene, and each edge then hears from its two
ends. Half of all edges are in the first round, so that has only a glance: each edge
hears its ends once. ``python -m training`` writes the weights.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np

from ..._compile import fixed, kernel
from ..._compile.memory import aligned_zeros
from ..._compile.vectors import add_to, load, maximum, minimum, multiply_add, store
from ..._regions.edges import Indices
from .past import tempered
from .view import Floats, View

_TILE = 16  # floats in a cache line


class Rule:
    """Weights by name. Those of the steps are stacked along their first axis."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self.weights = {name: np.array(w, np.float32) for name, w in weights.items()}
        w, width = dict(self.weights), len(self.weights["output"])
        if width % _TILE:
            raise ValueError(
                f"A rule's width must be a multiple of {_TILE}, not {width}."
            )
        w["small"], w["large"] = np.split(w.pop("ends"), 2, axis=-1)
        for name in "region_bias", "edge_bias", "gather_bias":
            w[name] = w[name][..., np.newaxis, :]
        w["output"] = np.tile(w["output"][:, np.newaxis], _TILE)
        w["output_bias"] = np.full((1, _TILE), w["output_bias"])
        w["zero"] = np.zeros((1, width), np.float32)
        self._tables = {
            name: aligned_zeros(table.shape, "f4") for name, table in w.items()
        }
        for name, table in w.items():
            self._tables[name][...] = table

    def __repr__(self) -> str:
        return f"<Rule of {sum(w.size for w in self.weights.values())} weights>"

    def judge(self, view: View) -> Floats:
        """Return the verdicts: the log odds, leaning toward the last round's."""
        return tempered(view, self.log_odds(view))

    def log_odds(self, view: View) -> Floats:
        """Return, for each edge, the log odds that its regions should stay apart."""
        w, zero, linear = self._tables, self._tables["zero"], -np.inf
        count, width = len(view.regions), fixed(zero.size)
        memory = aligned_zeros((5 * count + 2 * len(view.pairs), width), np.float32)
        regions, small, large = memory[: 3 * count].reshape(3, count, width)
        gathered = memory[3 * count : 5 * count].reshape(count, 2 * width)
        edges, own = memory[5 * count :].reshape(2, -1, width)
        scene, news = np.empty((2, 1, width), np.float32)
        _layer(view.regions, w["region"], w["region_bias"], 0.0, regions)
        _layer(view.pairs, w["pair"], zero, linear, own)
        steps = 1 if view.needs_a_glance else len(w["small"])
        for step in range(steps):
            _layer(regions, w["small"][step], w["edge_bias"][step], linear, small)
            _layer(regions, w["large"][step], zero, linear, large)
            _update_edges(
                width, own, small, large, view.ends, view.shares, edges, gathered
            )
            if step < steps - 1:
                heard, change = small, large
                _layer(view.weights[np.newaxis], regions, zero, linear, scene)
                _layer(scene, w["scene"][step], w["gather_bias"][step], linear, news)
                _layer(gathered, w["gather"][step], news, linear, heard)
                _layer(regions, w["keep"][step], heard, 0.0, change)
                regions += change
                gathered.fill(0)
                _layer(edges, w["edge"][step], zero, linear, own)
        scores = np.empty((len(edges), _TILE), np.float32)
        _layer(edges, w["output"], w["output_bias"], linear, scores)
        return scores[:, 0].copy()


@cache
def fitted_rule() -> Rule:
    """Return the package's own rule."""
    with (resources.files(__package__) / "rule.npz").open("rb") as file:
        return Rule(np.load(file))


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
    """Let each edge hear its ends, and add its new state to what they gather.

    The first half of what a region gathers is from where it is the smaller end.
    """
    for edge in range(len(edges)):
        small, large = ends[0, edge], ends[1, edge]
        heard = load(as_small, small, width) + load(as_large, large, width)
        state = load(edges, edge, width) + maximum(load(own, edge, width) + heard, 0)
        store(edges, edge, state)
        add_to(gathered, small, shares[0, edge] * state)
        add_to(gathered, (large, width), shares[1, edge] * state)
