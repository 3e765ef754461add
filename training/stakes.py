"""What it would cost to merge each pair of regions, and to leave it apart."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from skimage_linseg._graph.state import RegionGraph
from skimage_linseg._methods.adaptive.view import View
from skimage_linseg._model.appearance import hue_step, norm, tint
from skimage_linseg._model.boundary import LENGTH, column
from skimage_linseg._model.moments import COUNT, means_of

from .cases import Case
from .scenes.chance import Array


class Stakes(NamedTuple):
    """A verdict is worth the share of a true segment that hangs on it, and also:"""

    scrap: float = 0.15  # for a scrap left over
    plain: float = 0.6  # for swallowing something that is plainly different
    outline: float = 0.0  # for a boundary as long as the frame is wide
    #: How many times more an outline counts than its absence. Each person draws
    #: only some of those that are there.
    boundary: float = 1.0
    #: How far a verdict to merge is doubted where the tints differ plainly, and across
    #: a bold edge, as of a zebra's stripe. People outline objects, not materials.
    doubt: float = 0.0
    bold_doubt: float = 0.0
    #: What a verdict to merge is worth within the segment for everything else.
    rest: float = 1.0
    weight: float = 1.0  # of the whole case


STAKES = {
    "rendered": Stakes(scrap=0.5, plain=0.35, weight=1.6),
    "drawn": Stakes(scrap=0.25),
    "printed": Stakes(scrap=0.25, weight=1.8),
    "thin": Stakes(weight=1.5),
    "glints": Stakes(scrap=0.6),
    "laboratory": Stakes(scrap=0.6, plain=0.3, weight=0.7),
    "berkeley": Stakes(
        plain=0.25, outline=2.5, boundary=4.0, doubt=0.8, bold_doubt=0.6
    ),
    "clothes": Stakes(scrap=0.6, plain=0.3, doubt=0.8, rest=0.0, weight=2.0),
}

_HUE_STAKE = 0.8  # for swallowing another hue, which neither shade nor gloss can give
_HUE_DOUBT = 0.8  # of any verdict to do so
_MISPLACED_STAKE = 0.015  # for a scrap given to the wrong side
_AREA_STAKE = 16.0  # for each whole frame wrongly merged, or wrongly left apart
# For a verdict that a case's twin does not share: for each whole frame in the smaller
# region, and for a boundary as long as the frame is wide. Higher ones are steadier, but
# the rule then follows its own errors, and loses thin things.
_TWIN_AREA_STAKE, _TWIN_OUTLINE_STAKE = 16.0, 4.8
_TWIN_DOUBT = 0.5  # of its verdict to merge what plainly differs
_MOST_SEGMENTS = 25  # a scene with more counts for hardly more
# Each pair is where something starts to hold, and where it holds in full.
# In levels. A true boundary that cannot be seen would teach only superstition.
_VISIBLE_STEPS = (1.5, 7)
_PLAIN_GAPS, _PLAIN_TURNS = (35, 110), (12, 45)  # in all, and off the line of shading
_PLAIN_SIZES = (3, 25)  # pixels
_OTHER_HUES, _LIT_LEVELS = (0.08, 0.18), (20, 60)
_OTHER_TINTS, _OBJECT_SHARES = (0.1, 0.25), (3e-4, 1.5e-3)
_BOLD_STEPS, _MOTIF_SHARES = (50, 140), (1e-4, 4e-4)


def costs(case: Case, graph: RegionGraph, view: View) -> tuple[Array, Array]:
    """Return, for each edge, the cost of merging and that of not merging."""
    stakes, scene = STAKES[case.source], case.context.scene
    (a, b), sizes = view.ends, graph.regions.moments[:, COUNT]
    means = means_of(graph.regions.moments).T
    colours, tints = scene.unproject(means), tint(means)
    solid, plain = _ramp(sizes[a], _PLAIN_SIZES), _plainness(colours, sizes, view)
    hue = solid * _ramp(hue_step(tints[:, a], tints[:, b]), _OTHER_HUES)
    hue *= _ramp(norm(colours)[view.ends].min(axis=0), _LIT_LEVELS)
    tinted = _ramp(norm(tints[:, a] - tints[:, b]), _OTHER_TINTS)
    tinted *= _ramp(sizes[a] / scene.frame, _OBJECT_SHARES)
    belief = 1 - np.maximum(stakes.doubt * tinted, _HUE_DOUBT * hue)
    belief *= 1 - stakes.bold_doubt * _boldness(graph, view)
    area = _AREA_STAKE * sizes[a] / sizes.sum()
    outline = (
        stakes.outline * graph.regions.boundaries[:, LENGTH] / np.sqrt(scene.frame)
    )
    swallowing = area + _MISPLACED_STAKE + stakes.plain * plain + _HUE_STAKE * hue

    if_merged, if_left = np.zeros((2, len(a)))
    for overlaps in case.overlaps:
        owners, lost, sure = _ownership(overlaps, graph, view)
        apart = owners[a] != owners[b]
        if_merged += sure * apart * (lost + swallowing + stakes.boundary * outline)
        sure *= np.where(owners[a] == case.rest, stakes.rest * (1 - plain), belief)
        if_left += sure * ~apart * (lost + area + stakes.scrap + outline)
    if_merged *= _visibility(graph)
    # A region need join only one neighbour.
    weights = stakes.weight * np.sqrt(view.shares[0]) / max(len(case.overlaps), 1)
    return if_merged * weights, if_left * weights


def disagreements(
    shared: sparse.coo_array, segments: Array, graph: RegionGraph, view: View
) -> tuple[Array, Array]:
    """Return the same two costs, where the truth is what became of a twin.

    `shared` has the pixels of each first region in each of the twin's, and `segments`
    the twin's result.
    """
    parts, (a, b) = _overlaps(shared, segments, graph), view.ends
    parts /= np.linalg.norm(parts, axis=1, keepdims=True) + 1e-9
    together = np.einsum("es,es->e", parts[a], parts[b])
    sizes, lengths = (
        graph.regions.moments[:, COUNT],
        graph.regions.boundaries[:, LENGTH],
    )
    stakes = _TWIN_AREA_STAKE * sizes[a] / sizes.sum()
    stakes += _TWIN_OUTLINE_STAKE * lengths / np.sqrt(graph.context.scene.frame)
    stakes *= np.sqrt(view.shares[0])
    colours = graph.context.scene.unproject(means_of(graph.regions.moments).T)
    belief = 1 - _TWIN_DOUBT * _plainness(colours, sizes, view)
    return stakes * (1 - together), stakes * together * belief


def _overlaps(pieces: sparse.coo_array, segments: Array, graph: RegionGraph) -> Array:
    """Return each present region's pixels in each segment that the columns lie in."""
    count = segments.max() + 1
    cells = graph.mapping[pieces.row].astype(int) * count + segments[pieces.col]
    return np.bincount(cells, pieces.data, len(graph) * count).reshape(-1, count)


def _ramp(values: Array, ends: tuple[float, float]) -> Array:
    return np.interp(values, ends, (0, 1))


def _plainness(colours: Array, sizes: Array, view: View) -> Array:
    small, large = (colours[:, end] for end in view.ends)
    turn = _ramp(hue_step(small, large), _PLAIN_TURNS)
    solid = _ramp(sizes[view.ends[0]], _PLAIN_SIZES)
    return solid * np.maximum(_ramp(norm(small - large), _PLAIN_GAPS), turn)


def _boldness(graph: RegionGraph, view: View) -> Array:
    boundaries = graph.regions.boundaries
    step = np.exp(boundaries[:, column("plain far step")] / boundaries[:, LENGTH])
    shares = graph.regions.moments[view.ends[0], COUNT] / graph.context.scene.frame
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
    pieces: sparse.coo_array, graph: RegionGraph, view: View
) -> tuple[Array, Array, Array]:
    """Return each region's true segment, and for each edge two shares.

    They are that of a true segment that hangs on the verdict, and the verdict's weight.
    """
    count, segments = len(graph), pieces.shape[1]
    overlaps = _overlaps(pieces, np.arange(segments), graph)
    owners = overlaps.argmax(axis=1)
    owned, sizes = overlaps[np.arange(count), owners], graph.regions.moments[:, COUNT]
    whole = np.maximum(np.bincount(pieces.col, pieces.data)[owners], 1)
    a, b = view.ends
    lost = np.maximum(owned[a] / whole[a], np.minimum(sizes[a] / whole[b], 1))
    # A mixed region says less, but to let it grow unjudged would turn one mistake
    # into many.
    known = np.bincount(graph.mapping[pieces.row], pieces.data, count) / sizes
    crowding = min(_MOST_SEGMENTS / segments, 1) ** 0.7
    return owners, lost, crowding * owned[a] / sizes[a] * known[b]
