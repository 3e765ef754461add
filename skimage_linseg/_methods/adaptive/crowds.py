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


def sets_an_object_apart(regions: Regions, frame: float, asked: Flags) -> Flags:
    """Return which of the edges asked about are the clear outline of a small object."""
    count, ends = len(regions.moments), regions.ends
    sizes, lengths = regions.moments[:, COUNT], regions.boundaries[:, LENGTH]
    objects = sizes < _SMALL * frame
    if np.count_nonzero(objects) < _CROWD:
        objects &= sizes >= _LONE_SIZE
    asked = asked & np.logical_or(*objects.take(ends.T))
    if not asked.any():
        return asked

    def outline(edges: Flags | bool) -> np.ndarray:
        return np.bincount(ends.ravel(), (lengths * edges).repeat(2), count)

    distinct = each_is_distinct(regions.moments, ends)
    asked &= distinct
    if not asked.any():
        return asked
    perimeters = outline(True)
    objects &= outline(distinct) > _OUTLINED * perimeters
    objects &= perimeters < _COMPACT * np.sqrt(sizes)
    if np.count_nonzero(objects) < _CROWD:
        objects &= sizes >= _LONE_SIZE
        if objects.any():
            plain = each_is_distinct(regions.moments, ends, _LONE_MARGIN)
            objects &= outline(plain) == perimeters
    return asked & np.logical_or(*objects.take(ends.T))
