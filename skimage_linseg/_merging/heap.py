"""A priority queue of edges whose costs change. Ties go to the lower index."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._compile import formula
from .edges import NONE, Indices

_ARITY = 4  # four children share a cache line
_ENTRY = np.dtype([("cost", np.float64), ("edge", np.int64)])


class Heap(NamedTuple):
    entries: NDArray[np.void]
    places: Indices  # of each edge among the entries, or NONE
    size: NDArray[np.int64]  # one element, so that kernels can change it


def empty_heap(n_edges: int) -> Heap:
    places = np.full(n_edges, NONE, np.int32)
    return Heap(np.empty(n_edges, _ENTRY), places, np.zeros(1, np.int64))


@formula
def _entry(heap: Heap, place: int) -> tuple[float, int]:
    return heap.entries[place]["cost"], heap.entries[place]["edge"]


@formula
def _precedes(a: tuple[float, int], b: tuple[float, int]) -> bool:
    return (a[0] < b[0]) | ((a[0] == b[0]) & (a[1] < b[1]))


@formula
def _store(heap: Heap, place: int, entry: tuple[float, int]) -> None:
    heap.entries[place]["cost"], heap.entries[place]["edge"] = entry
    heap.places[entry[1]] = place


@formula
def _settle(heap: Heap, place: int, entry: tuple[float, int]) -> None:
    """Move an entry from a vacant place up or down to where it belongs."""
    while place > 0 and _precedes(entry, _entry(heap, (place - 1) // _ARITY)):
        _store(heap, place, _entry(heap, (place - 1) // _ARITY))
        place = (place - 1) // _ARITY
    while _ARITY * place + 1 < heap.size[0]:
        best = first = _ARITY * place + 1
        for child in range(first + 1, min(first + _ARITY, heap.size[0])):
            if _precedes(_entry(heap, child), _entry(heap, best)):
                best = child
        if not _precedes(_entry(heap, best), entry):
            break
        _store(heap, place, _entry(heap, best))
        place = best
    _store(heap, place, entry)


@formula
def cheapest(heap: Heap) -> tuple[float, int]:
    """Return the lowest cost and its edge; infinite if there is none."""
    if heap.size[0] == 0:
        return np.inf, NONE
    return heap.entries[0]["cost"], heap.entries[0]["edge"]


@formula
def cost_of(heap: Heap, edge: int) -> float:
    """Return an edge's cost; infinite if it is not queued."""
    place = heap.places[edge]
    return np.inf if place == NONE else heap.entries[place]["cost"]


@formula
def set_cost(heap: Heap, edge: int, cost: float) -> None:
    """Queue an edge or change its cost. An infinite cost takes it out."""
    place = int(np.int64(heap.places[edge]))
    if cost < np.inf:
        if place == NONE:
            place = heap.size[0]
            heap.size[0] += 1
        _settle(heap, place, (cost, np.int64(edge)))  # type: ignore[arg-type]
    elif place != NONE:
        heap.places[edge] = NONE
        heap.size[0] -= 1
        if place < heap.size[0]:
            _settle(heap, place, _entry(heap, heap.size[0]))
