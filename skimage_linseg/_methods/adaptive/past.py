"""What the rule has said of each boundary, for it to hear again in later rounds.

Which pairs merge first is largely chance. If each round began afresh, that chance
would decide the segments. But verdicts add up along a boundary, as its contrasts do,
so a long one carries the mean of many, whatever the order in which it was joined.
"""

import numpy as np

from ..._compile import formula, kernel
from ..._compile.vectors import Vector, join, load, maximum, minimum, sqrt, store
from ..._model.boundary import LENGTH, PAST, PAST_COLUMNS
from ..._model.moments import Table
from ..._regions.edges import Indices
from ..._regions.tables import Regions
from .view import PAST_PAIR, Floats, View

# The columns, each times the length. All are 0 for a stretch that was never judged.
# The last two are the log shares of the frame that the two regions had at the time.
_AGE, _FIRST, _RUNNING, _LAST, _SQUASHED, _SQUARED, _SMALL, _LARGE = range(PAST_COLUMNS)
_SUREST = 7.0  # log odds
_FADING = 0.65  # in each round, of the age and of the running mean
_MOST_GROWTH = 3.0  # e-folds
# The rule is fitted to be right, and heeds the past only as far as that pays. To be
# steady too, a verdict takes this share from the last one.
_INERTIA = np.float32(0.44)
_HEARD_FEATURE, _LAST_FEATURE = PAST_PAIR, PAST_PAIR + 1 + _LAST


def tempered(view: View, log_odds: Floats) -> Floats:
    """Return the verdicts that these log odds of the rule's amount to."""
    heard, last = view.pairs[:, _HEARD_FEATURE], view.pairs[:, _LAST_FEATURE]
    return np.add(log_odds, _INERTIA * (last - heard * log_odds), dtype=np.float32)


def remember(regions: Regions, view: View, verdicts: Floats) -> Regions:
    """Return the same regions, with these log odds as their edges' last."""
    boundaries = regions.boundaries.copy()
    _remember(view.regions, view.ends, verdicts, boundaries)
    return regions._replace(boundaries=boundaries)


@kernel
def _remember(
    regions: Floats, ends: Indices, verdicts: Floats, boundaries: Table
) -> None:
    for edge in range(len(verdicts)):
        length = boundaries[edge, LENGTH]
        past = load(boundaries, (edge, PAST), PAST_COLUMNS) / length
        last = minimum(maximum(verdicts[edge], -_SUREST), _SUREST)
        fresh = last * (past[_AGE] == 0)
        running = _FADING * (past[_RUNNING] + fresh) + (1 - _FADING) * last
        means = 1 + _FADING * past[_AGE], past[_FIRST] + fresh, running
        lately = last, last / sqrt(3 + last * last), last * last
        shares = regions[ends[0, edge], 0], regions[ends[1, edge], 0]
        store(boundaries, (edge, PAST), join(means + lately + shares) * length)


@formula
def recall(boundaries: Table, edge: int, small: float, large: float) -> Vector:
    """Return the evidence of an edge's past, given its regions' log shares now."""
    past = load(boundaries, (edge, PAST), PAST_COLUMNS) / boundaries[edge, LENGTH]
    heard = minimum(past[_AGE], 1)
    means = past[_AGE], past[_FIRST], past[_RUNNING], past[_LAST], past[_SQUASHED]
    spread = sqrt(maximum(past[_SQUARED] - past[_LAST] * past[_LAST], 0) + 0.05)
    # If neither region has grown, there is no cause for another verdict.
    growth = minimum(join((small - past[_SMALL], large - past[_LARGE])), _MOST_GROWTH)
    return join((heard, join(means), spread, heard * growth))
