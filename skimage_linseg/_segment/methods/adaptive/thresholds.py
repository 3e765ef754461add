"""The logit below which an edge is contracted. All figures are log odds.

They were chosen by all the benchmarks' sets together. The edge classifier is fitted on
rounds that obey them, so a large change needs a new fit.
"""

import math

import numpy as np

from .tables import LOG_SHARE, REGION_FEATURES, FeatureTables, Floats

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

# What a shadow's edge adds, and what the edge of a dark paint does.
_SHADOW, _PAINT = 2.4, -1.9
# Each pair is a range over which something goes from not counting to counting in full.
_SHADOW_EDGES = 0.06, 0.16  # the shadow detector's mean along a boundary
_LENGTHS = math.log(0.05), math.log(0.25)  # of the frame's side. Its cells are coarse
_LEVELS = 8, 20  # of the darker region. Black could be the shadow of anything
_PENUMBRAS = 0.55, 0.75  # the log of the far step over the near one
_GRAINS = -1.2, -0.7  # the larger region's log fine grain
_TINTS = 0.015, 0.04  # the share of the step in colour that shading leaves unexplained
_LEVEL, _GRAIN = map(REGION_FEATURES.index, ("plain brightness", "log fine grain"))


def merge_thresholds(tables: FeatureTables, foreign: bool) -> Floats:
    """Return a threshold for each edge. `foreign` is for other methods' superpixels."""
    excess = np.maximum(tables.regions[:, LOG_SHARE] - math.log(_LARGE), 0)
    own = BASE_THRESHOLD - _FOREIGN * foreign - np.minimum(_SLOPE * excess, _MOST)
    contacts = tables.shares[0]
    shortness = -np.log((contacts / _SHORT).clip(1e-4, 1))
    hue_steps = np.divide(tables.edge_feature("log squared hue step"), 2, dtype="f4")
    hue = _HUE * _ramp(hue_steps, *_OTHER_HUES)
    found: Floats = own.take(tables.ends[0]) - _SHORT_SLOPE * shortness - hue * contacts
    return found + _for_shadows(tables)


def _for_shadows(tables: FeatureTables) -> Floats:
    """Return what is added along the edges that the detector takes for shadows'.

    People outline shadows too, so the edge classifier hedges on them. One more sign
    settles it: a penumbra, a textured ground, or light of another colour in the shade.
    With none of those, a darker patch is taken for paint.
    """
    feature = tables.edge_feature
    detected = _ramp(feature("shadow edge"), *_SHADOW_EDGES)
    detected *= _ramp(feature("log length"), *_LENGTHS)
    detected *= _ramp(tables.regions[:, _LEVEL].take(tables.ends).min(axis=0), *_LEVELS)
    penumbra = feature("plain far step") - feature("plain near step")
    unexplained = feature("root plain gap unexplained by shading")
    tint = np.square(unexplained / (feature("root plain gap") + 1e-3))
    grain = tables.regions[:, _GRAIN].take(tables.ends[1])
    signs = _ramp(penumbra, *_PENUMBRAS), _ramp(grain, *_GRAINS), _ramp(tint, *_TINTS)
    found: Floats = detected * (_PAINT + (_SHADOW - _PAINT) * np.maximum.reduce(signs))
    return found


def _ramp(values: Floats, start: float, end: float) -> Floats:
    """Rise from 0 to 1, as `np.interp` does more slowly."""
    return np.minimum(np.maximum((values - start) / (end - start), 0), 1)
