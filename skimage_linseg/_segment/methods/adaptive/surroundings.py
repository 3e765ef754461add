"""Features of context: how a region or an edge compares with the rest of the graph."""

import numpy as np
from numpy.typing import NDArray

from ...._base.compile import fixed, kernel
from ...._base.compile.vectors import (
    add_to,
    dot,
    exp,
    join,
    load,
    log,
    maximum,
    minimum,
    sqrt,
    square,
    store,
)
from ...graph.regions.edges import Indices
from ...model.moments import Table
from .tables import EDGE_SURROUNDINGS, REGION_SURROUNDINGS, FeatureTables, Floats

_LARGE_REGIONS = 12  # the largest regions, in which a material may be seen to recur
TINT_WEIGHT = 4.0  # against the log of brightness, in likeness of colour
_SHADOW_TINT = 0.12  # a step in tint beyond this is no longer a change of light
_SHADOW_SHIFT = (TINT_WEIGHT * _SHADOW_TINT) ** 2
_FAINT = 1e-5
# A rank holds a share of the perimeter above a neighbour's index, so that one maximum
# finds both.
_WHOLE, _INDEX_BITS, _INDEX = 2**30, 32, 2**32 - 1


def describe(
    tables: FeatureTables, sizes: Table, vectors: Table, appearances: Table
) -> None:
    """Fill in the features of the surroundings, for regions and for edges.

    A row of `vectors` starts with the mean, and one of `appearances` with the weighted
    tint and the log of brightness.
    """
    count, bands = len(sizes), vectors.shape[-1]
    _describe(
        fixed(bands),
        fixed(bands + 1),
        sizes,
        vectors,
        appearances,
        sizes.argsort(kind="stable")[-_LARGE_REGIONS:],
        tables.ends,
        tables.shares,
        np.zeros((count, bands + 1)),
        np.zeros((count, 2), np.int64),
        np.empty(count),
        tables.regions,
        tables.edges,
    )


@kernel
def _describe(
    bands: int,
    width: int,
    sizes: Table,
    vectors: Table,
    appearances: Table,
    large_regions: NDArray[np.intp],
    ends: Indices,
    shares: Floats,
    steps: Table,
    ranks: NDArray[np.int64],
    blends: Table,
    regions: Floats,
    edges: Floats,
) -> None:
    """Go round the edges, then describe the regions, and then the edges."""
    # Shade is lit by the sky or the walls, and so shifts the tint of every material
    # in the same way for a given loss of brightness. Find that way for this scene.
    shade, total_weight = 0 * load(appearances, 0, bands), 1.0
    for edge in range(len(edges)):
        a, b = ends[0, edge], ends[1, edge]
        shift = load(appearances, a, bands) - load(appearances, b, bands)
        loss = appearances[a, bands] - appearances[b, bands]
        weight = shares[0, edge] * sqrt(sizes[a]) * loss
        weight *= exp(square(shift) * (-1 / _SHADOW_SHIFT))
        shade += weight * shift
        total_weight += weight * loss
        for end in range(2):
            own, other, share = ends[end, edge], ends[1 - end, edge], shares[end, edge]
            # Toward the neighbours' mean appearance, which is alike across a texture.
            step = load(appearances, other, width) - load(appearances, own, width)
            add_to(steps, own, share * step)
            rank = np.int64(share * _WHOLE) << _INDEX_BITS | other
            ranks[own, 1] = maximum(ranks[own, 1], minimum(ranks[own, 0], rank))
            ranks[own, 0] = maximum(ranks[own, 0], rank)
    shade /= total_weight

    for i in range(len(regions)):
        # How nearly it is a blend of the two regions that it borders most.
        first, second = ranks[i, 0], ranks[i, 1]
        largest = join((first >> _INDEX_BITS, second >> _INDEX_BITS)) / _WHOLE
        first, second = first & _INDEX, (second if second > _INDEX else first) & _INDEX
        start = load(vectors, first, bands)
        span = load(vectors, second, bands) - start
        offset = load(vectors, i, bands) - start
        blend = minimum(maximum(dot(span, offset) / (square(span) + 1), 0), 1)
        miss = (square(offset - blend * span) + 1) / (square(span) + 30)
        ranks[i, 0], ranks[i, 1], blends[i] = first, second, blend  # for the edges
        # How like it is to the most similar of the scene's large regions.
        nearest = np.inf
        for k in range(len(large_regions)):
            gap = square(
                load(appearances, large_regions[k], width) - load(appearances, i, width)
            )
            nearest = minimum(nearest, np.inf if large_regions[k] == i else gap)
        # The mean step in brightness is negative for a highlight, inside its body.
        on_tint, on_level = square(load(steps, i, bands)), steps[i, bands]
        logs = log(join((miss, on_tint + _FAINT, nearest + 0.003)))
        of_region = logs[0], blend * (1 - blend), largest, on_level, logs[1], logs[2]
        store(regions, (i, REGION_SURROUNDINGS), join(of_region))
        # From here on, `steps` holds the appearance, smoothed over the neighbours.
        store(steps, i, load(appearances, i, width) + 0.6 * load(steps, i, width))

    for edge in range(len(edges)):
        a, b = ends[0, edge], ends[1, edge]
        # How much of the smaller region's blend is the larger.
        of_larger = blends[a] * (ranks[a, 1] == b)
        of_larger = 1 - blends[a] if ranks[a, 0] == b else of_larger
        tint_step = square(load(steps, a, bands) - load(steps, b, bands))
        shift = load(appearances, a, bands) - load(appearances, b, bands)
        expected = shade * (appearances[a, bands] - appearances[b, bands])
        logs = log(join((tint_step + _FAINT, square(shift - expected) + 16 * _FAINT)))
        shaded = 2 * dot(shift, expected) / (square(shift) + square(expected) + 1e-3)
        lighter = abs(steps[a, bands] - steps[b, bands])
        of_pair = of_larger, logs[0], lighter, logs[1], shaded
        store(edges, (edge, EDGE_SURROUNDINGS), join(of_pair))
