"""What one marked picture teaches."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._input.forms import Picture
from .._input.markers import Marks
from .._regions.edges import NONE
from .claims import Claims
from .exposure import Exposure
from .layout import Layout
from .looks import Codes
from .samples import Samples, choose, scattered

#: Given raster indices, returns a class for each or 0, and how sure that is.
Guess = Callable[[NDArray[np.intp]], tuple[NDArray[np.int64], NDArray[np.floating]]]

_GUESSES = 16  # pixels that are guessed at, for each sample that a lesson may have
_MOST = 2**20  # that are tried in all, however much is masked
FEWEST = 8  # samples of each class, both marked and guessed


class Lesson(NamedTuple):
    samples: Samples  # with stored values for colours
    exposure: Exposure
    bands: int  # of the example, which for grey is 1
    kept: tuple[int, ...] | None  # which of its file's or its array's those are

    def check(self, picture: Picture) -> None:
        if (bands := picture.pixels.shape[-1]) != self.bands:
            raise ValueError(
                f"An example has {self.bands} band{'s' * (self.bands > 1)}, but the "
                f"image has {bands}. Mark a picture from the same camera."
            )
        if picture.bands and self.kept and picture.bands != self.kept:
            raise ValueError(
                "An example has other bands empty than the image. Use the same ones."
            )


def lesson_of(
    layout: Layout, marks: Marks, claims: Claims, guess: Guess, size: int
) -> Lesson:
    """Take about `size` samples of the marks, and as many from the rest."""
    names, points, pixels = marks.names, claims.points, math.prod(layout.picture.shape)
    count = min(round(_GUESSES * size * pixels / layout.sizes.sum()), pixels, _MOST)
    places = (scattered(np.array([count]))[1] * pixels).astype(np.intp)
    places = places[(layout.regions_at(places) != NONE) & (marks.at(places) == 0)]
    guessed, sureness = guess(places)
    known = (guessed > 0) & (sureness > 0)
    places = np.append(points.places, places[known])
    codes = np.append(points.codes, names.searchsorted(guessed[known]))
    areas = np.append(points.counts, sureness[known] * (pixels / count))
    marked, regions = (
        np.arange(len(places)) < len(points.places),
        layout.regions_at(places),
    )
    solid = _in_majority(regions, codes, areas)
    solid[marked] &= claims.meant[points.claims]
    kept, areas = choose(2 * codes + marked, areas, max(size // len(names), FEWEST))
    samples = Samples(
        layout.space.as_stored(layout.colours_at(places[kept])),
        layout.settings[:, regions[kept]],
        names[codes[kept]],
        areas / layout.sizes.sum(),
        marked[kept],
        solid[kept],
        np.zeros(len(kept), np.intp),
    )
    picture = layout.picture
    return Lesson(samples, Exposure.of(layout), picture.pixels.shape[-1], picture.bands)


def _in_majority(
    regions: NDArray[np.integer], codes: Codes, areas: NDArray[np.float64]
) -> NDArray[np.bool_]:
    _, pairs = np.unique(
        regions * (codes.max() + np.int64(1)) + codes, return_inverse=True
    )
    return 2 * np.bincount(pairs, areas)[pairs] > np.bincount(regions, areas)[regions]
