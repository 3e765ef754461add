"""The pipeline that every call runs, whatever the method and wherever the pixels."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._graph.state import Context, RegionGraph
from .._model.scene import describe_scene
from .._pixels.plan import Plan
from .._pixels.source import Leaves, Source
from .._regions.edges import Indices
from .._regions.forest import join_pairs
from .._regions.tables import Regions
from ..colour._space import WorkingSpace
from .counts import check_room, merge_pieces, split_leaves, split_to_count
from .options import Options


class Merged(NamedTuple):
    """The first regions of an image, and merges among them in order."""

    leaves: Leaves
    merges: Indices


def segment(source: Source, options: Options) -> Any:
    """Return the labels of an image."""
    plan = prepare(source, options)
    leaves = source.merge_pixels(plan)
    if options.n_segments is not None and options.min_size > 1:
        check_room(leaves.regions, options.n_segments, options.min_size)
    graph = start_graph(leaves.regions, plan, options)
    graph = run_passes(graph, leaves, source, options)
    if options.min_size > 1:
        options.method.merge_on(graph, options.min_size)
    merged = Merged(leaves, graph.merges)
    if options.n_segments is not None:
        merged = meet_count(graph, leaves, plan, source, options, options.n_segments)
    return label(merged, options.start_label)


def merge_all(source: Source, options: Options) -> tuple[Merged, int]:
    """Return every merge, and how many segments `segment` would give."""
    plan = prepare(source, options)
    leaves = source.merge_pixels(plan)
    graph = start_graph(leaves.regions, plan, options)
    graph.context = graph.context._replace(finest=math.inf)
    graph = run_passes(graph, leaves, source, options)
    default = len(graph)
    options.method.merge_on(graph, math.inf)
    wanted = min(options.n_segments or 1, plan.pixel_count)
    if wanted <= len(leaves.regions.moments):
        return Merged(leaves, graph.merges), default
    pieces, parents = split_leaves(leaves, wanted / plan.pixel_count)
    merges = merge_pieces(RegionGraph(pieces.regions, graph.context), parents, graph)
    return Merged(pieces, merges), default


def prepare(source: Source, options: Options) -> Plan:
    """Settle how stored values become working colours."""
    survey = source.survey()
    levels = options.method.find_levels(survey, source.dtype, options.white_level)
    space = WorkingSpace(
        levels, options.transfer, options.smoothing, options.homography
    ).suited_to(survey.sample)
    contrasts = options.method.reads_contrasts or options.passes is not None
    return Plan(
        options.method, space, source.shape, survey.count, survey.bands, contrasts
    )


def start_graph(regions: Regions, plan: Plan, options: Options) -> RegionGraph:
    moments = regions.moments
    if options.method.ignores_islands:
        moments = moments[np.bincount(regions.ends.ravel(), minlength=len(moments)) > 0]
    scene = describe_scene(moments, plan.frame, plan.space.unproject)
    finest = options.n_segments or 0
    context = Context(
        options.method, plan.space, scene, plan.reach.span, options.scale, finest
    )
    return RegionGraph(regions, context)


def run_passes(
    graph: RegionGraph, leaves: Leaves, source: Source, options: Options
) -> RegionGraph:
    """Run the method's passes, or else the user's."""
    if options.passes is not None:
        from .._graph.audit import run_audited  # networkx is slow to import

        return run_audited(options.passes, graph, source.positions(leaves))
    for step in options.method.passes():
        step(graph)
    return graph


def meet_count(
    graph: RegionGraph,
    leaves: Leaves,
    plan: Plan,
    source: Source,
    options: Options,
    wanted: int,
) -> Merged:
    """Merge on, take merges back or split the leaves, to leave `wanted` regions."""
    wanted, min_size = min(wanted, plan.pixel_count), options.min_size
    enough = len(leaves.regions.moments) >= wanted
    if len(graph) < wanted and min_size > 1:
        # Merges will be taken back, so those of small regions must come first.
        graph = start_graph(leaves.regions, plan, options)
        options.method.merge_on(graph, min_size)
        if enough := len(graph) >= wanted:
            graph = run_passes(graph, leaves, source, options)
    if enough:
        if len(graph) > wanted:
            options.method.merge_on(graph, math.inf)
        merges = graph.merges
    else:
        leaves, merges = split_to_count(
            leaves, graph, plan.pixel_count, wanted, min_size
        )
    return Merged(leaves, merges[: len(leaves.regions.moments) - wanted])


def label(merged: Merged, start_label: int) -> Any:
    segments, _ = join_pairs(len(merged.leaves.regions.moments), merged.merges)
    return merged.leaves.paint(segments, start_label)
