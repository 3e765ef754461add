"""Group segments by their looks, with no markers."""

import numpy as np
from numpy.typing import NDArray

from .looks import Floats, pooled_into, squared_distances

_FINEST_CELL = 0.1  # closer looks are one material, whatever count is asked for
_MOST_POOLS = 256
# Of the frame. A smaller group has less claim to be a material of its own.
_AMPLE = 0.004
_LIMIT = 3.5  # on the cost of joining, where no count is given


def group_looks(
    looks: Floats, shares: NDArray[np.float64], count: int | None
) -> NDArray[np.intp]:
    """Return each segment's group. `shares` are of the frame."""
    most = max(_MOST_POOLS, 4 * (count or 0))
    means, sizes, pools = pooled_into(most, looks, shares, _FINEST_CELL)
    groups, alive = np.arange(len(sizes)), np.ones(len(sizes), bool)

    def costs_from(rows: NDArray[np.intp]) -> NDArray[np.float64]:
        claims = np.sqrt(sizes / (sizes + _AMPLE))
        own = claims[rows, np.newaxis]
        costs = squared_distances(means[:, rows], means) * (
            2 * own * claims / (own + claims)
        )
        costs[:, ~alive] = costs[np.arange(len(rows)), rows] = np.inf
        return costs

    costs = costs_from(groups)
    for _ in range(len(sizes) - (count or 1)):
        a, b = divmod(int(costs.argmin()), len(sizes))
        if count is None and costs[a, b] > _LIMIT:
            break
        sizes[a] += sizes[b]
        means[:, a] += (means[:, b] - means[:, a]) * (sizes[b] / sizes[a])
        groups[groups == b], alive[b] = a, False
        costs[b] = costs[:, b] = np.inf
        costs[a] = costs[:, a] = costs_from(np.array([a]))[0]
    return groups[pools]
