"""Merging that no lock stops: of small regions, and down to a count."""

from skimage.graph import RAG

from .. import _checks
from .._merging.criteria import ByRank, Criterion, by_rule
from .._merging.edges import Indices
from .._merging.greedy import Bars, Stop, merge_greedily
from .._merging.records import as_records
from ._materials import GROUP_POWER
from ._snapshot import Snapshot


def merge_small(graph: RAG, min_size: int) -> None:
    """Merge each small region into its best neighbour, whatever the locks.

    The best is the likeliest to be the same material, or with ``method="paper"``
    the one with the least rise in rank-0 SSD.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    min_size : int
        In pixels. A smaller region remains only if it has no neighbour.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, merge_small
    >>> graph = build_rag(np.uint8([[9, 9, 200]]), [[1, 1, 2]])
    >>> merge_small(graph, 2)
    >>> len(graph)
    1
    """
    bars = Bars(smaller_than=_checks.integer("min_size", min_size, 0))
    snapshot = Snapshot(graph)
    snapshot.merge(_merges(snapshot, 0.0, bars))


def merge_all(graph: RAG) -> None:
    """Go on merging until no region has a neighbour."""
    snapshot = Snapshot(graph)
    snapshot.merge(_merges(snapshot, GROUP_POWER, Bars()))


def _merges(snapshot: Snapshot, size_power: float, bars: Bars) -> Indices:
    criterion: Criterion = ByRank(0)
    if snapshot.context.method == "adaptive":
        criterion = by_rule(len(snapshot.nodes), snapshot.context.scene, size_power)
    return merge_greedily(as_records(snapshot.regions), criterion, Stop(), bars)
