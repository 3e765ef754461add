"""The fitted merge rule: a small network from an edge's features to log odds.

``benchmarks/fit_rule.py`` writes the weights.
"""

import json
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula

Weights = NDArray[np.float32]

_ZERO = np.float32(0)


class Rule(NamedTuple):
    """Two hidden layers. The last row of each array is the bias."""

    first: Weights  # (features + 1, width)
    second: Weights  # (width + 1, width)
    output: Weights  # (width + 1,)


@cache
def fitted_rule() -> Rule:
    """Return the weights that come with the package."""
    text = (resources.files(__package__) / "rule.json").read_text("ascii")
    layers = json.loads(text)
    return Rule(*(np.array(layers[name], np.float32) for name in Rule._fields))


@formula
def _layer(inputs: Weights, weights: Weights, outputs: Weights) -> None:
    count, width = weights.shape[0] - 1, weights.shape[1]
    for j in range(width):
        outputs[j] = weights[count, j]
    for i in range(0, count, 4):  # four at a time keeps the sums in registers longer
        a, b, c, d = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
        wa, wb, wc, wd = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
        for j in range(width):
            outputs[j] += (a * wa[j] + b * wb[j]) + (c * wc[j] + d * wd[j])
    for j in range(width):
        outputs[j] = max(outputs[j], _ZERO)


@formula
def log_odds(rule: Rule, features: Weights, hidden: Weights) -> float:
    """Return the log odds that two regions are better kept apart.

    `hidden` is (2, width) working memory.
    """
    _layer(features, rule.first, hidden[0])
    _layer(hidden[0], rule.second, hidden[1])
    width = hidden.shape[1]
    total = rule.output[width]
    for j in range(width):
        total += rule.output[j] * hidden[1, j]
    return float(total)
