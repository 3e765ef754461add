"""Part things that touch.

A watershed on the distance from the ground cuts each piece into far too many basins.
Those are merged, except across a neck. A long or a bent thing has none.

Nor have things that lie side by side. So what is still too large is tried again, with
the creases in the picture counted as ground. The segments of the main call would not
help, since it joins things of one material that touch.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._segment.graph.regions.forest import join_pairs
from .basins import ACROSS, DOWN, SADDLE, Borders, basins_of, borders_of, distances_in
from .creases import creases_in
from .photograph import Floats, Photograph
from .runs import Integers, Runs
from .shapes import hulls, perimeters
from .typical import typical_area

Doubles = NDArray[np.float64]

# Widths of a neck, as a share of the thinner part: one that is plain, and one that is
# enough between parts of the typical size.
_PLAIN_NECK, _NECK = 0.7, 0.85
_FRAGMENT = 0.3  # of the typical area: a smaller part needs a narrower neck
_SIZE_WEIGHT = 0.1  # of the two parts' joint area, beside the width of their neck
_PINHOLE = 6  # pixels. A smaller hole is noise, and a larger may be a gap in a heap
# In typical areas: what may be several things, and the least that each of them has.
_SEVERAL, _WHOLE = 1.3, 0.4
_SCRAPS = 0.05  # the share of a heap that may be in smaller parts
_TIDIER = 0.01  # the gain in solidity that a cut along creases must bring
_UNPADDED = np.s_[1:-1, 1:-1]


class _Graph(NamedTuple):
    """Parts and their borders. The tables start with an entry for the ground."""

    areas: Doubles
    peaks: Doubles  # the greatest distance from the ground
    borders: Borders
    numbers: Integers  # of the part that each basin is in

    def contracted(self, pairs: Integers) -> "_Graph":
        numbers = join_pairs(len(self.areas), pairs.T.astype("i4"))[0].astype(np.int64)
        areas = np.bincount(numbers, self.areas).astype(float)
        np.maximum.at(peaks := np.zeros(len(areas)), numbers, self.peaks)
        borders = self.borders._replace(ends=numbers[self.borders.ends]).joined()
        return _Graph(areas, peaks, borders, numbers[self.numbers])


def split(pieces: Runs, photograph: Photograph | None) -> tuple[Runs, Doubles]:
    """Return numbered pieces with those cut apart that are several things.

    With them comes the depth of each: how far it reaches from the ground, in pixels.
    """
    if not len(pieces):
        return pieces, np.zeros(0)
    basins, graph = _watershed(_without_pinholes(pieces))
    graph = _merged(graph, typical_area(_merged(graph, None).areas[1:]))
    parts = uncreased = basins.with_values(graph.numbers[basins.values])
    if photograph is not None:
        parts = _along_creases(parts, photograph)
    things = pieces.shared_with(parts)[1].numbered()
    depths = np.zeros(things.count)
    depths[things.values - 1] = graph.peaks[uncreased.at(things.starts)]
    return things, depths


def _along_creases(things: Runs, photograph: Photograph) -> Runs:
    """Cut large things again, if that gives whole ones, and more convex than before."""
    areas = things.areas()
    # Some of them are still several, so each counts once, whatever its area.
    usual = areas >= _FRAGMENT * typical_area(areas)
    typical = float(np.median(areas[usual]))
    large = things.some((areas > _SEVERAL * typical)[things.values - 1])
    if not len(large):
        return things
    radius = float(np.median(_radii(things)[usual]))
    own, creases = large.numbered(), partial(creases_in, photograph, radius)
    basins, graph = _watershed(own, creases)
    parts = basins.with_values(_merged(graph, typical).numbers[basins.values])
    owners = np.zeros(parts.count, np.int64)
    owners[parts.values - 1] = own.at(parts.starts) - 1
    sizes, convex = own.areas(), np.bincount(owners, hulls(parts).areas)
    better = sizes / convex > sizes / hulls(own).areas + _TIDIER
    scraps = parts.areas() * (parts.areas() < _WHOLE * typical)
    better &= np.bincount(owners, scraps) < _SCRAPS * sizes
    kept = parts.some(better[owners][parts.values - 1])
    rest = things.some(kept.at(things.starts) == 0)
    return Runs.joined([rest, kept.with_values(kept.values + things.count)])


def _radii(pieces: Runs) -> Doubles:
    """Twice the area over the perimeter: the radius of a disc, or of many alike."""
    return 2 * pieces.areas() / perimeters(pieces)


def _without_pinholes(pieces: Runs) -> Runs:
    holes = pieces.holes()
    small = holes.areas() < _PINHOLE
    return Runs.joined([pieces, holes.some(small[holes.values - 1])]).pieces()


def _watershed(
    pieces: Runs, creases: Callable[..., NDArray[np.bool_]] | None = None
) -> tuple[Runs, _Graph]:
    """Any `creases` count as ground, though their pixels still go to some basin."""
    parts, borders, peaks, count = [], [], [np.zeros(1)], 0
    for box, own in pieces.windows():
        owners = np.pad(own[box.slices].astype(np.int32), 1)
        heights: Floats = distances_in(inside := owners > 0)
        distances = heights
        if creases is not None:
            inside[_UNPADDED] &= ~creases(box, owners[_UNPADDED], heights[_UNPADDED])
            distances = distances_in(inside)
            heights = distances + heights / np.float32(100)
        basins, places = basins_of(heights, owners)
        highest = np.zeros(1 + basins.max(), np.float32)
        np.maximum.at(highest, basins.ravel()[places], distances.ravel()[places])
        ends, table = borders_of(basins, owners, distances)
        table[DOWN:] *= creases is None  # a cut along a crease may be of any length
        runs = Runs.of_part(pieces.shape, box, basins[_UNPADDED])
        parts.append(runs.with_values(runs.values + count))
        borders.append((ends + count, table))
        peaks.append(highest[1:])
        count += len(highest) - 1
    whole = Runs.joined(parts)
    every = Borders(*map(np.hstack, zip(*borders, strict=True)))
    areas = np.append(0.0, whole.areas())
    return whole, _Graph(areas, np.concatenate(peaks), every, np.arange(1 + count))


def _merged(graph: _Graph, typical: float | None) -> _Graph:
    """Merge in rounds, until all borders are cuts. With no typical area, go by necks.

    In a round, a part joins its likeliest neighbour, if that is the thicker of the two.
    So no sliver in a neck can join both of its sides.
    """
    while len(costs := _evidence(graph, typical)) and costs.min() < 0:
        (order,) = (costs < 0).nonzero()
        ends = graph.borders.ends[:, order[np.argsort(costs[order], kind="stable")]]
        ranks = np.arange(ends.shape[1])
        likeliest = np.full(len(graph.areas), len(ranks))
        np.minimum.at(likeliest, ends.ravel(), np.tile(ranks, 2))
        thinner = np.where(np.less(*graph.peaks[ends]), *ends)
        graph = graph.contracted(ends[:, likeliest[thinner] == ranks])
    return graph


def _evidence(graph: _Graph, typical: float | None) -> Doubles:
    """Return what speaks for a cut at each border. Below 0, it is none."""
    ends, table = graph.borders
    necks = np.maximum(table[SADDLE], np.hypot(table[DOWN], table[ACROSS]) / 2)
    widths = (necks + 0.5) / (graph.peaks[ends].min(axis=0) + 0.5)
    widths = np.minimum(widths, 1) + 0.01 * np.minimum(widths, 3)
    if typical is None:
        return np.asarray(_PLAIN_NECK - widths)
    shares = graph.areas[ends] / typical
    found = _NECK - widths - 2 * (_FRAGMENT - shares.min(axis=0)).clip(0)
    return np.asarray(
        found + _SIZE_WEIGHT * (shares.sum(axis=0) - _SEVERAL).clip(-1, 1)
    )
