"""The edge classifier's input: tables of features, and the names of their columns.

An edge joins a *smaller* and a *larger* region. Colours are working colours, unless
they are *plain*: those are from before the homography. A *tint* is a colour's departure
from grey, over its brightness. The weights' file holds these names too, so that weights
are never used with other features than they were fitted on.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...graph.regions.edges import Indices
from ...model.boundary import CONTRAST_NAMES

Floats = NDArray[np.float32]

_TEXTURE = (
    "log fine grain",
    "log deviation within superpixels",
    "mean log step of inner edges",
    "mean log tint step of inner edges",
    "root density of inner edges",
)
#: What is compared across an edge, besides the tint.
TRAITS = ("log brightness", "log plain brightness", *_TEXTURE)

REGION_FEATURES = (
    # Shape
    "log share of frame",
    "log size",
    "log thickness",
    "thinness",
    # Colour, and how well a point, a line and a plane fit it
    "log brightness",
    "highest band",
    "saturation",
    "log variance",
    "log variance off line",
    "log variance off plane",
    "log variance unexplained by shading",
    "log variance unexplained by gloss",
    "plain brightness",
    *_TEXTURE,
    # Surroundings
    "log residual as a blend",
    "evenness of blend",
    "outline share of first neighbour",
    "outline share of second neighbour",
    "mean brightness step to neighbours",
    "log mean tint step to neighbours",
    "log distance to nearest large region",
    # The whole image
    "colourfulness",
    "log colour spread",
    "log contrast",
    "more than three bands",
    "foreign superpixels",
)
EDGE_FEATURES = (
    # The squared distance between the means, and from each to the other's models
    "log gap",
    *(
        f"log {distance} of {end}"
        for end in ("smaller", "larger")
        for distance in (
            "distance to line",
            "distance to plane",
            "distance to shading line",
            "distance to line segment",
            "Mahalanobis distance",
        )
    ),
    "cosine between lines",
    "log squared tint step",
    "log squared hue step",
    *(f"step in {trait}" for trait in TRAITS),
    *(f"absolute step in {trait}" for trait in TRAITS),
    "log plain gap",
    "root plain gap",
    "root plain gap unexplained by shading",
    "root outline share of smaller",
    "root outline share of larger",
    # Along the boundary
    "log length",
    *CONTRAST_NAMES,
    # Earlier rounds
    "scored before",
    "age",
    "first logit",
    "running mean of logits",
    "last logit",
    "squashed last logit",
    "deviation of last logit",
    "growth of smaller",
    "growth of larger",
    # Surroundings
    "share of larger in blend",
    "log smoothed tint step",
    "smoothed brightness step",
    "log tint step unexplained by shade",
    "agreement with shade",
)
FEATURE_NAMES = {"regions": REGION_FEATURES, "edges": EDGE_FEATURES}

#: The columns at which each group of features starts.
REGION_SURROUNDINGS = REGION_FEATURES.index("log residual as a blend")
WHOLE_IMAGE = REGION_FEATURES.index("colourfulness")
HISTORY = EDGE_FEATURES.index("scored before")
EDGE_SURROUNDINGS = EDGE_FEATURES.index("share of larger in blend")
#: Kernels read this one column by itself.
LOG_SHARE = REGION_FEATURES.index("log share of frame")

_MANY_EDGES = 400


class FeatureTables(NamedTuple):
    """A region adjacency graph, as the edge classifier takes it."""

    regions: Floats  # (regions, features)
    edges: Floats  # (edges, features)
    ends: Indices  # (2, edges): the smaller region, then the larger
    shares: Floats  # (2, edges): the boundary's share of each end's perimeter
    weights: Floats  # (regions,): each one's weight in the mean over the image
    distinctness: Floats  # (edges,). It is for the merging, not for the classifier

    @classmethod
    def empty(cls, sizes: NDArray[np.float64], edges: int) -> "FeatureTables":
        """Return tables to fill in, for regions of these sizes."""
        weights = np.sqrt(sizes, dtype=np.float32)
        return cls(
            np.empty((len(sizes), len(REGION_FEATURES)), np.float32),
            np.empty((edges, len(EDGE_FEATURES)), np.float32),
            np.empty((2, edges), np.int32),
            np.empty((2, edges), np.float32),
            weights / weights.sum(),
            np.empty(edges, np.float32),
        )

    def edge_feature(self, name: str) -> Floats:
        """Return one of `EDGE_FEATURES`, for every edge."""
        return self.edges[:, EDGE_FEATURES.index(name)]

    @property
    def skips_messages(self) -> bool:
        """Whether this is a large graph's first round.

        That has half of all the edges that are ever scored, and joins only the surest.
        So the classifier saves its message passing for the later rounds.
        """
        return len(self.edges) > _MANY_EDGES and not self.edges[:, HISTORY].any()
