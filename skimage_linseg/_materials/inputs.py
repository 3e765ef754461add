"""Put an image, its markers and the examples together, as the network's inputs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.input.markers import Marks
from .._segment.graph.regions.edges import NONE
from .._segment.graph.regions.forest import relabel
from .colour_features import Codes, Floats
from .decision import DecisionFunction
from .exposure import Exposure
from .features import Features, compute_features
from .model import FittedModel
from .model_colours import ModelColours
from .network import MixtureNetwork
from .overlaps import Overlaps, find_overlaps
from .pixels import Pixels, Points
from .seeded import grow
from .superpixels import Superpixels
from .thresholds import threshold_shifts
from .training_samples import Labelled, TrainingSamples, training_samples

_POINTS = 1024  # marked pixels that are looked at, beyond one in each run
_SAMPLES = 256  # of an image's own marks, and as many of what they have grown into
_CANDIDATES = 4096  # unmarked pixels, among which those are chosen
_GROWN = 2.0  # the most that a class's segments weigh, over its marks


class Inputs(NamedTuple):
    """All that is needed to classify one image."""

    model: FittedModel
    colours: ModelColours
    features: Features
    overlaps: Overlaps | None  # of the image's own markers
    #: The class whose marks each superpixel would merge into, or 0.
    nearby: NDArray[np.int64]
    unmarked: NDArray[np.bool_]  # whether no marks have surely grown into it

    @classmethod
    def from_examples(
        cls, superpixels: Superpixels, exposure: Exposure, model: FittedModel
    ) -> "Inputs":
        """Return those of an image with no markers of its own."""
        gains = model.gains_for(exposure)
        colours = ModelColours.of(superpixels, exposure, model, gains)
        features = compute_features(
            superpixels, model, colours, superpixels.unseeded, None
        )
        nearby = np.zeros(len(superpixels), np.int64)
        return cls(model, colours, features, None, nearby, nearby == 0)

    @classmethod
    def from_marks(
        cls, pixels: Pixels, marks: Marks, examples: FittedModel | None
    ) -> "Inputs":
        """Fit a new model, to an image's own markers and to any examples."""
        superpixels, overlaps = (
            pixels.superpixels,
            find_overlaps(pixels, marks, _POINTS),
        )
        growth = grow(superpixels.graph, overlaps.seeds)
        samples = _own_samples(pixels, marks, overlaps, growth.reached[0])
        model = FittedModel([samples], own=True, base=examples)
        colours = ModelColours.of(superpixels, samples.exposure, model, model.gains[-1])
        own = overlaps, model.groups.codes_of(marks.names)
        features = compute_features(superpixels, model, colours, growth, own)
        nearby = relabel(growth.reached[-1], marks.names, 0)
        return cls(
            model, colours, features, overlaps, nearby, growth.reached[0] == NONE
        )

    def expert_logits(self, points: Points) -> Floats:
        """Return the logistic models' (models, classes, n) logits for some pixels."""
        logistic = self.model.logistic
        table = self.colours.table[:, points.regions]
        own = logistic.basis(self.colours.conversion(points), points.ridges)
        table[: len(own)] = own
        return logistic.logits(table)

    def forward(self, network: MixtureNetwork) -> tuple[Floats, Floats]:
        """Return the network's logits and mixture weights, for each superpixel.

        In an image with no markers of its own, the thresholds are moved to suit it.
        """
        logits, mixture = network.forward(self.features)
        if self.overlaps is None:
            experts = self.model.logistic.logits(self.colours.table)
            whole = logits + np.einsum("kcr,kr->cr", experts, mixture)
            logits += threshold_shifts(whole, self.features.shares)
        return logits, mixture

    def decision_function(
        self, network: MixtureNetwork, offsets: Floats | float = 0.0
    ) -> DecisionFunction:
        """Run the network, and return what classifies the image's pixels.

        Any (classes, superpixels) `offsets` are added to the network's logits.
        """
        logits, mixture = self.forward(network)
        return DecisionFunction.of(
            self.model, self.colours, logits + offsets, mixture, self.nearby
        )


def _own_samples(
    pixels: Pixels, marks: Marks, overlaps: Overlaps, grown_into: Codes
) -> TrainingSamples:
    """Sample an image's marks, and pseudo-label the segments that they grow into.

    How far a segment reaches is partly chance, so those samples get little weight.
    """
    names, most = marks.names, _GROWN * np.bincount(overlaps.codes, overlaps.counts)
    grown = np.bincount(grown_into - NONE, pixels.superpixels.sizes, 1 + len(names))[1:]

    def pseudo_label(places: NDArray[np.intp]) -> tuple[NDArray[np.int64], Floats]:
        codes = grown_into[pixels.regions_at(places)]
        return relabel(codes, names, 0), relabel(codes, most / (most + grown), 0)

    labelled = Labelled.of(pixels, marks, overlaps, pseudo_label, _CANDIDATES)
    return training_samples(pixels, marks, labelled.some(_SAMPLES))
