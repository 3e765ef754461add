"""The training samples of one marked image.

Some are marked pixels. As many are *pseudo-labelled*: unmarked pixels with a predicted
class, which show each material in shade and gloss that the strokes have missed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.input.forms import Picture
from .._base.input.markers import Marks, places_among
from .._segment.graph.regions.edges import NONE
from .colour_features import Codes
from .exposure import Exposure
from .overlaps import Overlaps
from .pixels import Pixels
from .sampling import Samples, stratified, subsample

#: Given raster indices, returns a class for each or 0, and a confidence from 0 to 1.
PseudoLabeller = Callable[
    [NDArray[np.intp]], tuple[NDArray[np.int64], NDArray[np.floating]]
]

_MOST = 2**20  # pixels that are tried for a pseudo-label, however much is masked
_TINY_PATCH = 1e-4  # of a picture: smaller ones are sampled no more densely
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


class Labelled(NamedTuple):
    """Pixels with classes, of which the samples are a few."""

    places: NDArray[np.intp]  # raster indices
    codes: Codes  # each one's place among the marks' names
    areas: NDArray[np.float64]  # this and the next two are as in `Samples`
    marked: NDArray[np.bool_]
    solid: NDArray[np.bool_]
    #: The share of the picture that lies in its superpixel, and is labelled as it is.
    patches: NDArray[np.float64]

    @classmethod
    def of(
        cls,
        pixels: Pixels,
        marks: Marks,
        overlaps: Overlaps,
        pseudo_label: PseudoLabeller,
        size: int,
    ) -> "Labelled":
        """Take the marked pixels of `overlaps`, and about `size` of the others."""
        own, whole = overlaps.marked, pixels.superpixels.sizes.sum()
        area = math.prod(pixels.picture.shape)
        count = min(round(size * area / whole), area, _MOST)
        places = (stratified(np.array([count]))[1] * area).astype(np.intp)
        places = places[(pixels.regions_at(places) != NONE) & (marks.at(places) == 0)]
        predicted, confidence = pseudo_label(places)
        known = (predicted > 0) & (confidence > 0)
        places = np.append(own.places, places[known])
        codes = np.append(own.codes, places_among(marks.names, predicted[known]))
        areas = np.append(own.counts, confidence[known] * (area / count)) / whole
        marked = np.arange(len(places)) < len(own.places)
        regions = pixels.regions_at(places)
        keys = regions * (codes.max() + np.int64(1)) + codes
        _, pairs = np.unique(keys, return_inverse=True)
        patches = np.bincount(pairs, areas).astype(float)[pairs]
        solid = 2 * patches > np.bincount(regions, areas)[regions]
        solid[marked] &= overlaps.labelled[own.overlaps]
        patches[marked] = overlaps.counts[own.overlaps] / whole
        return cls(places, codes, areas, marked, solid, patches)

    def some(self, size: int) -> "Labelled":
        """Resample to about `size` marked pixels, and as many others.

        Those of small patches are kept more often, and stand for less area. So no short
        stroke is missed.
        """
        interest = (self.patches + _TINY_PATCH) ** -0.5
        most = max(size // (self.codes.max() + 1), FEWEST)
        kept, drawn = subsample(
            2 * self.codes + self.marked, self.areas * interest, most
        )
        found = Labelled._make(table[kept] for table in self)
        return found._replace(areas=drawn / interest[kept])


def training_samples(pixels: Pixels, marks: Marks, own: Labelled) -> TrainingSamples:
    """Read the colours and the features of some labelled pixels."""
    superpixels, picture = pixels.superpixels, pixels.picture
    colours, ridges, regions = pixels.at(own.places)
    samples = Samples(
        colours,
        superpixels.surroundings[:, regions],
        ridges,
        superpixels.spatial[:, regions],
        marks.names[own.codes],
        own.areas,
        own.marked,
        own.solid,
        np.zeros(len(regions), np.intp),
    )
    return TrainingSamples(
        samples.recoloured(superpixels.space.as_stored),
        Exposure.of(superpixels, picture.pixels.dtype),
        picture.pixels.shape[-1],
        picture.bands,
    )
