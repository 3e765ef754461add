"""What is fitted to the training samples of one or more images."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.colour.components import MOST_UNPROJECTED, find_components
from .._base.input.levels import WHITE
from .._base.threads import mix
from .class_groups import ClassGroups
from .clipping import KnownColours
from .colour_features import Codes, Floats, colour_features
from .density import KernelDensity
from .exposure import Doubles, Exposure
from .logistic import MODEL_NAMES, N_DESIGNS, LogisticModels
from .sampling import Samples, subsample
from .shade import in_shade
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
    *(f"cross-validated IoU of {name}" for name in MODEL_NAMES[:N_DESIGNS]),
    *(f"share of {name} in the best models" for name in MODEL_NAMES[:N_DESIGNS]),
)

# Examples are fitted once for a batch, but an image's own marks while one waits.
_SAMPLES, _ITERATIONS = 2400, 50
_QUICK_SAMPLES, _QUICK_ITERATIONS = 300, 16
# Colour features that spread less than this over all classes are stretched, to a limit.
_CLEAR, _HAZIEST = 1.0, 0.25
_SHADE_CELL = 1.2  # in colour features: the grid of the density in shade
_ABSURD = 1e9  # levels, which only a wrong guess at the units reaches


class FittedModel:
    """The samples of several images in common units, and the models fitted to them.

    Parameters
    ----------
    examples : sequence of TrainingSamples
        One for each image.
    own : bool, optional
        Whether the last image is the one to be classified.
    base : FittedModel, optional
        One whose images come before these.
    """

    def __init__(
        self,
        examples: Sequence[TrainingSamples],
        own: bool = False,
        base: "FittedModel | None" = None,
    ) -> None:
        if base is None:
            gains = [np.ones((len(examples[0].exposure.colours), 1))]
            if others := examples[1:]:
                # They keep their balance: how it varies is something to learn.
                first = FittedModel(examples[:1])
                gains += [first.gains_for(x.exposure, balance=False) for x in others]
        else:
            gains = [*base.gains, *(base.gains_for(x.exposure) for x in examples)]
            examples = [*base.examples, *examples]
        self.examples: Sequence[TrainingSamples] = examples
        #: What brings each one's stored values to the first's exposure.
        self.gains: list[Doubles] = gains
        self.own, self._base = own, base
        pairs = list(zip(examples, gains, strict=True))
        white = np.max([x.exposure.whites * g.mean() for x, g in pairs], axis=0)
        self._scale = WHITE / white[:, np.newaxis]
        ceilings = np.max([x.exposure.ceiling * g for x, g in pairs], axis=0)
        #: The (bands, 1) levels at which all the examples are clipped, or infinity.
        self.ceilings = np.minimum(ceilings * self._scale, _ABSURD).astype(np.float32)
        parts = [
            _in_levels(x.samples, gain * self._scale, source)
            for source, (x, gain) in enumerate(pairs)
        ]
        if own:  # it counts as much as all the examples
            parts[-1] = parts[-1]._replace(
                areas=parts[-1].areas * max(len(parts) - 1, 1)
            )
        samples, self._components = Samples.joined(parts), None
        if len(samples.colours) > MOST_UNPROJECTED:
            self._components = find_components(samples.colours.T[:: len(parts)]).T
            samples = samples.recoloured(partial(mix, self._components))
        features = colour_features(samples.colours)
        self._clarity = np.sqrt(features.var(axis=1).sum()).clip(_HAZIEST, _CLEAR)
        self.groups = ClassGroups(samples.classes, features)
        codes = self.groups.codes_of(samples.classes)
        self.samples = samples = _without_blind_pseudo_labels(samples, features, codes)
        self.codes = codes = self.groups.codes_of(samples.classes)
        size = max((_QUICK_SAMPLES if own else _SAMPLES) // len(self.groups), FEWEST)
        kept, counts = subsample(2 * codes + samples.marked, np.ones(len(codes)), size)
        self._few = samples.some(kept)._replace(areas=counts * samples.areas[kept])
        self._few_codes = codes[kept]

    def levels_of(self, stored: NDArray[Any]) -> Floats:
        """Map (bands, n) stored values linearly to the model's own bands and units."""
        levels = (stored * self._scale).clip(-_ABSURD, _ABSURD).astype(np.float32)
        return levels if self._components is None else mix(self._components, levels)

    def colour_features(self, levels: Floats) -> Floats:
        """Return the colour features of levels, stretched if the classes are close."""
        return colour_features(levels) / self._clarity

    def restored(self, levels: Floats, clipped: NDArray[np.bool_]) -> Floats:
        """Return levels as the examples would show them, given which are `clipped`."""
        if self._components is not None:
            return levels
        if clipped.any():
            levels = self._known.restored(levels, clipped)
        return np.minimum(levels, self.ceilings)

    def gains_for(self, exposure: Exposure, balance: bool = True) -> Doubles:
        """Return the gains that bring another image's bands to the examples'.

        They are all equal, unless the white `balance` is to be corrected too.
        """

        def log_likelihood(stored: Doubles, clipped: NDArray[np.bool_]) -> Floats:
            levels = self.restored(self.levels_of(stored), clipped)
            densities, _ = self.densities[1].evaluate(self.colour_features(levels))
            return densities.max(axis=0)

        return exposure.gains_to(self.examples[0].exposure, log_likelihood, balance)

    @cached_property
    def _known(self) -> KnownColours:
        return KnownColours.among(self._few.colours, self._few.areas, self._few_codes)

    @cached_property
    def densities(self) -> tuple[KernelDensity, ...]:
        """Each class's density of its marked samples, of all, and of all in shade."""
        few, codes = self._few, self._few_codes
        features = self.colour_features(few.colours)
        shaded = self.colour_features(in_shade(few.colours))
        return (
            KernelDensity.fit(
                features[:, few.marked], few.areas[few.marked], codes[few.marked]
            ),
            KernelDensity.fit(features, few.areas, codes),
            KernelDensity.fit(shaded, few.areas, codes, _SHADE_CELL),
        )

    @cached_property
    def logistic(self) -> LogisticModels:
        """The logistic regressions."""
        iterations = _QUICK_ITERATIONS if self.own else _ITERATIONS
        scores = None
        if self.own:  # there is no time to cross-validate, so the examples' scores hold
            scores = np.zeros((N_DESIGNS, len(self.groups)), np.float32)
            if (base := self._base) is not None:
                names = base.groups.names
                scores[:, self.groups.codes_of(names)] = base.logistic.scores[
                    :, base.groups.codes_of(names)
                ]
        return LogisticModels(self._few, self._few_codes, iterations, scores)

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
        logistic = self.logistic
        rows += [*logistic.training_iou(), *logistic.scores]
        rows += list(np.outer(logistic.best, np.ones(len(self.groups))))
        return np.array(rows, np.float32)


def _in_levels(samples: Samples, scale: Doubles, source: int) -> Samples:
    """Scale one image's stored values, and give its samples the image's number."""
    scaled = samples.recoloured(lambda stored: (stored * scale).astype(np.float32))
    return scaled._replace(sources=samples.sources + source)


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
