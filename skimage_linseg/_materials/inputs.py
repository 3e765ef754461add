"""Put an image, its markers and the examples together, as the network's inputs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.markers import Marks
from .._regions.edges import NONE
from .._regions.forest import relabel
from .colour_features import Codes, Floats
from .decision import DecisionFunction
from .exposure import Exposure
from .features import Features, ModelColours, compute_features
from .logistic import N_MODELS
from .model import FittedModel
from .network import MixtureNetwork
from .overlaps import Overlaps, find_overlaps
from .seeded import grow
from .superpixels import Superpixels
from .training_samples import TrainingSamples, draw_samples

_SAMPLES = 256  # of an image's own marks, and as many of what they have grown into
_GROWN = 2.0  # the most that a class's segments weigh, over its marks


class Inputs(NamedTuple):
    """All that is needed to classify one image."""

    model: FittedModel
    colours: ModelColours
    features: Features
    overlaps: Overlaps | None  # of the image's own markers
    #: The class whose marks each superpixel would merge into, or 0.
    nearby: NDArray[np.int64]

    @classmethod
    def from_examples(cls, superpixels: Superpixels, model: FittedModel) -> "Inputs":
        """Return those of an image with no markers of its own."""
        gain = model.gain_for(Exposure.of(superpixels))
        colours = ModelColours.of(superpixels, model, gain)
        growth = grow(superpixels.graph, np.full(len(superpixels), NONE))
        features = compute_features(
            superpixels, model, colours, growth, None, model.cross_validated_iou
        )
        return cls(model, colours, features, None, np.zeros(len(superpixels), np.int64))

    @classmethod
    def from_marks(
        cls, superpixels: Superpixels, marks: Marks, examples: FittedModel | None
    ) -> "Inputs":
        """Fit a new model, to an image's own markers and to any examples."""
        overlaps = find_overlaps(superpixels, marks)
        growth = grow(superpixels.graph, overlaps.seeds)
        samples = [_own_samples(superpixels, marks, overlaps, growth.reached[0])]
        gains = [1.0]
        if examples is not None:
            gains = [*examples.gains, examples.gain_for(samples[0].exposure)]
            samples = [*examples.examples, *samples]
        model = FittedModel(samples, gains, own=True)
        codes_of = model.groups.codes_of
        validation = np.zeros((N_MODELS, len(model.groups)), np.float32)
        if examples is not None:
            known = examples.groups.names
            validation[:, codes_of(known)] = examples.cross_validated_iou[
                :, examples.groups.codes_of(known)
            ]
        colours = ModelColours.of(superpixels, model, gains[-1])
        own = overlaps, codes_of(marks.names)
        features = compute_features(
            superpixels, model, colours, growth, own, validation
        )
        nearby = relabel(growth.reached[-1], marks.names, 0)
        return cls(model, colours, features, overlaps, nearby)

    def decision_function(self, network: MixtureNetwork) -> DecisionFunction:
        """Run the network, and return what classifies the image's pixels."""
        logits, mixture = network.forward(self.features)
        return DecisionFunction.of(
            self.model, self.colours, logits, mixture, self.nearby
        )


def _own_samples(
    superpixels: Superpixels, marks: Marks, overlaps: Overlaps, grown_into: Codes
) -> TrainingSamples:
    """Sample an image's marks, and pseudo-label the segments that they grow into.

    How far a segment reaches is partly chance, so those samples get little weight.
    """
    names, most = marks.names, _GROWN * np.bincount(overlaps.codes, overlaps.counts)
    grown = np.bincount(grown_into - NONE, superpixels.sizes, 1 + len(names))[1:]

    def pseudo_label(places: NDArray[np.intp]) -> tuple[NDArray[np.int64], Floats]:
        codes = grown_into[superpixels.regions_at(places)]
        return relabel(codes, names, 0), relabel(codes, most / (most + grown), 0)

    return draw_samples(superpixels, marks, overlaps, pseudo_label, _SAMPLES)
