"""From superpixels to segments, whatever the method and wherever the pixels lie."""

import math
from typing import Any, NamedTuple

from ..graph.regions.edges import Indices
from ..graph.regions.forest import join_pairs
from ..graph.state import RegionGraph
from ..pixels.source import InMemory, Leaves
from .counts import check_room, merge_pieces, split_leaves, split_to_count
from .pixel_stage import PixelStage


class Merged(NamedTuple):
    """The leaves of a hierarchy, and (merges, 2) pairs of them in order of merging."""

    leaves: Leaves
    merges: Indices


def segment(stage: PixelStage) -> Any:
    """Return the (rows, columns) labels of an image. In tiles, they are lazy."""
    options = stage.options
    if options.n_segments is not None and options.min_size > 1:
        check_room(stage.superpixels.regions, options.n_segments, options.min_size)
    graph = _run_passes(stage.graph(), stage)
    if options.min_size > 1:
        options.method.merge_on(graph, options.min_size)
    leaves, merges = stage.superpixels, graph.merges
    if options.n_segments is not None:
        leaves, merges = _meet_count(graph, stage, options.n_segments)
    segments, _ = join_pairs(len(leaves.regions.moments), merges)
    return leaves.paint(segments, options.start_label)


def merge_all(stage: PixelStage) -> tuple[Merged, int]:
    """Return every merge, and how many segments `segment` would give."""
    graph, leaves, pixel_count = (
        stage.graph(),
        stage.superpixels,
        stage.plan.pixel_count,
    )
    graph.context = graph.context._replace(finest=math.inf)
    graph = _run_passes(graph, stage)
    default = len(graph)
    stage.options.method.merge_on(graph, math.inf)
    wanted = min(stage.options.n_segments or 1, pixel_count)
    if wanted <= len(leaves.regions.moments):
        return Merged(leaves, graph.merges), default
    pieces, parents = split_leaves(leaves, wanted / pixel_count)
    merges = merge_pieces(RegionGraph(pieces.regions, graph.context), parents, graph)
    return Merged(pieces, merges), default


def _run_passes(graph: RegionGraph, stage: PixelStage) -> RegionGraph:
    """Run the method's passes, or else the user's."""
    if stage.options.passes is not None:
        from ..graph.audit import run_audited  # networkx is slow to import

        pixels = stage.label_image() if isinstance(stage.source, InMemory) else None
        return run_audited(stage.options.passes, graph, pixels)
    for step in stage.options.method.passes():
        step(graph)
    return graph


def _meet_count(graph: RegionGraph, stage: PixelStage, wanted: int) -> Merged:
    """Merge on, take merges back or split the leaves, to leave `wanted` regions."""
    leaves, method = stage.superpixels, stage.options.method
    wanted, min_size = min(wanted, stage.plan.pixel_count), stage.options.min_size
    enough = len(leaves.regions.moments) >= wanted
    if len(graph) < wanted and min_size > 1:
        # Merges will be taken back, so those of small regions must come first.
        graph = stage.graph()
        method.merge_on(graph, min_size)
        if enough := len(graph) >= wanted:
            graph = _run_passes(graph, stage)
    if enough:
        if len(graph) > wanted:
            method.merge_on(graph, math.inf)
        merges = graph.merges
    else:
        leaves, merges = split_to_count(
            leaves, graph, stage.plan.pixel_count, wanted, min_size
        )
    return Merged(leaves, merges[: len(leaves.regions.moments) - wanted])
