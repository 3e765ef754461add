"""Cost-sensitive targets: what it would cost to merge each edge, and to leave it.

The sum of the two is an edge's weight in the loss, and the first one's share of that
sum is its target.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from skimage_linseg._segment.graph.state import RegionGraph
from skimage_linseg._segment.methods.adaptive.tables import FeatureTables
from skimage_linseg._segment.model.appearance import hue_step, norm, tint
from skimage_linseg._segment.model.boundary import LENGTH, column
from skimage_linseg._segment.model.moments import COUNT, means_of

from ...scenes.chance import Array
from .graphs import LabelledGraph


class ErrorCosts(NamedTuple):
    """A source's costs, on top of the share of a true segment that an error loses."""

    fragment: float = 0.15  # for a fragment left over
    plain: float = 0.6  # for swallowing something that is plainly different
    outline: float = 0.0  # for a boundary as long as the frame is wide
    #: How many times more an outline counts than its absence. Each person draws
    #: only some of those that are there.
    boundary: float = 1.0
    #: How far a label to merge is discounted where the tints differ plainly, and
    #: across a bold edge, as of a zebra's stripe. People outline whole objects.
    doubt: float = 0.0
    bold_doubt: float = 0.0
    #: The weight of a label to merge within the segment for everything else.
    rest: float = 1.0
    weight: float = 1.0  # of the whole graph


ERROR_COSTS = {
    "rendered": ErrorCosts(fragment=0.5, plain=0.35, weight=1.6),
    "drawn": ErrorCosts(fragment=0.25),
    "printed": ErrorCosts(fragment=0.25, weight=1.8),
    "thin": ErrorCosts(weight=1.5),
    "glints": ErrorCosts(fragment=0.6),
    "laboratory": ErrorCosts(fragment=0.6, plain=0.3, weight=0.7),
    "berkeley": ErrorCosts(
        plain=0.25, outline=2.5, boundary=4.0, doubt=0.8, bold_doubt=0.6
    ),
    "clothes": ErrorCosts(fragment=0.6, plain=0.3, doubt=0.8, rest=0.0, weight=2.0),
    "grounds": ErrorCosts(fragment=0.4, outline=0.5, weight=1.5),
    "shaded": ErrorCosts(
        plain=0.25, outline=2.5, boundary=3.0, doubt=0.8, bold_doubt=0.6
    ),
}

_HUE_COST = 0.8  # for swallowing another hue, which neither shade nor gloss can give
_HUE_DOUBT = 0.8  # the discount on any label to do so
_MISPLACED_COST = 0.015  # for a fragment given to the wrong side
_AREA_COST = 16.0  # for each whole frame wrongly merged, or wrongly left apart
# For a decision that a graph's twin does not share: for each whole frame in the smaller
# region, and for a boundary as long as the frame is wide. Higher ones are steadier, but
# the classifier then follows its own errors, and loses thin things.
_TWIN_AREA_COST, _TWIN_OUTLINE_COST = 16.0, 4.8
_TWIN_DOUBT = 0.5  # the discount on its merging what plainly differs
_MOST_SEGMENTS = 25  # a scene with more counts for hardly more
# Each pair is where something starts to hold, and where it holds in full.
# In levels. A true boundary that cannot be seen would teach only superstition.
_VISIBLE_STEPS = (1.5, 7)
_PLAIN_GAPS, _PLAIN_TURNS = (35, 110), (12, 45)  # in all, and off the line of shading
_PLAIN_SIZES = (3, 25)  # pixels
_OTHER_HUES, _LIT_LEVELS = (0.08, 0.18), (20, 60)
_OTHER_TINTS, _OBJECT_SHARES = (0.1, 0.25), (3e-4, 1.5e-3)
_SHADOW_EDGES = 0.15, 0.5
_BOLD_STEPS, _MOTIF_SHARES = (50, 140), (1e-4, 4e-4)


def error_costs(
    labelled: LabelledGraph, graph: RegionGraph, tables: FeatureTables
) -> tuple[Array, Array]:
    """Return, for each edge, the cost of merging and that of not merging."""
    costs, scene = ERROR_COSTS[labelled.source], labelled.context.scene
    (a, b), sizes = tables.ends, graph.regions.moments[:, COUNT]
    means = means_of(graph.regions.moments).T
    colours, tints = scene.unproject(means), tint(means)
    solid, plain = _ramp(sizes[a], _PLAIN_SIZES), _plainness(colours, sizes, tables)
    hue = solid * _ramp(hue_step(tints[:, a], tints[:, b]), _OTHER_HUES)
    hue *= _ramp(norm(colours)[tables.ends].min(axis=0), _LIT_LEVELS)
    tinted = _ramp(norm(tints[:, a] - tints[:, b]), _OTHER_TINTS)
    tinted *= _ramp(sizes[a] / scene.frame, _OBJECT_SHARES)
    trust = 1 - np.maximum(costs.doubt * tinted, _HUE_DOUBT * hue)
    trust *= 1 - costs.bold_doubt * _boldness(graph, tables)
    trust = np.maximum(trust, _shadow(tables))
    area = _AREA_COST * sizes[a] / sizes.sum()
    outline = costs.outline * graph.regions.boundaries[:, LENGTH] / np.sqrt(scene.frame)
    swallowing = area + _MISPLACED_COST + costs.plain * plain + _HUE_COST * hue

    if_merged, if_left = np.zeros((2, len(a)))
    for overlaps in labelled.overlaps:
        owners, lost, sure = _ownership(overlaps, graph, tables)
        apart = owners[a] != owners[b]
        if_merged += sure * apart * (lost + swallowing + costs.boundary * outline)
        sure *= np.where(owners[a] == labelled.rest, costs.rest * (1 - plain), trust)
        if_left += sure * ~apart * (lost + area + costs.fragment + outline)
    if_merged *= _visibility(graph)
    # A region need join only one neighbour.
    weights = costs.weight * np.sqrt(tables.shares[0]) / max(len(labelled.overlaps), 1)
    return if_merged * weights, if_left * weights


def disagreements(
    shared: sparse.coo_array, segments: Array, graph: RegionGraph, tables: FeatureTables
) -> tuple[Array, Array]:
    """Return the same two costs, where the truth is what became of a twin.

    `shared` has the pixels of each superpixel in each of the twin's, and `segments`
    the twin's result.
    """
    parts, (a, b) = _overlaps(shared, segments, graph), tables.ends
    parts /= np.linalg.norm(parts, axis=1, keepdims=True) + 1e-9
    together = np.einsum("es,es->e", parts[a], parts[b])
    sizes, lengths = (
        graph.regions.moments[:, COUNT],
        graph.regions.boundaries[:, LENGTH],
    )
    costs = _TWIN_AREA_COST * sizes[a] / sizes.sum()
    costs += _TWIN_OUTLINE_COST * lengths / np.sqrt(graph.context.scene.frame)
    costs *= np.sqrt(tables.shares[0])
    colours = graph.context.scene.unproject(means_of(graph.regions.moments).T)
    trust = 1 - _TWIN_DOUBT * _plainness(colours, sizes, tables)
    return costs * (1 - together), costs * together * np.maximum(trust, _shadow(tables))


def _overlaps(pieces: sparse.coo_array, segments: Array, graph: RegionGraph) -> Array:
    """Return each present region's pixels in each segment that the columns lie in."""
    count = segments.max() + 1
    cells = graph.mapping[pieces.row].astype(int) * count + segments[pieces.col]
    return np.bincount(cells, pieces.data, len(graph) * count).reshape(-1, count)


def _ramp(values: Array, ends: tuple[float, float]) -> Array:
    return np.interp(values, ends, (0, 1))


def _shadow(tables: FeatureTables) -> Array:
    """A shadow's edge may be bold and change the tint. That is no cause for doubt."""
    return _ramp(tables.edge_feature("shadow edge"), _SHADOW_EDGES)


def _plainness(colours: Array, sizes: Array, tables: FeatureTables) -> Array:
    small, large = (colours[:, end] for end in tables.ends)
    turn = _ramp(hue_step(small, large), _PLAIN_TURNS)
    solid = _ramp(sizes[tables.ends[0]], _PLAIN_SIZES)
    return solid * np.maximum(_ramp(norm(small - large), _PLAIN_GAPS), turn)


def _boldness(graph: RegionGraph, tables: FeatureTables) -> Array:
    boundaries = graph.regions.boundaries
    step = np.exp(boundaries[:, column("plain far step")] / boundaries[:, LENGTH])
    shares = graph.regions.moments[tables.ends[0], COUNT] / graph.context.scene.frame
    return _ramp(step, _BOLD_STEPS) * _ramp(shares, _MOTIF_SHARES)


def _visibility(graph: RegionGraph) -> Array:
    boundaries, scene = graph.regions.boundaries, graph.context.scene
    steps = np.exp(
        boundaries[:, [column("far step"), column("plain far step")]].T
        / boundaries[:, LENGTH]
    )
    step = np.maximum(steps[0], steps[1] / 3 / scene.clarity)
    return np.interp(step, _VISIBLE_STEPS, (0.05, 1))


def _ownership(
    pieces: sparse.coo_array, graph: RegionGraph, tables: FeatureTables
) -> tuple[Array, Array, Array]:
    """Return each region's true segment, and for each edge two shares.

    They are that of a true segment that hangs on the decision, and how reliable
    the edge's label is.
    """
    count, segments = len(graph), pieces.shape[1]
    overlaps = _overlaps(pieces, np.arange(segments), graph)
    owners = overlaps.argmax(axis=1)
    owned, sizes = overlaps[np.arange(count), owners], graph.regions.moments[:, COUNT]
    whole = np.maximum(np.bincount(pieces.col, pieces.data)[owners], 1)
    a, b = tables.ends
    lost = np.maximum(owned[a] / whole[a], np.minimum(sizes[a] / whole[b], 1))
    # A mixed region says less, but to let it grow unchecked would turn one mistake
    # into many.
    known = np.bincount(graph.mapping[pieces.row], pieces.data, count) / sizes
    crowding = min(_MOST_SEGMENTS / segments, 1) ** 0.7
    return owners, lost, crowding * owned[a] / sizes[a] * known[b]
