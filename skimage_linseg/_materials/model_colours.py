"""An image's colours, in a fitted model's units and at its exposure."""

from typing import NamedTuple

import numpy as np

from .._base.threads import mix
from .._segment.graph.regions.edges import NONE
from .colour_features import Floats
from .exposure import CLIPPED, Doubles, Exposure
from .model import FittedModel
from .pixels import Points
from .superpixels import Superpixels


class Conversion(NamedTuple):
    """From the levels of an image's pixels to the model's."""

    matrix: Floats
    #: (bands, 1): the model's levels above which the image is clipped, or None.
    bounds: Floats | None
    #: (bands, 1 + superpixels): what is added to a clipped value in each.
    lifts: Floats
    ceilings: Floats | None  # (bands, 1): at which the examples are clipped

    def __call__(self, points: Points) -> Floats:
        levels = mix(self.matrix, points.colours)
        if self.bounds is not None:
            lifts = self.lifts.take(points.regions - NONE, axis=1)
            levels += lifts * (levels > self.bounds)
        return levels if self.ceilings is None else np.minimum(levels, self.ceilings)


class ModelColours(NamedTuple):
    """The superpixels' colours, as a fitted model takes them."""

    conversion: Conversion
    features: Floats  # (bands + 1, superpixels): the colour features
    table: Floats  # the design matrix of the logistic models
    densities: Floats  # (3, classes, superpixels): logs, under `FittedModel.densities`
    distances: Floats  # likewise: to the nearest of their samples

    @classmethod
    def of(
        cls,
        superpixels: Superpixels,
        exposure: Exposure,
        model: FittedModel,
        gains: Doubles,
    ) -> "ModelColours":
        identity = np.eye(len(superpixels.colours), dtype=np.float32)
        matrix = model.levels_of(gains * superpixels.space.as_stored(identity))
        levels = mix(matrix, superpixels.colours)
        clipped, bounds = np.zeros(levels.shape, bool), None
        if np.isfinite(exposure.ceiling):
            bounds = model.levels_of(gains * (CLIPPED * exposure.ceiling))
            clipped = levels > bounds
        colours = model.restored(levels, clipped)
        lifts = np.pad((colours - levels).clip(0), ((0, 0), (1, 0)))
        all_clipped = all(np.isfinite(x.exposure.ceiling) for x in model.examples)
        conversion = Conversion(
            matrix,
            bounds if lifts.any() else None,
            lifts,
            model.ceilings if all_clipped else None,
        )
        features = model.colour_features(colours)
        densities, distances = zip(
            *(x.evaluate(features) for x in model.densities), strict=True
        )
        logistic, around = model.logistic, mix(matrix, superpixels.surroundings)
        table = np.vstack(
            [
                logistic.basis(colours),
                logistic.of_superpixels(superpixels.spatial, around),
            ]
        )
        return cls(
            conversion, features, table, np.array(densities), np.array(distances)
        )
