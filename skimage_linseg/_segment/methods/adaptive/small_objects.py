"""Keep things that people count, however small they are against the frame.

To the edge classifier, a seed in a large photograph is a speck of texture. But such a
speck does not stand out from its ground all round, among many more that do, or with a
faultless outline. Regions that do are kept, whatever their logits.
"""

import numpy as np
from numpy.typing import NDArray

from ...graph.regions.tables import Regions
from ...graph.state import Flags
from ...model.boundary import LENGTH
from ...model.moments import COUNT

_MANY = 60  # objects
_SMALL = 1.5e-3  # of the frame: the classifier can be trusted with anything larger
_OUTLINED = 0.9  # the share of an object's outline along which it must stand out
_COMPACT = 8.0  # the most perimeter for the root of the area. A disc has 4.5
# An object is kept on its own if it has so many pixels, and stands out this much more.
_LONE_SIZE, _LONE_MARGIN = 150, 1.5


def outlines_small_object(
    regions: Regions, distinctness: NDArray[np.floating], frame: float, asked: Flags
) -> Flags:
    """Return which of the edges asked about are the clear outline of a small object."""
    distinct = distinctness > 1
    if not np.count_nonzero(asked := asked & distinct):
        return asked
    count, owners = len(regions.moments), regions.ends.astype(np.intp).ravel()
    sizes, lengths = regions.moments[:, COUNT], regions.boundaries[:, LENGTH]

    def outline(edges: Flags | bool) -> np.ndarray:
        return np.bincount(owners, (lengths * edges).repeat(2), count)

    perimeters = outline(True)
    objects = (sizes < _SMALL * frame) & (outline(distinct) > _OUTLINED * perimeters)
    objects &= perimeters < _COMPACT * np.sqrt(sizes)
    if np.count_nonzero(objects) < _MANY:
        objects &= sizes >= _LONE_SIZE
        if not np.count_nonzero(objects):
            return np.zeros_like(asked)
        objects &= outline(distinctness > _LONE_MARGIN**2) == perimeters
    return asked & (objects[owners[::2]] | objects[owners[1::2]])
