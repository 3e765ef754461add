"""From superpixels to segments, whatever the method and wherever the pixels lie."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..graph.regions.edges import Indices
from ..graph.regions.forest import join_pairs
from ..graph.state import RegionGraph
from ..model.moments import COUNT
from ..pixels.finer import Fineness
from ..pixels.source import InMemory, Leaves
from .caps import capped, capped_to_count
from .counts import check_room, merge_pieces, split_leaves, split_to_count
from .pixel_stage import PixelStage


class Merged(NamedTuple):
    """The leaves of a hierarchy, and (merges, 2) pairs of them in order of merging."""

    leaves: Leaves
    merges: Indices

    def segments(self) -> Indices:
        return join_pairs(len(self.leaves.regions.moments), self.merges)[0]

    def largest(self) -> float:
        sizes = self.leaves.regions.moments[:, COUNT]
        return float(np.bincount(self.segments(), sizes).max(initial=0))


class Tree(NamedTuple):
    """Every merge of an image."""

    leaves: Leaves
    merges: Indices
    default: int  # how many segments `segment` would give
    superpixels: RegionGraph  # unmerged
    parents: Indices  # the superpixel that each leaf is, or is part of


def segment(stage: PixelStage) -> Any:
    """Return the (rows, columns) labels of an image. In tiles, they are lazy."""
    options = stage.options
    if options.n_segments is not None:
        check_room(stage.superpixels.regions, options)
    graph = _run_passes(stage.graph(), stage)
    if options.min_size > 1:
        options.method.merge_on(graph, options.min_size)
    found = Merged(stage.superpixels, graph.merges)
    cap, sizes = options.max_size or math.inf, found.leaves.regions.moments[:, COUNT]
    if options.n_segments is not None and sizes.max(initial=0) <= cap:
        found = _meet_count(graph, stage, options.n_segments)
    if options.max_size and found.largest() > cap:
        found = _meet_cap(graph, stage, options.max_size)
    return found.leaves.paint(found.segments(), options.start_label)


def merge_all(stage: PixelStage) -> Tree:
    graph, leaves = stage.graph(), stage.superpixels
    graph.context = graph.context._replace(finest=math.inf)
    graph = _run_passes(graph, stage)
    default, parents = len(graph), np.arange(len(graph.mapping), dtype=np.int32)
    stage.options.method.merge_on(graph, math.inf)
    merges, pixel_count = graph.merges, stage.plan.pixel_count
    if (wanted := min(stage.options.n_segments or 1, pixel_count)) > len(parents):
        leaves, parents = split_leaves(leaves, Fineness(wanted / pixel_count))
        merges = merge_pieces(leaves.regions, parents, graph)
    return Tree(leaves, merges, default, stage.graph(), parents)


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


def _meet_cap(graph: RegionGraph, stage: PixelStage, max_size: int) -> Merged:
    """Cut up the segments that are too large, and meet any count."""
    options, pixel_count = stage.options, stage.plan.pixel_count
    # So that a segment can be cut in many ways, its pieces are a good deal smaller.
    density = max(1 / max_size, (options.n_segments or 0) / pixel_count)
    side = max(math.isqrt(max_size) // 2, 1)
    pieces, parents = split_leaves(stage.superpixels, Fineness(density, side))
    if options.n_segments is None:
        owners = graph.mapping[parents]
        return Merged(pieces, capped(pieces.regions, owners, graph.context, options))
    options.method.merge_on(graph, math.inf)
    merges = merge_pieces(pieces.regions, parents, graph)
    return Merged(
        pieces, capped_to_count(pieces.regions, merges, graph.context, options)
    )
