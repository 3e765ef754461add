"""Correct the classifier by what it gets wrong on its own examples.

The network weighs all the evidence, so it may overrule a small stroke, or find more of
a class than a mask shows. Two offsets to its logits mend that:

- A kernel logistic regression on the superpixels, with centres wherever strokes came
  out wrong. Some kernels go by colour alone, and others by texture and position too.
- A bias for each class, which makes its area in the examples' whole masks come out
  right.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.threads import mix
from .clustering import quantise, squared_distances
from .colour_features import Codes, Floats
from .logistic import fit_regressions, softmax
from .training_samples import Labelled

_WIDTH = np.float32(0.5)  # of a kernel, in colour features
_MOST_CENTRES = 96  # of each kind
_PENALTY, _ITERATIONS = 1e-3, 150
_LEAD = np.float32(1)  # the log odds by which a marked class should win
_SHORT_STROKE = 3e-4  # of a picture. Any longer stroke weighs about 1 in the loss
_REST = 300  # what all the rest of a picture weighs
_SHARPNESS = (
    3  # of the probabilities that stand in for decisions, when areas are summed
)
_PRIOR = 0.02  # the log error in an area that a bias of 1 must mend
_WHOLE = 0.3, 0.7  # marked shares of a picture, between which strokes become a mask


class Trial(NamedTuple):
    """An example's labelled pixels, as the uncorrected classifier finds them."""

    logits: Floats  # (classes, pixels)
    colours: Floats  # the colour features of each one's superpixel
    spatial: Floats  # likewise
    labelled: Labelled  # with the classifier's codes


class Calibration(NamedTuple):
    """Offsets to the logits, as a function of a superpixel's features."""

    colour_centres: Floats  # (features, centres)
    spatial_centres: Floats  # likewise, with colour, texture and position
    weights: Floats  # (classes, centres of both kinds)
    biases: Floats  # (classes, 1)

    @classmethod
    def fit(cls, trials: Sequence[Trial]) -> "Calibration":
        """Fit the kernel regression to strokes, and then the biases to whole masks."""
        *tables, own = zip(*trials, strict=True)
        logits, colours, spatial = map(np.hstack, tables)
        every = Labelled._make(map(np.concatenate, zip(*own, strict=True)))
        whole = np.concatenate([np.full(len(x.codes), _wholeness(x)) for x in own])
        strokes = every.marked & (whole < 0.5)
        local = _corrections(logits, colours, spatial, every, strokes)
        logits += local.offsets(colours, spatial)
        return local._replace(biases=_biases(logits, every.codes, whole * every.areas))

    def offsets(self, colours: Floats, spatial: Floats) -> Floats:
        """Return the (classes, n) offsets for superpixels of these features."""
        if not self.weights.size:
            return self.biases.repeat(colours.shape[1], axis=1)
        return mix(self.weights, self.kernels(colours, spatial)) + self.biases

    def kernels(self, colours: Floats, spatial: Floats) -> Floats:
        """Return the (centres, n) Gaussians."""
        pairs = zip(self[:2], _scaled(colours, spatial), strict=True)
        distances = np.vstack([squared_distances(*pair) for pair in pairs])
        return np.exp(-np.minimum(distances / 2, 30))


def _scaled(colours: Floats, spatial: Floats) -> tuple[Floats, Floats]:
    """Return the features of both kinds of kernel, in units of its width."""
    both = np.vstack([colours, spatial])
    return np.divide(colours, _WIDTH), np.divide(both, _WIDTH)


def _wholeness(labelled: Labelled) -> float:
    """From 0 for strokes, to 1 for a whole mask."""
    return float(np.interp(labelled.areas @ labelled.marked, _WHOLE, (0, 1)))


def _corrections(
    logits: Floats,
    colours: Floats,
    spatial: Floats,
    labelled: Labelled,
    strokes: NDArray[np.bool_],
) -> Calibration:
    """Fit the kernel regression, so that the `strokes` come out as they are marked.

    The other pixels hold it back: each should keep its odds, if they are for its label.
    """
    truth = np.eye(len(logits), dtype=np.float32)[:, labelled.codes]
    # Marks that only just come out right would be wrong in the next picture.
    offsets = logits - _LEAD * truth * strokes
    right, none = offsets.argmax(axis=0) == labelled.codes, 0 * truth[:, :1]
    if not (wrong := strokes & ~right).any():
        return Calibration(colours[:, :0], colours[:, :0], truth[:, :0], none)
    # A short stroke counts nearly as much as a long one.
    shares = labelled.areas * np.where(
        strokes, 1 / (labelled.patches + _SHORT_STROKE), _REST * right
    )

    def centres_among(points: Floats) -> Floats:
        centres, sizes, _ = quantise(points[:, wrong], shares[wrong], 1.0)
        return centres[:, np.argsort(-sizes, kind="stable")[:_MOST_CENTRES]]

    broad, narrow = map(centres_among, _scaled(colours, spatial))
    found = Calibration(broad, narrow, none, none)
    table = found.kernels(colours, spatial)
    near = (table.max(axis=0) > 1e-3) & (shares > 0)
    (weights,) = fit_regressions(
        table[:, near],
        np.where(strokes, truth, softmax(logits.copy()))[:, near],
        shares[np.newaxis, near].astype(np.float32),
        np.full((1, len(table)), _PENALTY, np.float32),
        np.zeros((1, len(truth), len(table)), np.float32),
        _ITERATIONS,
        offsets[:, near],
    )
    return found._replace(weights=weights)


def _biases(logits: Floats, codes: Codes, areas: NDArray[np.float64]) -> Floats:
    """Return the (classes, 1) biases at which the classes get their true areas.

    A prior keeps them small where an area hardly depends on them.
    """
    biases, known = np.zeros((len(logits), 1), np.float32), areas > 0
    if not known.any():
        return biases
    logits, codes, areas = logits[:, known], codes[known], areas[known] / areas.sum()
    true = np.bincount(codes, areas, len(logits))
    for _ in range(_ITERATIONS // 3):  # of iterative scaling
        found = softmax(_SHARPNESS * (logits + biases)) @ areas
        misses = np.log((true + 1e-5) / (found + 1e-5)) - _PRIOR * biases[:, 0]
        biases[:, 0] += 0.6 * misses.clip(-1, 1) * (true > 0)
    return biases
