"""Running statistics of each boundary's logits, which are features in later rounds.

Which pairs merge first is largely chance. If each round began afresh, that chance
would decide the segments. But these statistics add up along a boundary, as its
contrasts do, so a long one carries the mean of many logits, whatever the order in
which it was joined.
"""

import numpy as np

from ...._base.compile import formula, kernel
from ...._base.compile.vectors import Vector, join, load, maximum, minimum, sqrt, store
from ...graph.regions.edges import Indices
from ...graph.regions.tables import Regions
from ...model.boundary import LENGTH, PAST, PAST_COLUMNS
from ...model.moments import Table
from .tables import LOG_SHARE, FeatureTables, Floats

# The columns, each times the length. All are 0 for a stretch that was never scored.
# The last two are the log shares of the frame that the two regions had at the time.
_AGE, _FIRST, _RUNNING, _LAST, _SQUASHED, _SQUARED, _SMALL, _LARGE = range(PAST_COLUMNS)
_LARGEST_LOGIT = 7.0
_DECAY = 0.65  # in each round, of the age and of the running mean
_MOST_GROWTH = 3.0  # e-folds
# The classifier is fitted to be right, and heeds the history only as far as that pays.
# To be steady under noise too, a logit takes this share from the last one.
_SMOOTHING = np.float32(0.44)


def smoothed(tables: FeatureTables, logits: Floats) -> Floats:
    """Return each edge's logit, exponentially smoothed over the rounds."""
    known, last = map(tables.edge_feature, ("scored before", "last logit"))
    return np.add(logits, _SMOOTHING * (last - known * logits), dtype=np.float32)


def with_logits(regions: Regions, tables: FeatureTables, logits: Floats) -> Regions:
    """Return the same regions, with this round's logits in their edges' history."""
    boundaries = regions.boundaries.copy()
    _add_logits(tables.regions, tables.ends, logits, boundaries)
    return regions._replace(boundaries=boundaries)


@kernel
def _add_logits(
    regions: Floats, ends: Indices, logits: Floats, boundaries: Table
) -> None:
    for edge in range(len(logits)):
        length = boundaries[edge, LENGTH]
        past = load(boundaries, (edge, PAST), PAST_COLUMNS) / length
        last = minimum(maximum(logits[edge], -_LARGEST_LOGIT), _LARGEST_LOGIT)
        fresh = last * (past[_AGE] == 0)
        running = _DECAY * (past[_RUNNING] + fresh) + (1 - _DECAY) * last
        means = 1 + _DECAY * past[_AGE], past[_FIRST] + fresh, running
        lately = last, last / sqrt(3 + last * last), last * last
        shares = regions[ends[0, edge], LOG_SHARE], regions[ends[1, edge], LOG_SHARE]
        store(boundaries, (edge, PAST), join(means + lately + shares) * length)


@formula
def history_features(
    boundaries: Table, edge: int, small: float, large: float
) -> Vector:
    """Return an edge's features of earlier rounds, given its ends' log shares now."""
    past = load(boundaries, (edge, PAST), PAST_COLUMNS) / boundaries[edge, LENGTH]
    known = minimum(past[_AGE], 1)
    means = past[_AGE], past[_FIRST], past[_RUNNING], past[_LAST], past[_SQUASHED]
    spread = sqrt(maximum(past[_SQUARED] - past[_LAST] * past[_LAST], 0) + 0.05)
    # If neither region has grown, there is no cause for the logit to change.
    growth = minimum(join((small - past[_SMALL], large - past[_LARGE])), _MOST_GROWTH)
    return join((known, join(means), spread, known * growth))
