"""What is fitted to the training samples of one or more images."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.levels import WHITE
from .._threads import mix
from ..colour._components import MOST_UNPROJECTED, find_components
from .class_groups import ClassGroups
from .clustering import KernelDensity
from .colour_features import Codes, Floats, colour_features
from .exposure import Exposure
from .logistic import MODEL_NAMES, N_MODELS, LogisticModels
from .sampling import Samples, subsample
from .superpixels import SPATIAL_FEATURES
from .training_samples import FEWEST, TrainingSamples

#: The rows of `FittedModel.class_features`.
SAMPLE_FEATURES = (
    *(
        f"log {measure} of {samples} samples in {source}"
        for source in ("this image", "examples")
        for samples in ("marked", "all")
        for measure in ("area", "share")
    ),
    *(
        f"{measure} of {samples} samples"
        for samples in ("marked", "all")
        for measure in ("log tint variance", "log brightness variance", "solidity")
    ),
    "deviation of log area between images",
    "share of images",
    *(f"mean {name}" for name in SPATIAL_FEATURES),
    *(f"training IoU of {name}" for name in MODEL_NAMES),
)

# Examples are fitted once for a batch, but an image's own marks while one waits.
_SAMPLES, _ITERATIONS = 1000, 50
_QUICK_SAMPLES, _QUICK_ITERATIONS = 300, 16
# Colour features that spread less than this over all classes are stretched, to a limit.
_CLEAR, _HAZIEST = 1.0, 0.25
_ABSURD = 1e9  # levels, which only a wrong guess at the units reaches


class FittedModel:
    """The samples of several images in common units, and the models fitted to them.

    Parameters
    ----------
    examples : sequence of TrainingSamples
        One for each image.
    gains : sequence of float, optional
        What brings each image's stored values to the first one's exposure. By default
        they are estimated.
    own : bool, optional
        Whether the last image is the one to be classified.
    """

    def __init__(
        self,
        examples: Sequence[TrainingSamples],
        gains: Sequence[float] | None = None,
        own: bool = False,
    ) -> None:
        if gains is None:
            first = FittedModel(examples[:1], [1.0]) if examples[1:] else self
            gains = [1.0, *(first.gain_for(x.exposure) for x in examples[1:])]
        self.examples, self.gains, self.own = examples, gains, own
        whites = [x.exposure.whites * g for x, g in zip(examples, gains, strict=True)]
        self._scale = WHITE / np.max(whites, axis=0)[:, np.newaxis]
        parts = [
            x.samples._replace(
                colours=(x.samples.colours * (gain * self._scale)).astype(np.float32),
                sources=x.samples.sources + source,
            )
            for source, (x, gain) in enumerate(zip(examples, gains, strict=True))
        ]
        if own:  # it counts as much as all the examples
            parts[-1] = parts[-1]._replace(
                areas=parts[-1].areas * max(len(parts) - 1, 1)
            )
        samples, self._components = Samples.joined(parts), None
        if len(samples.colours) > MOST_UNPROJECTED:
            self._components = find_components(samples.colours.T[:: len(parts)]).T
            samples = samples._replace(colours=mix(self._components, samples.colours))
        features = colour_features(samples.colours)
        self._clarity = np.sqrt(features.var(axis=1).sum()).clip(_HAZIEST, _CLEAR)
        self.groups = ClassGroups(samples.classes, features)
        codes = self.groups.codes_of(samples.classes)
        self.samples = samples = _without_blind_pseudo_labels(samples, features, codes)
        self.codes = codes = self.groups.codes_of(samples.classes)
        size = max((_QUICK_SAMPLES if own else _SAMPLES) // len(self.groups), FEWEST)
        kept, areas = subsample(2 * codes + samples.marked, samples.areas, size)
        self._few = samples.some(kept)._replace(areas=areas)
        self._few_codes = codes[kept]

    def levels_of(self, stored: NDArray[Any]) -> Floats:
        """Map (bands, n) stored values linearly to the model's own bands and units."""
        levels = (stored * self._scale).clip(-_ABSURD, _ABSURD).astype(np.float32)
        return levels if self._components is None else mix(self._components, levels)

    def colour_features(self, levels: Floats) -> Floats:
        """Return the colour features of levels, stretched if the classes are close."""
        return colour_features(levels) / self._clarity

    def gain_for(self, exposure: Exposure) -> float:
        """Return what brings another image to the first example's exposure."""

        def log_likelihood(stored: NDArray[Any]) -> Floats:
            features = self.colour_features(self.levels_of(stored))
            return self.densities[1].evaluate(features)[0].max(axis=0)

        return exposure.gain_to(self.examples[0].exposure, log_likelihood)

    @cached_property
    def densities(self) -> tuple[KernelDensity, KernelDensity]:
        """The classes' densities: from the marked samples, and from all of them."""
        few, codes = self._few, self._few_codes
        features = self.colour_features(few.colours)
        marked = KernelDensity.fit(
            features[:, few.marked], few.areas[few.marked], codes[few.marked]
        )
        return marked, KernelDensity.fit(features, few.areas, codes)

    @cached_property
    def logistic(self) -> LogisticModels:
        """The logistic regressions."""
        iterations = _QUICK_ITERATIONS if self.own else _ITERATIONS
        return LogisticModels(self._few, self._few_codes, iterations)

    @cached_property
    def cross_validated_iou(self) -> Floats:
        """The (models, classes) scores of the regressions, or 0 with one example."""
        if len(self.examples) == 1:
            return np.zeros((N_MODELS, len(self.groups)), np.float32)
        return self.logistic.cross_validated_iou()

    @cached_property
    def class_features(self) -> Floats:
        """The table of `SAMPLE_FEATURES`, with a column for each class."""
        samples, codes = self.samples, self.codes
        own = (samples.sources == len(self.examples) - 1) & self.own

        def sums(values: Any, areas: Any = samples.areas) -> NDArray[Any]:
            return np.bincount(codes, areas * values)

        def means(values: Any, areas: Any = samples.areas) -> NDArray[Any]:
            return sums(values, areas) / sums(1, areas)

        rows, examples = [], max(len(self.examples) - self.own, 1)
        for source in own, ~own:
            for kind in samples.marked, True:
                areas = sums(source & kind) / examples
                shares = areas / (areas.sum() + 1e-12)
                rows += [np.log1p(areas / 1e-4), np.log1p(shares / 1e-3)]
        each = np.zeros((len(self.examples), len(self.groups)))
        np.add.at(each, (samples.sources, codes), samples.areas)
        features = self.colour_features(samples.colours).astype(float)
        for areas in samples.areas * samples.marked, samples.areas:
            spreads = [means(x * x, areas) - means(x, areas) ** 2 for x in features]
            rows += [np.log(sum(spreads[:-1]) + 0.02), np.log(spreads[-1] + 0.02)]
            rows += [means(samples.solid, areas)]
        rows += [np.log(each + 1e-4).std(axis=0), (each > 0).mean(axis=0)]
        rows += map(means, samples.spatial)
        return np.array([*rows, *self.logistic.training_iou()], np.float32)


def _without_blind_pseudo_labels(
    samples: Samples, features: Floats, codes: Codes
) -> Samples:
    """Drop the pseudo-labelled samples that resemble a class their image lacks.

    They were predicted from that image's own marks, which could not give that class.
    """
    known = np.zeros((samples.sources.max() + 1, codes.max() + 1), bool)
    known[samples.sources, codes] = True
    if known.all():
        return samples
    marked = samples.marked
    density = KernelDensity.fit(
        features[:, marked], samples.areas[marked], codes[marked]
    )
    likeliest = density.evaluate(features)[0].argmax(axis=0)
    return samples.some(marked | known[samples.sources, likeliest])
