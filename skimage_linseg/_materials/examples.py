"""Marked images, and the classifier that is fitted to them and corrected on them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.input.markers import Marks
from .calibration import Calibration, Trial
from .colour_features import Floats
from .decision import DecisionFunction, confidence
from .exposure import Exposure
from .inputs import Inputs
from .model import FittedModel
from .model_colours import ModelColours
from .network import MixtureNetwork, fitted_network
from .overlaps import find_overlaps
from .pixels import Pixels, Points
from .superpixels import Superpixels
from .training_samples import Labelled, TrainingSamples, training_samples

_SAMPLES = 800  # of an example's marks, and as many of the rest of it
_CHECKS = 5000  # likewise
_CANDIDATES = 12_800  # unmarked pixels, among which those are chosen
_FOLDS = 10


class Summary(NamedTuple):
    """All that is needed of an example image. It is a small part of that image."""

    training: TrainingSamples
    superpixels: Superpixels
    checks: Labelled  # the pixels on which the classifier is tried
    points: Points  # of those
    classes: NDArray[np.int64]  # likewise

    @classmethod
    def of(
        cls, pixels: Pixels, marks: Marks, network: MixtureNetwork | None = None
    ) -> "Summary":
        """Classify an image from its own marks, for pseudo-labels, and sample it.

        `network` is one that is being fitted, in place of the package's own.
        """
        inputs = Inputs.from_marks(pixels, marks, None)
        decision = inputs.decision_function(network or fitted_network())

        def pseudo_label(places: NDArray[np.intp]) -> tuple[NDArray[np.int64], Floats]:
            classes, margins = decision.decide(pixels.at(places))
            return classes, confidence(margins)

        overlaps = find_overlaps(pixels, marks, _CHECKS)
        labelled = Labelled.of(pixels, marks, overlaps, pseudo_label, _CANDIDATES)
        training = training_samples(pixels, marks, labelled.some(_SAMPLES))
        checks = labelled.some(_CHECKS)
        points = pixels.at(checks.places)
        return cls(
            training, pixels.superpixels, checks, points, marks.names[checks.codes]
        )


class Examples:
    """The classifier of some examples. Their order makes no difference to it."""

    def __init__(self, summaries: Sequence[Summary]) -> None:
        self._summaries = _in_order(summaries)

    @cached_property
    def model(self) -> FittedModel:
        """Their samples in common units, and the models fitted to those."""
        return FittedModel([x.training for x in self._summaries])

    def decision_function(
        self, superpixels: Superpixels, exposure: Exposure
    ) -> DecisionFunction:
        """Return what classifies an image that has no markers of its own."""
        inputs = Inputs.from_examples(superpixels, exposure, self.model)
        offsets = self.calibration.offsets(inputs.colours.features, superpixels.spatial)
        return inputs.decision_function(fitted_network(), offsets)

    def offsets_beside(self, inputs: Inputs, superpixels: Superpixels) -> Floats:
        """Return the calibration's offsets, for an image with markers of its own.

        They are 0 in the segments that those markers have surely grown into.
        """
        model, known = inputs.model, self.model.groups
        exposure, gains = model.examples[-1].exposure, model.gains[-1]
        colours = ModelColours.of(superpixels, exposure, self.model, gains)
        offsets = np.zeros((len(model.groups), len(superpixels)), np.float32)
        own = self.calibration.offsets(colours.features, superpixels.spatial)
        offsets[model.groups.codes_of(known.names)] = own[known.codes_of(known.names)]
        return offsets * inputs.unmarked

    def shares_predicted(self, example: Summary) -> dict[int, float]:
        """Return the share of each class's marks in an image that it gets right."""
        checks, exposure = example.checks, example.training.exposure
        decision = self.decision_function(example.superpixels, exposure)
        right = decision.decide(example.points)[0] == example.classes
        areas = checks.areas * checks.marked
        return {
            name: float(np.average(right, weights=areas * (example.classes == name)))
            for name in np.unique(example.classes).tolist()
        }

    @cached_property
    def calibration(self) -> Calibration:
        """The offsets that correct what comes out wrong in the examples themselves."""
        return Calibration.fit(list(map(self._trial, self._summaries)))

    def _trial(self, example: Summary) -> Trial:
        exposure, points = example.training.exposure, example.points
        inputs = Inputs.from_examples(example.superpixels, exposure, self.model)
        logits, mixture = (
            x[:, points.regions] for x in inputs.forward(fitted_network())
        )
        logits += np.einsum("kcn,kn->cn", inputs.expert_logits(points), mixture)
        features = inputs.colours.features[:, points.regions]
        codes = self.model.groups.codes_of(example.classes)
        return Trial(
            logits,
            features,
            example.superpixels.spatial[:, points.regions],
            example.checks._replace(codes=codes),
        )


def cross_validate(summaries: Sequence[Summary]) -> list[dict[int, float]]:
    """Return `Examples.shares_predicted` for each example, by a fit to the others.

    Of many examples, several are left out at a time.
    """
    ordered, shares = _in_order(summaries), dict[int, dict[int, float]]()
    for fold in range(min(len(ordered), _FOLDS)):
        others = Examples([x for i, x in enumerate(ordered) if i % _FOLDS != fold])
        shares |= {id(x): others.shares_predicted(x) for x in ordered[fold::_FOLDS]}
    return [shares[id(x)] for x in summaries]


def _in_order(summaries: Sequence[Summary]) -> list[Summary]:
    """Sort examples by their content alone, whatever the numbers of their classes.

    The first sets the exposure. So it is the one of middle brightness, among those that
    show the most classes.
    """

    def content(summary: Summary) -> tuple[float, bytes]:
        samples, exposure, *_ = summary.training
        return exposure.brightness, samples.colours.tobytes()

    ordered = sorted(summaries, key=content)
    counts = np.array([len(np.unique(x.classes)) for x in ordered])
    (fullest,) = (counts == counts.max()).nonzero()
    return [ordered.pop(fullest[(len(fullest) - 1) // 2]), *ordered]
