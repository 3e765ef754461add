"""The logit below which an edge is contracted. All figures are log odds.

They were chosen by all the benchmarks' sets together. The edge classifier is fitted on
rounds that obey them, so a large change needs a new fit.
"""

import math

import numpy as np

from .tables import LOG_SHARE, FeatureTables, Floats

#: The threshold for the smallest regions. It is above even odds, since a fragment that
#: is left over costs a whole segment.
BASE_THRESHOLD = 1.25
# A wrong merge of large regions loses two segments. So from this share of the frame
# up, the threshold falls: by so much for each e-fold, to a limit.
_LARGE, _SLOPE, _MOST = 0.0006, 0.3, 1.25
# Other methods' superpixels straddle edges, which then look softer than they are.
_FOREIGN = 0.5
# A short boundary gives a noisy logit. So the threshold also falls for each e-fold by
# which it is under this share of the smaller region's outline.
_SHORT, _SHORT_SLOPE = 0.6, 0.4
# Neither shade nor gloss changes a hue. So for a spot within another region, as rust on
# its leaf, the threshold falls by up to this much over this range of steps in hue.
_HUE, _OTHER_HUES = 1.0, (math.log(0.04), math.log(0.08))  # radians
# People outline shadows too, so the edge classifier hedges on them. The threshold rises
# by up to this much over this range of the shadow detector's mean along a boundary.
_SHADOW, _SHADOW_EDGES = 2.4, (0.06, 0.16)
# Its cells are coarse, so it counts only from this length on, and in full from that.
_SHADOW_LENGTHS = math.log(0.05), math.log(0.25)  # of the frame's side


def merge_thresholds(tables: FeatureTables, foreign: bool) -> Floats:
    """Return a threshold for each edge. `foreign` is for other methods' superpixels."""
    excess = np.maximum(tables.regions[:, LOG_SHARE] - math.log(_LARGE), 0)
    own = BASE_THRESHOLD - _FOREIGN * foreign - np.minimum(_SLOPE * excess, _MOST)
    contacts = tables.shares[0]
    shortness = -np.log((contacts / _SHORT).clip(1e-4, 1))
    hue_steps = np.divide(tables.edge_feature("log squared hue step"), 2, dtype="f4")
    hue = _HUE * _ramp(hue_steps, *_OTHER_HUES)
    shadow = _SHADOW * _ramp(tables.edge_feature("shadow edge"), *_SHADOW_EDGES)
    shadow *= _ramp(tables.edge_feature("log length"), *_SHADOW_LENGTHS)
    found: Floats = own.take(tables.ends[0]) - _SHORT_SLOPE * shortness - hue * contacts
    return found + shadow


def _ramp(values: Floats, start: float, end: float) -> Floats:
    """Rise from 0 to 1, as `np.interp` does more slowly."""
    return np.minimum(np.maximum((values - start) / (end - start), 0), 1)
