"""Additive measures of a region's texture, finer than its moments can show."""

from typing import Any

import numpy as np

from ..._base.compile import formula
from .appearance import Unproject, norm, tint
from .boundary import FAINT_ANGLE, FAINT_STEP, LENGTH, column
from .moments import COUNT, Table, means_of, variances_of

#: The columns of a table of grains: the number of close pairs of pixels within
#: the region, the sum of their steps in brightness, and the sum
#: over its pixels of the standard deviation in their superpixels.
PAIRS, STEPS, MOTTLE = range(3)
N_COLUMNS = 3
#: In a graph there follow sums of these columns of the boundaries, all round each
#: superpixel. Less the region's own outline, they tell of the edges inside it.
RIMS = 3
RIM_COLUMNS = np.array([LENGTH, column("plain far step"), column("far tint step")])

FAINT_GRAIN = 0.1  # levels


def note_mottle(grains: Table, moments: Table) -> None:
    """Fill in the mottle, for regions that have not been merged yet."""
    grains[:, MOTTLE] = moments[:, COUNT] * np.sqrt(variances_of(moments))


@formula
def fine_grain(grain: Any) -> Any:
    """Return the mean step between close pixels, from a region's row."""
    return grain[STEPS] / (grain[PAIRS] + 1)


def superpixel_contrasts(
    moments: Table, grains: Table, ends: Any, unproject: Unproject
) -> list[Table]:
    """Compare whole superpixels: wider than a sample, yet near the boundary."""

    def steps(values: Any) -> Table:
        return values.take(ends[:, 0], axis=-1) - values.take(ends[:, 1], axis=-1)

    means = np.ascontiguousarray(means_of(moments).T, np.float32)
    spreads = np.sqrt(variances_of(moments).take(ends.T).sum(axis=0))
    return [
        np.log(norm(steps(unproject(means))) + 2 * FAINT_STEP),
        np.log(norm(steps(tint(means))) + FAINT_ANGLE),
        np.log((norm(steps(means)) + FAINT_STEP) / (spreads + FAINT_STEP)),
        abs(steps(np.log(fine_grain(grains.T) + FAINT_GRAIN))),
    ]
