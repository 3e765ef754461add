"""Keep things that people count, however small they are against the frame.

To the rule, a seed in a large photograph is a speck. Many that all stand out from
their ground are not specks.
"""

import numpy as np

from ..._graph.state import Flags
from ..._model.boundary import LENGTH
from ..._model.distinct import each_is_distinct
from ..._model.moments import COUNT
from ..._regions.tables import Regions

_CROWD = 60  # objects
_SMALL = 1e-3  # of the frame: the rule can be trusted with anything larger
_OUTLINED = 0.9  # the share of an object's outline along which it must stand out
_COMPACT = 8.0  # the most perimeter for the root of the area. A disc has 4.5


def sets_an_object_apart(regions: Regions, frame: float) -> Flags:
    """Return, for each edge, whether it is the clear outline of one of a crowd."""
    count, ends = len(regions.moments), regions.ends
    if count < _CROWD:
        return np.zeros(len(ends), bool)
    distinct = each_is_distinct(regions.moments, ends)
    if 2 * np.count_nonzero(distinct) < _CROWD:
        return np.zeros(len(ends), bool)
    sizes, lengths = regions.moments[:, COUNT], regions.boundaries[:, LENGTH]
    perimeters = np.bincount(ends.ravel(), lengths.repeat(2), count)
    clear = np.bincount(ends.ravel(), (lengths * distinct).repeat(2), count)
    objects = (clear > _OUTLINED * perimeters) & (sizes < _SMALL * frame)
    objects &= perimeters < _COMPACT * np.sqrt(sizes)
    return distinct & objects[ends].any(axis=1) & (np.count_nonzero(objects) >= _CROWD)
