"""The default method: a fitted edge classifier decides which superpixels merge.

`pixels` makes the superpixels. `rounds` then merges them: in each round, `features`
describes the graph in `tables`, the `edge_classifier` gives each edge a logit, and
the edges below their `thresholds` are contracted.
"""

from .method import Adaptive

__all__ = ["Adaptive"]
