"""From the first regions to segments: run the passes on the graph."""

import numpy as np
from skimage.graph import RAG

from ._merging.edges import Indices
from ._merging.forest import join_pairs
from ._merging.regions import Regions
from ._model.scene import is_grey, is_neutral
from ._options import Options
from ._plan import Plan
from .graph._audit import run_audited
from .graph._rag import context_of, make_graph
from .graph._recipes import for_grey
from .graph._small import merge_all, merge_small


def find_segments(
    leaves: Regions, plan: Plan, options: Options, pixels: Indices | None = None
) -> Indices:
    """Return the segment of each leaf. `pixels` is the leaves' image, for passes."""
    count, wanted = len(leaves.moments), options.n_segments
    graph = _start(leaves, plan, options, pixels)
    _run_passes(graph, leaves, options)
    if options.min_size > 1:
        merge_small(graph, options.min_size)
    if wanted is None:
        return join_pairs(count, _merges(graph))[0]

    if len(graph) < wanted and options.min_size > 1:
        # Merges will be taken back, so those of small regions must come first.
        graph = _start(leaves, plan, options, pixels)
        merge_small(graph, options.min_size)
        if len(graph) < min(wanted, count):
            raise ValueError(
                f"min_size={options.min_size} leaves {len(graph)} segments, fewer than "
                f"n_segments={wanted}. Lower one of the two."
            )
        _run_passes(graph, leaves, options)
    if len(graph) > wanted:
        merge_all(graph)
    _, merges = join_pairs(count, _merges(graph))
    return join_pairs(count, merges[: max(count - wanted, 0)])[0]


def find_all_merges(
    leaves: Regions, plan: Plan, options: Options
) -> tuple[Indices, int]:
    """Return every merge in order, and how many regions the passes leave."""
    graph = _start(leaves, plan, options, None)
    _run_passes(graph, leaves, options)
    left = len(graph)
    merge_all(graph)
    return _merges(graph), left


def _start(
    leaves: Regions, plan: Plan, options: Options, pixels: Indices | None
) -> RAG:
    labels, method = range(len(leaves.moments)), options.preparation.method
    graph = make_graph(leaves, labels, plan, method, options.tolerance, options.scale)
    if pixels is not None:
        graph.graph["pixels"] = np.arange(len(leaves.moments)), pixels
    return graph


def _run_passes(graph: RAG, leaves: Regions, options: Options) -> None:
    if options.users_passes:
        for step in options.passes:
            run_audited(step, graph, leaves)
    else:
        grey = is_grey(context_of(graph).scene) and is_neutral(leaves.moments)
        for step in for_grey(options.passes) if grey else options.passes:
            step(graph)


def _merges(graph: RAG) -> Indices:
    return np.concatenate([np.empty((0, 2), np.int32), *graph.graph.get("merges", ())])
