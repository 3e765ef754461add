"""Merging by the rise in SSD at one rank: the paper's steps 5 to 7, 9 and 10."""

import math

from ..._base import checks
from ..model.moments import COUNT
from ..model.ssd import each_ssd, ssd_budget
from .editing import Graph, editing
from .greedy.criteria import ByRank, by_points
from .greedy.merging import Bars, Stop

#: The paper's σ0, at one setting that suits all three of its cameras.
TOLERANCE = 8.5


def merge_by_rank(
    graph: Graph, rank: int, *, tolerance: float | None = None, locked_ends: int = 0
) -> None:
    """Merge the cheapest pair, again and again, until the SSD budget is spent.

    With N pixels, the total SSD may rise to ``N * tolerance**2 * (3 - rank) / 3``.

    Parameters
    ----------
    graph : skimage.graph.RAG
        From `build_rag`, or as given to a pass. It is changed in place.
    rank : {0, 1, 2}
        Whether a region's colours are modelled as a point, a line or a plane.
    tolerance : float, optional
        The paper's σ0, in 8-bit levels. By default that of the main call, or 8.5.
    locked_ends : {0, 1, 2}, optional
        How many of a pair may be locked regions: 0 in the paper's step 6, and 1
        in step 7. A merged region is locked if either part was.

    Examples
    --------
    Three shades of red lie on one line:

    >>> import numpy as np
    >>> from skimage_linseg.graph import build_rag, merge_by_rank
    >>> image = np.uint8([[[50, 0, 0], [120, 0, 0], [250, 0, 0]]])
    >>> graph = build_rag(image, [[1, 2, 3]], smoothing="none")
    >>> merge_by_rank(graph, 0)
    >>> len(graph)
    3
    >>> merge_by_rank(graph, 1)
    >>> len(graph)
    1
    """
    rank = checks.rank(rank)
    if checks.integer("locked_ends", locked_ends, 0) > 2:
        raise ValueError(f"locked_ends must be 0, 1 or 2, not {locked_ends}.")
    with editing(graph) as state:
        if tolerance is None:
            tolerance = state.context.method.tolerance
        moments, gap = state.regions.moments, state.l_shape_threshold
        budget = ssd_budget(
            moments[:, COUNT].sum(), checks.real("tolerance", tolerance), rank
        )
        by_rank = ByRank(rank, math.inf if gap is None else gap)
        state.merge_greedily(
            by_points(moments) if rank == 0 and gap is None else by_rank,
            Stop(budget=budget - each_ssd(moments, rank).sum()),
            Bars(locked_ends),
        )
