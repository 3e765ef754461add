"""Additive measures of a region's texture, finer than its moments can show."""

from typing import Any

import numpy as np

from .appearance import Unproject, norm, tint
from .boundary import FAINT_ANGLE, FAINT_STEP, LENGTH, column
from .moments import COUNT, Table, means_of, variances_of

#: The columns of a table of grains: the number of close pairs of pixels within
#: the region, the sum of their steps in brightness, and the sum
#: over its pixels of the standard deviation in their first regions.
PAIRS, STEPS, MOTTLE = range(3)
N_COLUMNS = 3
#: In a graph there follow sums of these columns of the boundaries, all round each
#: first region. Less the region's own outline, they tell of the edges inside it.
RIMS, RIM_COLUMNS = 3, [LENGTH, column("plain far step"), column("far tint step")]

_FAINT_GRAIN = 0.1  # levels


def note_mottle(grains: Table, moments: Table) -> None:
    """Fill in the mottle, for regions that have not been merged yet."""
    grains[:, MOTTLE] = moments[:, COUNT] * np.sqrt(variances_of(moments))


def textures(grains: Table, sizes: Any) -> Table:
    """Return the logarithms of each region's fine and coarse grain."""
    fine, coarse = grains[:, STEPS] / (grains[:, PAIRS] + 1), grains[:, MOTTLE] / sizes
    return np.log(np.array([fine, coarse]) + _FAINT_GRAIN)


def first_contrasts(
    moments: Table, grains: Table, ends: Any, unproject: Unproject
) -> list[Table]:
    """Compare whole first regions: wider than a sample, yet near the boundary."""

    def steps(values: Any) -> Table:
        return values.take(ends[:, 0], axis=-1) - values.take(ends[:, 1], axis=-1)

    means = np.ascontiguousarray(means_of(moments).T, np.float32)
    spreads = np.sqrt(variances_of(moments).take(ends.T).sum(axis=0))
    return [
        np.log(norm(steps(unproject(means))) + 2 * FAINT_STEP),
        np.log(norm(steps(tint(means))) + FAINT_ANGLE),
        np.log((norm(steps(means)) + FAINT_STEP) / (spreads + FAINT_STEP)),
        abs(steps(textures(grains, moments[:, COUNT])[0])),
    ]


def rims(ends: Any, boundaries: Table, count: int) -> Table:
    """Return (columns, regions) sums along each region's outline."""
    owners, columns = ends.ravel().astype(np.intp), boundaries.T[RIM_COLUMNS]
    sums = [np.bincount(owners, own, count) for own in columns.repeat(2, axis=1)]
    return np.array(sums, np.float64)


def with_rims(grains: Table, ends: Any, boundaries: Table) -> Table:
    table = np.hstack([grains, rims(ends, boundaries, len(grains)).T])
    return np.ascontiguousarray(table)
