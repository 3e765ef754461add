"""Keep things that people count, however small they are against the frame.

To the rule, a seed in a large photograph is a speck. But a speck does not stand out
from its ground all round, among many more that do, or with a faultless outline.
"""

import numpy as np

from ..._graph.state import Flags
from ..._model.boundary import LENGTH
from ..._model.distinct import each_is_distinct
from ..._model.moments import COUNT
from ..._regions.tables import Regions

_CROWD = 60  # objects
_SMALL = 1.5e-3  # of the frame: the rule can be trusted with anything larger
_OUTLINED = 0.9  # the share of an object's outline along which it must stand out
_COMPACT = 8.0  # the most perimeter for the root of the area. A disc has 4.5
# An object needs no crowd if it has this many pixels, and stands out this much more.
_LONE_SIZE, _LONE_MARGIN = 150, 1.5


def sets_an_object_apart(regions: Regions, frame: float) -> Flags:
    """Return, for each edge, whether it is the clear outline of a small object."""
    count, ends = len(regions.moments), regions.ends
    sizes, lengths = regions.moments[:, COUNT], regions.boundaries[:, LENGTH]
    if count < _CROWD and _SMALL * frame <= _LONE_SIZE:
        return np.zeros(len(ends), bool)

    def outline(edges: Flags | bool) -> np.ndarray:
        return np.bincount(ends.ravel(), (lengths * edges).repeat(2), count)

    distinct, perimeters = each_is_distinct(regions.moments, ends), outline(True)
    objects = (outline(distinct) > _OUTLINED * perimeters) & (sizes < _SMALL * frame)
    objects &= perimeters < _COMPACT * np.sqrt(sizes)
    if np.count_nonzero(objects) < _CROWD:
        objects &= sizes >= _LONE_SIZE
        if objects.any():
            plain = each_is_distinct(regions.moments, ends, _LONE_MARGIN)
            objects &= outline(plain) == perimeters
    return distinct & objects.take(ends.T).any(axis=0)
