"""Which first regions a stroke means, and which it only brushes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._graph.state import RegionGraph
from .._input.blocks import Box
from .._input.forms import Picture
from .._input.markers import Marks
from .._model.appearance import Colours, norm
from .._model.moments import COUNT, means_of, variances_of
from .._regions.edges import Indices
from ..colour._smoothing import Filter

_COVERED = 0.4  # of a region: marks on this much of it mean it
# Otherwise this share of them must lie so far inside it, over the frame's side...
_DEEP_SHARE, _DEPTH = 0.35, 0.005
# ...and have its colour: within so many of its standard deviations, and working levels.
_DEVIATIONS, _SLACK = 2.0, 4.0
# Of the frame. The rule may take a smaller region for a speck in its neighbour, so its
# class does not spread from it, unless the class has no other.
_SCRAP = 5e-4
_SAMPLE = 20_000  # marks, beyond the first of each claim
_UNFILTERED = Filter(0, 1.0, math.inf)


class Claims(NamedTuple):
    """One entry for each first region and class that it holds marks of."""

    regions: NDArray[np.intp]
    classes: NDArray[np.intp]
    meant: NDArray[np.bool_]
    spreads: NDArray[np.bool_]
    colours: Colours  # (bands, claims): the marks' own mean, in working colours
    counts: NDArray[np.intp]


def find_claims(
    picture: Picture,
    positions: Indices,
    graph: RegionGraph,
    marks: Marks,
    codes: NDArray[np.intp],
) -> Claims:
    """`codes` number the marks' classes from 0."""
    holders, kinds = positions.ravel()[marks.places], int(codes.max(initial=0)) + 1
    keys, firsts, claims, counts = np.unique(
        holders * np.int64(kinds) + codes,
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    regions, classes = np.divmod(keys, kinds)
    moments = graph.regions.moments[regions]
    if not len(keys):
        return Claims(
            regions, classes, counts > 0, counts > 0, means_of(moments).T, counts
        )
    sample = np.union1d(firsts, np.arange(0, len(codes), len(codes) // _SAMPLE | 1))
    rows, columns = np.divmod(marks.places[sample], picture.shape[1])
    sampled = np.bincount(claims[sample])

    def mean(values: NDArray[np.generic]) -> NDArray[np.float64]:
        return np.bincount(claims[sample], values) / sampled

    depth = max(round(_DEPTH * math.sqrt(graph.context.scene.frame)), 1)
    deep = np.ones(len(sample), bool)
    for step in (-depth, depth):
        below = (rows + step).clip(0, picture.shape[0] - 1), columns
        beside = rows, (columns + step).clip(0, picture.shape[1] - 1)
        for others in (positions[below], positions[beside]):
            deep &= (others == holders[sample]) | (others < 0)

    space = graph.context.space._replace(smoothing=_UNFILTERED)
    strip = Picture(picture.pixels[rows, columns][np.newaxis], None)
    planes = space.project(space.plain(strip, Box(0, 0, *strip.shape)))
    colours = np.array([mean(plane[0]) for plane in planes])
    allowed = _DEVIATIONS * np.sqrt(variances_of(moments)) + _SLACK
    alike = norm(colours - means_of(moments).T) <= allowed
    covered = counts >= _COVERED * moments[:, COUNT]
    meant = covered | (alike & (mean(deep) >= _DEEP_SHARE))
    # A class that means no region, as on a thin stem, takes any that has its colour.
    meant |= alike & ~np.isin(classes, classes[meant])
    spreads = meant & (moments[:, COUNT] >= _SCRAP * graph.context.scene.frame)
    spreads |= meant & ~np.isin(classes, classes[spreads])
    return Claims(regions, classes, meant, spreads, colours, counts)
