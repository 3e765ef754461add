"""How a pass takes a graph in either of its forms."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .state import RegionGraph

if TYPE_CHECKING:
    from skimage.graph import RAG

#: The methods' own passes get arrays. A RAG is filled only for a user to look at.
Graph: TypeAlias = "RAG | RegionGraph"


@contextmanager
def editing(graph: Graph) -> Iterator[RegionGraph]:
    """Give a graph as arrays, and afterwards bring a RAG up to date with them."""
    if isinstance(graph, RegionGraph):
        yield graph
        return
    from .snapshot import Snapshot  # networkx is slow to import

    snapshot = Snapshot(graph)
    yield snapshot.state
    snapshot.write_back()


def merge_regions(graph: "RAG", pairs: Iterable[tuple[int, int]]) -> None:
    """Merge pairs of neighbouring regions, and keep all statistics right.

    Use this in a pass of your own. Locks do not stop it. Afterwards each edge's
    ``weight`` is its rise in rank-0 SSD.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    pairs : iterable of (int, int)
        Neighbours. They may share nodes. One call with many pairs is far quicker
        than many calls. Any of a region's ``labels`` stands for it, so the name of
        a part still serves after a merge. Which one names the node is not promised.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, merge_regions
    >>> graph = build_rag(np.ones((1, 4, 3)), [[1, 2, 2, 3]])
    >>> merge_regions(graph, [(1, 2)])
    >>> dict(graph.nodes(data="labels"))
    {2: [1, 2], 3: [3]}
    """
    with editing(graph) as state:
        names = list(graph)
        groups = enumerate(labels for _, labels in graph.nodes(data="labels"))
        index = {label: i for i, labels in groups for label in labels}
        index |= {name: i for i, name in enumerate(names)}
        positions = []
        for a, b in pairs:
            ends = [index[name] for name in (a, b) if name in index]
            merged = a != b and len(ends) == 2 and ends[0] == ends[1]
            if len(ends) < 2 or not (
                merged or graph.has_edge(*(names[i] for i in ends))
            ):
                raise ValueError(
                    f"({a}, {b}) is not an edge of the graph. Only neighbours can "
                    "merge."
                )
            positions.append(ends)
        state.merge(np.array(positions, np.int32))
