"""A priority queue of regions whose costs change. Ties go to the lower index."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import formula
from ...._base.compile.memory import aligned_zeros, prefetch
from ..regions.edges import Index, Indices

_ARITY = 4  # four children share a cache line
_ENTRY = np.dtype([("cost", np.float64), ("region", np.int64)])

Entries = NDArray[np.void]


def full_heap(count: int) -> tuple[Entries, Indices]:
    """Return entries for all regions at infinite cost, and each region's place."""
    entries = aligned_zeros((count,), _ENTRY, skip=1)
    entries["cost"], entries["region"] = np.inf, np.arange(count)
    return entries, np.arange(count, dtype=np.int32)


@formula
def _precedes(
    cost: float, region: Index, other_cost: float, other_region: Index
) -> Any:
    return (cost < other_cost) | ((cost == other_cost) & (region < other_region))


@formula
def set_cost(entries: Entries, places: Indices, region: Index, cost: float) -> None:
    """Change a region's cost, and move it up or down to where it belongs."""
    place = int(np.int64(places[region]))
    rising = cost < entries[place]["cost"]
    while True:
        best = place
        if rising:
            if place > 0:
                above = entries[(place - 1) // _ARITY]
                if _precedes(cost, region, above["cost"], above["region"]):
                    best = (place - 1) // _ARITY
        else:
            low_cost, low_region = cost, region
            for child in range(_ARITY * place + 1, _ARITY * (place + 1) + 1):
                if child < len(entries):
                    below = entries[child]
                    prefetch(entries[min(_ARITY * child + 1, len(entries) - 1)])
                    if _precedes(below["cost"], below["region"], low_cost, low_region):
                        best, low_cost = child, below["cost"]
                        low_region = below["region"]
        if best == place or entries[best]["cost"] == cost == np.inf:
            break
        entries[place] = entries[best]
        places[entries[place]["region"]] = place
        place = best
    entries[place]["cost"], entries[place]["region"] = cost, region
    places[region] = place
