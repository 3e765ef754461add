"""From classes to numbered things."""

from typing import NamedTuple

import numpy as np

from ..._base.checks import warn
from . import splitting
from .kinds import Kind
from .photograph import Photograph
from .runs import Runs

#: By default, nothing of fewer pixels is a thing, whatever else the picture holds.
LEAST_PIXELS = 16
#: Nor, if they are split, is a sliver that reaches less far than this from the ground.
LEAST_DEPTH = 3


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
        deep = np.ones(things.count, bool)
        if self.split:
            things, depths = splitting.split(things, self.photograph)
            deep = depths >= LEAST_DEPTH
        areas = things.areas()
        if self.least is None:
            kept = (areas >= LEAST_PIXELS) & deep
        else:
            kept = areas >= self.least * (1 - 1e-9)
        kept_things, specks = (
            things.with_values((x.cumsum() * x)[things.values - 1])
            for x in (kept, ~kept)
        )
        if self.least is None and areas[~kept].sum() > self.notable * areas.sum():
            warn(
                f"{specks.count:,} specks are left out as too small, though they are "
                f"over {self.notable:.0%} of {kind.name}. To keep them, pass "
                "min_object."
            )
        return Layer(kind, kept_things, specks)
