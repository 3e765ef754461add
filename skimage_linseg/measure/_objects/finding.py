"""From classes to numbered things."""

from typing import NamedTuple

import numpy as np

from ..._checks import warn
from . import specks, splitting
from .kinds import Kind
from .photograph import Photograph
from .runs import Runs


class Layer(NamedTuple):
    """The things of one kind, numbered from 1 in raster order."""

    kind: Kind
    things: Runs
    dropped: int  # for being too small


class Finder(NamedTuple):
    """How things are told apart."""

    split: bool = False
    least: float | None = None  # pixels. By default it goes by the typical thing
    photograph: Photograph | None = None
    notable: float = 0.05  # of a kind's area: to leave out more by default is warned of

    def layer(self, labels: Runs, kind: Kind) -> Layer:
        things = labels.some(kind.holds(labels.values)).pieces()
        if self.split:
            things = splitting.split(things, self.photograph)
        areas, least = things.areas(), self.least
        if least is None:
            share = splitting.LEAST_SHARE if self.split else specks.LEAST_SHARE
            least = max(specks.LEAST_PIXELS, share * specks.typical_area(areas))
        kept = areas >= least * (1 - 1e-9)
        dropped = int(np.count_nonzero(~kept))
        if self.least is None and areas[~kept].sum() > self.notable * areas.sum():
            warn(
                f"Specks of under {least:.0f} pixels are left out, {dropped:,} in all, "
                f"though they are over {self.notable:.0%} of {kind.name}. To keep "
                "them, pass min_object."
            )
        numbers = kept.cumsum() * kept
        return Layer(kind, things.with_values(numbers[things.values - 1]), dropped)
