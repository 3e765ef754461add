"""Give ground that a thing encloses to the class around it."""

from collections.abc import Collection

import numpy as np

from .finding import Layer
from .runs import Runs, commonest


def filled(labels: Runs, layer: Layer, ground: Collection[int]) -> Runs:
    """Return the labels with the holes in one kind's things filled.

    A gap between several things is no hole. Nor is ground that meets the frame, a
    masked pixel or a class of another kind.
    """
    is_ground = np.isin(labels.values, list(ground)) & ~layer.kind.holds(labels.values)
    holes = labels.some(is_ground).pieces(corners=False)
    enclosed, count = ~holes.on_frame(), holes.count
    enclosed[holes.around(labels.gaps())[0] - 1] = False
    own, classes, sides = holes.around(labels.some(~is_ground))
    enclosed[own[~layer.kind.holds(classes)] - 1] = False
    beside, things, lengths = holes.around(layer.things)
    main = commonest(beside, things, lengths, count)
    enclosed[beside[things != main[beside - 1]] - 1] = False
    new = commonest(own, classes, sides, count) * (enclosed & (main > 0))
    fills = np.append(0, new)[holes.at(labels.starts)]
    return labels.with_values(np.where(fills > 0, fills, labels.values))
