"""The fitted merge rule: a small network from an edge's features to log odds.

``benchmarks/fit_rule.py`` writes the weights.
"""

import json
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._compile import formula
from .features import FEATURE_NAMES

Weights = NDArray[np.float32]

WIDTH = 32  # of both hidden layers
LAYERS = ("first", "second", "output")

#: The last row of each layer is its bias. The other fields are working memory.
RULE = np.dtype(
    [
        ("first", np.float32, (len(FEATURE_NAMES) + 1, WIDTH)),
        ("second", np.float32, (WIDTH + 1, WIDTH)),
        ("output", np.float32, WIDTH + 1),
        ("features", np.float32, len(FEATURE_NAMES)),
        ("hidden", np.float32, (2, WIDTH)),
    ]
)

_ZERO = np.float32(0)


def as_rule(layers: dict[str, Any]) -> NDArray[np.void]:
    """Pack the weights of each layer into one record."""
    rule = np.zeros(1, RULE)
    for name in LAYERS:
        rule[name] = layers[name]
    return rule


@cache
def fitted_rule(grey: bool) -> NDArray[np.void]:
    """Return the package's weights, for grey images or for those in colour."""
    text = (resources.files(__package__) / "rule.json").read_text("ascii")
    return as_rule(json.loads(text)["grey" if grey else "colour"])


@formula
def _layer(inputs: Weights, weights: Weights, outputs: Weights) -> None:
    count = len(inputs)
    for j in range(WIDTH):
        outputs[j] = weights[count, j]
    for i in range(0, count, 4):  # four at a time keeps the sums in registers longer
        a, b, c, d = inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]
        for j in range(WIDTH):
            outputs[j] += (a * weights[i, j] + b * weights[i + 1, j]) + (
                c * weights[i + 2, j] + d * weights[i + 3, j]
            )
    for j in range(WIDTH):
        outputs[j] = outputs[j] if outputs[j] > _ZERO else _ZERO


@formula
def log_odds(rule: Any) -> float:
    """Return the log odds, given the features, that two regions should stay apart."""
    hidden = rule["hidden"]
    _layer(rule["features"][:], rule["first"][:], hidden[0])
    _layer(hidden[0], rule["second"][:], hidden[1])
    total = rule["output"][WIDTH]
    for j in range(WIDTH):
        total += rule["output"][j] * hidden[1, j]
    return float(total)
