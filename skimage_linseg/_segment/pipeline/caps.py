"""Put small pieces together again, into segments of at most ``max_size``."""

import numpy as np

from ..graph.greedy.criteria import by_points
from ..graph.greedy.merging import Bars, Stop
from ..graph.regions.edges import Indices
from ..graph.regions.forest import join_pairs
from ..graph.regions.tables import Regions
from ..graph.state import Context, RegionGraph
from .options import Options


def capped(
    pieces: Regions, owners: Indices, context: Context, options: Options
) -> Indices:
    """Return merges that rebuild each piece's owner, or as large parts of it as fit.

    They go by Ward's cost, which favours small pairs and so gives even sizes. Only a
    part under ``min_size`` may join another owner's.
    """
    graph = RegionGraph(pieces, context)
    graph.locked_edges = np.not_equal(*owners[graph.regions.ends.T])
    small = Bars(smaller_than=options.min_size, largest=options.max_size or np.inf)
    for bars, heed_locks in (
        (small, True),
        (small, False),
        (Bars(largest=small.largest), True),
    ):
        graph.merge_greedily(by_points(graph.regions.moments), Stop(), bars, heed_locks)
    return graph.merges


def capped_to_count(
    pieces: Regions, hierarchy: Indices, context: Context, options: Options
) -> Indices:
    """Return merges that leave ``n_segments``, from as fine a cut as will do.

    Capping adds segments. So the cut of the `hierarchy` gives up that many, until few
    enough are left. Any too few are made up by taking back the last merges.
    """
    count = len(pieces.moments)
    made = needed = max(count - (options.n_segments or 1), 0)
    while True:
        owners, _ = join_pairs(count, hierarchy[:made])
        if len(merges := capped(pieces, owners, context, options)) >= needed:
            return merges[:needed]
        if made >= len(hierarchy):
            raise ValueError(
                f"max_size={options.max_size} leaves {count - len(merges)} segments, "
                f"more than n_segments={options.n_segments}. Raise one of the two, so "
                "that max_size is at least twice the mean size."
            )
        made += needed - len(merges)
