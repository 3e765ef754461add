"""The fitted rule: a network that passes messages over the region graph.

Each region and each edge has a state. In a step, a region gathers the states of
its edges and a summary of the whole scene, and each edge then hears from its two
ends. ``python -m training`` writes the weights.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np
from numpy.typing import NDArray

from ..._compile import kernel
from ..._regions.edges import Indices
from ..._threads import product
from .features import Floats, View

_ZERO = np.float32(0)


class Rule:
    """Weights by name. Those of the steps are stacked along their first axis."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self.weights = {name: np.array(w, np.float32) for name, w in weights.items()}

    def __repr__(self) -> str:
        return f"<Rule of {sum(w.size for w in self.weights.values())} weights>"

    def log_odds(self, view: View) -> Floats:
        """Return, for each edge, the log odds that its regions should stay apart."""
        w, ends = self.weights, view.ends
        width = len(w["output"])
        regions = product(view.regions.T, w["region"]) + w["region_bias"]
        np.maximum(regions, 0, out=regions)
        edges = np.zeros((ends.shape[1], width), np.float32)
        own = product(view.pairs.T, w["pair"])
        gathered = np.empty((len(regions), 2 * width), np.float32)
        for step in range(len(w["ends"])):
            if step > 0:
                scene = np.einsum("n,nw->w", view.weights, regions)
                change = product(gathered, w["gather"][step - 1])
                change += product(regions, w["keep"][step - 1])
                change += scene @ w["scene"][step - 1] + w["gather_bias"][step - 1]
                regions += np.maximum(change, 0, out=change)
                own = product(edges, w["edge"][step - 1])
            gathered.fill(0)
            voices = product(regions, w["ends"][step])
            _update_edges(
                own, voices, w["edge_bias"][step], ends, view.shares, edges, gathered
            )
        scores: Floats = np.einsum("ew,w->e", edges, w["output"]) + w["output_bias"]
        return scores


@cache
def fitted_rule() -> Rule:
    """Return the package's own rule."""
    with (resources.files(__package__) / "rule.npz").open("rb") as file:
        return Rule(np.load(file))


@kernel
def _update_edges(
    own: Floats,
    voices: Floats,
    bias: Floats,
    ends: Indices,
    shares: NDArray[np.float32],
    edges: Floats,
    gathered: Floats,
) -> None:
    """Let each edge hear its ends, and add its new state to what they gather.

    The first half of a region's row is for where it is the smaller end.
    """
    width = len(bias)
    for edge in range(len(edges)):
        small, large = ends[0, edge], ends[1, edge]
        to_small, to_large = shares[0, edge], shares[1, edge]
        for i in range(width):
            heard = voices[small, i] + voices[large, width + i]
            change = (own[edge, i] + bias[i]) + heard
            edges[edge, i] += change if change > _ZERO else _ZERO
        for i in range(width):
            gathered[small, i] += to_small * edges[edge, i]
            gathered[large, width + i] += to_large * edges[edge, i]
