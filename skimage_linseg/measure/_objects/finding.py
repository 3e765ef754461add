"""From classes to numbered things."""

from typing import NamedTuple

from ..._checks import warn
from . import splitting
from .kinds import Kind
from .photograph import Photograph
from .runs import Runs

#: By default, nothing of fewer pixels is a thing, whatever else the picture holds.
LEAST_PIXELS = 16


class Layer(NamedTuple):
    """The things of one kind, numbered from 1 in raster order."""

    kind: Kind
    things: Runs
    specks: Runs  # those that are left out for being too small, numbered likewise


class Finder(NamedTuple):
    """How things are told apart."""

    split: bool = False
    least: float | None = None  # pixels. By default it is `LEAST_PIXELS`
    photograph: Photograph | None = None
    notable: float = 0.05  # of a kind's area: to leave out more by default is warned of

    def layer(self, labels: Runs, kind: Kind) -> Layer:
        things = labels.some(kind.holds(labels.values)).pieces()
        if self.split:
            things = splitting.split(things, self.photograph)
        areas = things.areas()
        least = LEAST_PIXELS if self.least is None else self.least
        kept = areas >= least * (1 - 1e-9)
        kept_things, specks = (
            things.with_values((x.cumsum() * x)[things.values - 1])
            for x in (kept, ~kept)
        )
        if self.least is None and areas[~kept].sum() > self.notable * areas.sum():
            warn(
                f"Specks of under {least} pixels are left out, {specks.count:,} in "
                f"all, though they are over {self.notable:.0%} of {kind.name}. To keep "
                "them, pass min_object."
            )
        return Layer(kind, kept_things, specks)
