"""Move each class's threshold to where it best parts one picture's own colours.

Pictures of a batch differ, so the boundary that the examples teach may run through the
middle of a surface in another picture, while a gap between its materials lies close by.
As in Otsu's method, thresholds are compared by how well they part the picture. A prior
favours no change.
"""

import numpy as np
from numpy.typing import NDArray

from .colour_features import Floats
from .features import margins_of

# All of these are in logits.
_SHIFTS = np.linspace(-4, 4, 17)[:, np.newaxis]  # that are tried
_PRIOR = 1.5  # the standard deviation of a shift
_BINS = np.linspace(-8, 8, 257)  # of the histogram of margins
_SOFTNESS = 1 / 2  # of a threshold
_PLAIN = 1.0  # the margin at which a superpixel fully shows that its class is present
_REACH = 3.0  # from a threshold, over which its shift fades

_EVIDENCE = 4  # the power of the overlap, in the likelihood of a shift
_CLEAN = 0.05  # an overlap much below this is no better for being smaller
_SPECK, _PRESENT = 1e-4, 1e-3  # shares of a picture


def threshold_shifts(logits: Floats, shares: Floats) -> Floats:
    """Return what is added to an image's (classes, superpixels) logits.

    `shares` is each superpixel's share of its area. Superpixels that are far from a
    threshold stay as they are, so their pixels along a soft edge keep their classes.
    """
    margins = margins_of(logits)
    # A class and its rival each move half of the way.
    halves = _best_shifts(margins, shares)[:, np.newaxis] / 2
    fading = np.exp(-np.minimum(((margins + halves) / _REACH) ** 2 / 2, 30))
    return np.asarray(halves * fading, np.float32)


def _best_shifts(margins: Floats, shares: Floats) -> NDArray[np.float64]:
    """Return the posterior mean of each class's shift.

    A side of a threshold gains only if some of the picture is plainly on that side
    already, so a healthy leaf is given no lesion.
    """
    places = (margins - _BINS[0]) / (_BINS[1] - _BINS[0])
    bins = np.rint(places.clip(0, len(_BINS) - 1)).astype(np.intp)
    histograms = np.column_stack([np.bincount(x, shares, len(_BINS)) for x in bins])
    inside = 1 / (1 + np.exp(-(_BINS + _SHIFTS) / _SOFTNESS))
    areas, undecided = inside @ histograms, (inside * (1 - inside)) @ histograms
    # It is 0 where every superpixel is clearly in or out, and 1 where all are alike.
    overlaps = (undecided + _SPECK) / (areas * (1 - areas) + _SPECK)
    prior = np.exp(-((_SHIFTS / _PRIOR) ** 2) / 2)
    posterior = prior / (overlaps + _CLEAN) ** _EVIDENCE
    shifts = (_SHIFTS * posterior).sum(axis=0) / posterior.sum(axis=0)
    toward = np.outer(_BINS, np.sign(shifts))
    plain = ((toward / _PLAIN).clip(0, 1) ** 2 * histograms).sum(axis=0)
    return np.asarray(shifts * plain / (plain + _PRESENT))
