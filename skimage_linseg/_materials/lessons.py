"""What a marked example teaches, and how it carries over to another exposure."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._graph.state import Context
from .._input.forms import Picture
from .looks import Floats, Palette, looks_of, pooled

# Each picture is scaled to its own white, but one glint can move that by a stop.
_STOPS = np.linspace(-1.5, 1.5, 7)
_DOUBT = 0.3  # in log likeness, for each stop


class Lesson(NamedTuple):
    """Colours whose class is known."""

    levels: NDArray[np.float64]  # (colours, bands)
    shares: NDArray[np.float64]  # of the example's area
    classes: NDArray[np.int64]
    bands: int  # of the example, which for grey is 1

    def check(self, picture: Picture) -> None:
        if (bands := picture.pixels.shape[-1]) != self.bands:
            raise ValueError(
                f"An example has {self.bands} band{'s' * (self.bands > 1)}, but the "
                f"image has {bands}. Mark a picture from the same camera."
            )


def exposed_like(
    lesson: Lesson, looks: Floats, shares: NDArray[np.float64], context: Context
) -> Floats:
    """Return a lesson's looks, at the exposure that best explains an image's own."""
    plain = context.space.as_plain(lesson.levels)
    looks, shares, _ = pooled(looks, shares, 2.0)
    _, codes = np.unique(lesson.classes, return_inverse=True)

    def fit(stops: float) -> float:
        known = Palette.of(
            looks_of(plain * 2**stops, context.scene), lesson.shares, codes
        )
        best = known.log_likeness(looks).max(axis=1)
        return float(np.average(best, weights=np.sqrt(shares))) - _DOUBT * abs(stops)

    return looks_of(plain * 2 ** max(_STOPS.tolist(), key=fit), context.scene)
