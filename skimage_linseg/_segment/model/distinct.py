"""When two neighbours are plainly two things, whatever the size of the image."""

from typing import Any

import numpy as np

from ..._base.compile import formula
from ..._base.compile.vectors import maximum, minimum, square, total
from .moments import COUNT, Table, means_of, variances_of

# In pixels. Anything smaller may be noise, or the grain of a texture.
_LEAST_SIZE = 20
# In working levels, between the means. The homography shrinks gaps among pale colours.
_LEAST_GAP = 12.0
# The gap must also be this many times the standard deviation within the two.
_LEAST_RATIO = 3.5
#: No merge of distinct regions raises the SSD by less than this.
LEAST_COST = _LEAST_SIZE / 2 * _LEAST_GAP**2
_SIZE, _GAP, _RATIO = np.array([_LEAST_SIZE, _LEAST_GAP**2, _LEAST_RATIO**2], "f4")


@formula
def distinctness(size_a: Any, size_b: Any, gap: Any, spread: Any) -> Any:
    """Above 1, two regions are distinct. It grows with the gap.

    `gap` is the means' squared distance, and `spread` the variances' sum.
    """
    return gap / maximum(_GAP, _RATIO * spread) * (minimum(size_a, size_b) >= _SIZE)


def each_is_distinct(moments: Table, pairs: Any) -> Any:
    """Return whether each pair of rows is distinct."""
    ends = np.ascontiguousarray(pairs.T, np.intp)
    means, sizes = means_of(moments).T.take(ends, axis=1), moments[:, COUNT][ends]
    gaps, spreads = square(means[:, 0] - means[:, 1]), variances_of(moments)[ends]
    return distinctness(sizes[0], sizes[1], gaps, total(spreads)) > 1
