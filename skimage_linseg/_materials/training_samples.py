"""The training samples of one marked image.

Some are marked pixels. As many are *pseudo-labelled*: unmarked pixels with a predicted
class, which show each material in shade and gloss that the strokes have missed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.forms import Picture
from .._input.markers import Marks
from .._regions.edges import NONE
from .colour_features import Codes
from .exposure import Exposure
from .overlaps import Overlaps
from .sampling import Samples, stratified, subsample
from .superpixels import Superpixels

#: Given raster indices, returns a class for each or 0, and a confidence from 0 to 1.
PseudoLabeller = Callable[
    [NDArray[np.intp]], tuple[NDArray[np.int64], NDArray[np.floating]]
]

_CANDIDATES = 16  # pixels that are pseudo-labelled, for each sample that is kept
_MOST = 2**20  # that are tried in all, however much is masked
FEWEST = 8  # samples of each class, both marked and pseudo-labelled


class TrainingSamples(NamedTuple):
    """All that is needed of an example image, once it has been worked through."""

    samples: Samples  # with stored values for colours
    exposure: Exposure
    bands: int  # of the example, which for grey is 1
    kept: tuple[int, ...] | None  # which of its file's or its array's those are

    def check(self, picture: Picture) -> None:
        """Raise unless an image has the same bands as this example."""
        if (bands := picture.pixels.shape[-1]) != self.bands:
            raise ValueError(
                f"An example has {self.bands} band{'s' * (self.bands > 1)}, but the "
                f"image has {bands}. Mark a picture from the same camera."
            )
        if picture.bands and self.kept and picture.bands != self.kept:
            raise ValueError(
                "An example has other bands empty than the image. Use the same ones."
            )


def draw_samples(
    superpixels: Superpixels,
    marks: Marks,
    overlaps: Overlaps,
    pseudo_label: PseudoLabeller,
    size: int,
) -> TrainingSamples:
    """Take about `size` samples of the marks, and as many from the rest."""
    names, points, pixels = (
        marks.names,
        overlaps.points,
        math.prod(superpixels.picture.shape),
    )
    count = min(
        round(_CANDIDATES * size * pixels / superpixels.sizes.sum()), pixels, _MOST
    )
    places = (stratified(np.array([count]))[1] * pixels).astype(np.intp)
    places = places[(superpixels.regions_at(places) != NONE) & (marks.at(places) == 0)]
    predicted, confidence = pseudo_label(places)
    known = (predicted > 0) & (confidence > 0)
    places = np.append(points.places, places[known])
    codes = np.append(points.codes, names.searchsorted(predicted[known]))
    areas = np.append(points.counts, confidence[known] * (pixels / count))
    marked, regions = (
        np.arange(len(places)) < len(points.places),
        superpixels.regions_at(places),
    )
    solid = _in_majority(regions, codes, areas)
    solid[marked] &= overlaps.labelled[points.overlaps]
    kept, areas = subsample(2 * codes + marked, areas, max(size // len(names), FEWEST))
    samples = Samples(
        superpixels.space.as_stored(superpixels.colours_at(places[kept])),
        superpixels.spatial[:, regions[kept]],
        names[codes[kept]],
        areas / superpixels.sizes.sum(),
        marked[kept],
        solid[kept],
        np.zeros(len(kept), np.intp),
    )
    picture = superpixels.picture
    return TrainingSamples(
        samples, Exposure.of(superpixels), picture.pixels.shape[-1], picture.bands
    )


def _in_majority(
    regions: NDArray[np.integer], codes: Codes, areas: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Return whether each sample's class holds most of its superpixel."""
    _, pairs = np.unique(
        regions * (codes.max() + np.int64(1)) + codes, return_inverse=True
    )
    return 2 * np.bincount(pairs, areas)[pairs] > np.bincount(regions, areas)[regions]
