"""How a merged region is named."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .regions.edges import NONE, Indices

Names = NDArray[np.int64]


def name_each(groups: Indices, labels: Names, claims: Any, highest: int) -> Names:
    """Name each group by the label in it that has the best claim.

    scikit-image's functions index a table, as long as a label image's highest value,
    with each node's labels. So the highest label must stay in use, whatever its claim.
    """
    return labels[largest_of_each(groups, np.where(labels == highest, np.inf, claims))]


def largest_of_each(groups: Indices, sizes: NDArray[np.float64]) -> NDArray[np.intp]:
    """Return each group's largest member. Of equals, the last."""
    groups = groups.astype(np.intp)
    count = groups.max(initial=NONE) + 2  # the last is for NONE
    largest, places = np.full(count, -np.inf), np.zeros(count, np.intp)
    np.maximum.at(largest, groups, sizes)
    (members,) = (sizes == largest[groups]).nonzero()
    np.maximum.at(places, groups[members], members)
    return places[:-1]
