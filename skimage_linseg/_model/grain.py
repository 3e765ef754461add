"""Additive measures of a region's texture, finer than its moments can show."""

import numpy as np

from .moments import COUNT, Table, variances_of

#: The columns of a table of grains: the number of close pairs of pixels within
#: the region, the sum of their steps in brightness, and the sum
#: over its pixels of the standard deviation in their first regions.
PAIRS, STEPS, MOTTLE = range(3)
N_COLUMNS = 3


def note_mottle(grains: Table, moments: Table) -> None:
    """Fill in the last column, for regions that have not been merged yet."""
    grains[:, MOTTLE] = moments[:, COUNT] * np.sqrt(variances_of(moments))
