"""The tables that pass from the features to the network."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model.boundary import CONTRAST_NAMES
from ..._regions.edges import Indices

Floats = NDArray[np.float32]

#: A region's own features are followed from these columns by those of its
#: surroundings, and of the scene.
AROUND_REGION, SCENE, _REGION_COLUMNS = 18, 25, 30
#: And a pair's by those of its past, and of its surroundings.
PAST_PAIR = 34 + len(CONTRAST_NAMES)
AROUND_PAIR = PAST_PAIR + 9
_PAIR_COLUMNS = AROUND_PAIR + 5
_HUE_PAIR = 13  # the log of the squared step in hue
_MANY_EDGES = 400


class View(NamedTuple):
    """A graph as the rule sees it."""

    regions: Floats  # (regions, features)
    pairs: Floats  # (edges, features)
    ends: Indices  # (2, edges): the smaller region, then the larger
    shares: Floats  # (2, edges): the boundary's share of each end's perimeter
    weights: Floats  # each region's share in the summary of the scene
    distinctness: Floats  # of each pair. It is for the rounds, not the network

    @classmethod
    def empty(cls, sizes: NDArray[np.float64], edges: int) -> "View":
        """Return tables to fill in, for regions of these sizes."""
        weights = np.sqrt(sizes, dtype=np.float32)
        return cls(
            np.empty((len(sizes), _REGION_COLUMNS), np.float32),
            np.empty((edges, _PAIR_COLUMNS), np.float32),
            np.empty((2, edges), np.int32),
            np.empty((2, edges), np.float32),
            weights / weights.sum(),
            np.empty(edges, np.float32),
        )

    @property
    def log_shares(self) -> Floats:
        """Each region's share of the frame, which is its first feature."""
        return self.regions[:, 0]

    @property
    def log_hue_steps(self) -> Floats:
        """Between the means of each pair."""
        return np.divide(self.pairs[:, _HUE_PAIR], 2, dtype=np.float32)

    @property
    def needs_a_glance(self) -> bool:
        """Whether it is a large graph's first round, which joins only the surest."""
        return len(self.pairs) > _MANY_EDGES and not self.pairs[:, PAST_PAIR].any()
