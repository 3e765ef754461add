"""How likely a pair must be to merge. All figures are log odds.

They were chosen by all the benchmarks' sets together. The rule is fitted on rounds that
obey them, so a large change needs a new fit.
"""

import math

import numpy as np

from .view import Floats, View

#: The smallest regions merge up to here, since a scrap left over costs a whole segment.
STOP = 1.5
# A wrong merge of large regions loses two segments. So from this share of the frame
# up, the rule must be surer: by so much for each e-fold, to a limit.
_LARGE, _SLOPE, _MOST = 0.0006, 0.3, 1.25
# Other people's regions straddle edges, which then look softer than they are.
_FOREIGN = 0.5
# A short stretch gives a chancy verdict. So it must be surer too, for each e-fold that
# it falls short of this share of the smaller region's outline.
_SHORT, _SHORT_SLOPE = 0.6, 0.4
# Neither shade nor gloss changes a hue. So to merge a spot into what surrounds it, as
# rust into its leaf, needs up to this much more over this range of steps in hue.
_HUE, _OTHER_HUES = 1.0, np.log([0.04, 0.08])  # radians


def stops(view: View, foreign: bool) -> Floats:
    """Return the verdict below which each pair is to merge."""
    excess = np.maximum(view.log_shares - math.log(_LARGE), 0)
    own = STOP - _FOREIGN * foreign - np.minimum(_SLOPE * excess, _MOST)
    contacts = view.shares[0]
    shortness = -np.log((contacts / _SHORT).clip(1e-4, 1))
    hue = np.interp(view.log_hue_steps, _OTHER_HUES, (0, _HUE)).astype(np.float32)
    found: Floats = own.take(view.ends[0]) - _SHORT_SLOPE * shortness - hue * contacts
    return found
